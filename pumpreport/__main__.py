"""`python -m pumpreport`."""

from pumpreport.cli import main

if __name__ == "__main__":
    main()
