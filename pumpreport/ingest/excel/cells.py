"""A worksheet as a grid of addressed cells, whatever the file's format, and the text that each cell shows."""

import datetime
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from pumpreport.base import limits
from pumpreport.base.language import tr

# Its row and column from 1, its value, and its number format. An error is its text, such as #REF!.
Cell = tuple[int, int, str | float, str]
Range = tuple[int, int, int, int]  # its first column and row, and its last


@dataclass(frozen=True)
class Worksheet:
    """What each filled cell shows, by row and column, and the rows that are hidden."""

    rows: dict[int, dict[int, str]]
    hidden_rows: frozenset[int]
    is_hidden: bool
    merged: tuple[Range, ...] = ()

    def unmerged(self) -> "Worksheet":
        """With the value of a merged cell in each place that it covers."""
        rows = {number: dict(row) for number, row in self.rows.items()}
        height, width = max(rows, default=0), max(map(max, rows.values()), default=0)
        room = height * width  # which sound ranges cannot exceed, since they never overlap
        for left, top, right, bottom in self.merged:
            numbers, columns = range(top, min(bottom, height) + 1), range(left, min(right, width) + 1)
            room -= len(numbers) * len(columns)
            if room >= 0 and (value := self.rows.get(top, {}).get(left)):
                for number in numbers:
                    rows.setdefault(number, {}).update(dict.fromkeys(columns, value))
        return replace(self, rows=rows)

    def text(self) -> bytes:
        """The cells as tab-separated text, row n on line n. Split tests are hashed in this form, so it is fixed."""
        columns = range(1, max(map(max, self.rows.values()), default=0) + 1)
        rows = (self.rows.get(number, {}) for number in range(1, max(self.rows, default=0) + 1))
        return "\n".join("\t".join([row.get(column, "") for column in columns]) for row in rows).encode()


Workbook = dict[str, Callable[[], Worksheet]]  # by name; a worksheet is read only when it is asked for


def shown_rows(cells: Iterable[Cell], from_1904: bool) -> dict[int, dict[int, str]]:
    """The cells' texts by row and column. Refuses a worksheet that spans too many cells."""
    rows: dict[int, dict[int, str]] = {}
    height = width = 0
    for row, column, value, code in cells:
        if row > height or column > width:
            height, width = max(height, row), max(width, column)
            if height * width > limits.WORKSHEET_CELLS:
                raise limits.too_large(tr("The number of cells in a worksheet"), limits.WORKSHEET_CELLS)
        text = _words(value) if isinstance(value, str) else _number(value, code, from_1904)
        rows.setdefault(row, {})[column] = text
    return rows


def _words(value: str) -> str:
    text = " ".join(value.split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def _number(value: float, code: str, from_1904: bool) -> str:
    kind = _kind_of_format(code)
    if kind == "percent":
        return f"{value * 100:.12f}%"
    if kind != "plain" and (moment := _moment(value, kind == "duration", from_1904)) is not None:
        return str(moment)
    text = f"{value:.15g}"
    # A fourth decimal shows that the point is no thousands mark, whatever the text cells around it use.
    return text + "0" if text[-4:-3] == "." else text


@lru_cache
def _kind_of_format(code: str) -> str:
    from openpyxl.styles.numbers import is_date_format, is_timedelta_format

    code = re.sub(r'"[^"]*"|[\\_*].', "", code)  # what is quoted or escaped is only a label
    if "%" in code:
        return "percent"
    return "duration" if is_timedelta_format(code) else "date" if is_date_format(code) else "plain"


def _moment(days: float, is_duration: bool, from_1904: bool) -> object:
    """A duration, a time of day, a date, or both of those. None for a number beyond the calendar."""
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        moment = from_excel(days, MAC_EPOCH if from_1904 else WINDOWS_EPOCH, is_duration)
    except (OverflowError, ValueError):
        return None
    if not isinstance(moment, datetime.datetime):
        return moment
    return moment.time() if days < 1 else moment.date() if days.is_integer() else moment
