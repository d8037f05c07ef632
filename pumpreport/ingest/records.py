"""Splits lines of text into rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pumpreport.base import limits
from pumpreport.base.language import tr
from pumpreport.ingest.numbers import looks_like_number

SPACES = " "
DELIMITERS = ("\t", ";", ",", "|", SPACES)
_MOST_LINES_IN_A_CELL = 50
_WORD = re.compile(
    r'"[^"]*"'
    r"|\d{1,4}[-/.]\d\d?[-/.]\d{1,4} \d\d?:\d\d\S*(?: [AP]M)?"
    r"|(?:[^\s([]|[([][^])]{0,40}[])]+|[([])+"
)


class Row(NamedTuple):
    """One row's cells and its text. A quoted cell may carry it over several lines of the file."""

    line: int
    last_line: int
    cells: list[str]
    text: str


def check_line_lengths(text: bytes) -> None:
    """Refuses a line over the limit. It looks once in every half of the limit, so none can slip between."""
    for place in range(0, len(text), limits.LINE_BYTES // 2):
        end = text.find(b"\n", place)
        if (len(text) if end < 0 else end) - text.rfind(b"\n", 0, place) > limits.LINE_BYTES:
            raise limits.too_large(tr("The length of a line"), "1 MiB", text.count(b"\n", 0, place) + 1)


def rows_of(lines: Sequence[str], delimiter: str, first_line: int = 1, width: int = 0) -> Iterator[Row]:
    """The rows of these lines; a quoted cell may run over several. `width` is the number of cells expected."""
    index = 0
    while index < len(lines):
        text, count = lines[index], 1
        if '"' in text and delimiter != SPACES:
            count = _lines_in_row(lines, index, delimiter)
            text = " ".join(lines[index : index + count])
        cells = split_cells(text, delimiter, width)
        if len(text) > limits.CELL_CHARACTERS and max(map(len, cells), default=0) > limits.CELL_CHARACTERS:
            raise limits.too_large(tr("The length of a cell"), limits.CELL_CHARACTERS, first_line + index)
        yield Row(first_line + index, first_line + index + count - 1, cells, text)
        index += count


def _quote_is_open(text: str, delimiter: str) -> bool:
    start = rf'(?:^|{re.escape(delimiter)}) *"'
    return bool(re.search(start, re.sub(start + r'(?:[^"]|"")*+"', "", text)))


def _lines_in_row(lines: Sequence[str], index: int, delimiter: str) -> int:
    """How many lines this row takes. A quote that is never closed must not swallow the readings below it."""
    text = lines[index]
    for count, following in enumerate([*lines[index + 1 : index + _MOST_LINES_IN_A_CELL], None], 1):
        if not _quote_is_open(text, delimiter):
            return count
        if following is None or sum(map(looks_like_number, following.split('"')[0].split(delimiter))) >= 2:
            break
        text += " " + following
    return 1


def split_cells(text: str, delimiter: str, width: int = 0) -> list[str]:
    """The cells of one line. A delimiter inside quotes does not split."""
    if delimiter == SPACES:
        return _split_aligned(text, width)
    cells = text.split(delimiter)
    if '"' in text and max(map(len, cells)) <= limits.CELL_CHARACTERS:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    return [cell.strip() for cell in cells]


def _split_aligned(text: str, width: int) -> list[str]:
    """The cells of an aligned line, parted at wide gaps or, failing those, at every space."""
    wide = re.split(r"\s{2,}|\t", text.strip())
    words: list[str] = []
    for word in _WORD.findall(text):
        if words and word[0] in "([" and words[-1][0] not in "([" and len(wide) == 1:
            words[-1] += " " + word
        else:
            words.append(word)
    if width:
        fits = len(wide) == width or (len(words) != width and not any(map(looks_like_number, words[:2])))
    else:
        fits = len(wide) > 1 and sum(map(looks_like_number, words)) < 2
    return [cell.strip('"') for cell in (wide if fits else words)]
