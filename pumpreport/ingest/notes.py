"""Tells a note that someone left in an inbox from a data file, however damaged."""

import re
from pathlib import Path

from pumpreport.base.encoding import to_utf8
from pumpreport.base.findings import Refusal

_LONGEST_NOTE = 2**16  # bytes; some twenty pages
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ufffd]")
_FIGURE = re.compile(r"\W?\d+\.?\d*(?:[eE][+-]?\d+)?[ -~]?")


def is_note(path: Path) -> bool:
    """Whether this is a short .txt file of words, with nothing like a header or readings in it."""
    if path.suffix.lower() != ".txt":
        return False
    try:
        if not path.is_file() or path.stat().st_size > _LONGEST_NOTE:
            return False
        text = to_utf8(path.read_bytes(), None).decode()
    except (OSError, Refusal):
        return False
    if _CONTROL.search(text) or not re.search(r"[^\W\d]{2}", text):
        return False
    lines = text.split("\n")
    # One line of figures may be a date and a time, or a telephone number.
    return sum(map(_is_figures, lines)) < 2 and not any(map(_is_header, lines))


def _is_figures(line: str) -> bool:
    words = re.findall(r"[^\s,;|]+", line)
    figures = sum(bool(_FIGURE.fullmatch(word)) for word in words)
    return figures >= min(2, len(words)) > 0 and 2 * figures >= len(words)


def _is_header(line: str) -> bool:
    from pumpreport.ingest.headers import read_header

    if sum(bool(read_header(f"x {unit}").unit) for unit in re.findall(r"[([][^])]{1,20}[])]", line)) >= 2:
        return True
    splits = (re.split(r"[\t,;|]|\s{2,}", line), line.split())
    counts = [(sum(bool(read_header(cell.strip()).quantity) for cell in cells), len(cells)) for cells in splits]
    return any(known >= 2 and 3 * known > 2 * count for known, count in counts)
