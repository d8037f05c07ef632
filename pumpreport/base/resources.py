"""Where the templates and examples lie."""

from pathlib import Path

# In a checkout flows/, schemas/, templates/ and data/ stand beside the package; in a wheel, inside it.
PACKAGE = Path(__file__).parent.parent
RESOURCES = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
