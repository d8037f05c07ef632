"""Where the templates and examples lie."""

from pathlib import Path

# In a checkout flows/, schemas/, templates/ and data/ stand beside the package; in a wheel, inside it.
PACKAGE = Path(__file__).parent.parent
RESOURCES = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent


def examples() -> dict[str, bytes]:
    """The example files, by their paths under `data/`."""
    folder = RESOURCES / "data"
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*")) if path.is_file()
    }
