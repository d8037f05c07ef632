"""Users' names: as file names that are safe on every system, and as they are compared."""

import re
import unicodedata
from collections.abc import Iterable

_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def is_device(name: str) -> bool:
    """Whether Windows takes the name for a port or a printer."""
    return bool(_DEVICES.match(name))


def safe_name(text: str, most_bytes: int = 80) -> str:
    """A file name made of the text's letters, of any script, its digits, and single points and dashes."""
    name = re.sub(r"[^\w.]+|\.{2,}", "-", unicodedata.normalize("NFC", text))
    name = re.sub(r"-{2,}", "-", name).strip("-.").encode()[:most_bytes].decode(errors="ignore").strip("-.")
    return f"_{name}" if is_device(name) else name or "test"


def as_compared(name: str) -> str:
    """A name whatever its case and spaces."""
    return "".join(name.split()).casefold()


def without_zeros(name: str | None) -> str | None:
    """A name whatever its case and spaces, and whatever a spreadsheet has done to a number's leading zeros."""
    plain = as_compared(name or "")
    return (plain.lstrip("0") or "0" if plain.isdecimal() else plain) or None


def unique_names(paths: Iterable[str]) -> list[str]:
    """The last part of each path, numbered where it would meet another on a system that ignores case."""
    names: list[str] = []
    for path in paths:
        stem, point, suffix = path.rsplit("/", 1)[-1].rpartition(".")
        name = safe_name(stem) + point + safe_name(suffix, 10) if stem else safe_name(suffix)
        while name.casefold() in map(str.casefold, names):
            name = f"{len(names) + 1}-{name}"
        names.append(name)
    return names
