"""From paths to jobs: which files belong to a test, and their bytes."""
