"""Finds readings with no header over them: a whole file of them, or a column."""

from collections.abc import Sequence

from pumpreport.ingest.numbers import is_error, is_missing, looks_like_number
from pumpreport.ingest.records import Row, rows_of


def headless_rows(lines: Sequence[str], delimiters: Sequence[str]) -> tuple[str, list[Row], int] | None:
    """The delimiter that makes most of the cells numbers, the rows, and the place of the first reading among them."""
    best, most = None, 0.0
    for delimiter in delimiters:
        rows = list(rows_of(lines, delimiter))
        numbers = [sum(looks_like_number(cell) or is_error(cell) for cell in row.cells) for row in rows]
        readings = [place for place, count in enumerate(numbers) if count >= 2]
        cells = sum(bool(cell) for row in rows for cell in row.cells)
        if len(readings) >= 2 and (share := sum(numbers[place] for place in readings) / cells) > most:
            first = readings[0]
            # A first reading with a gap or a typo is no title.
            while first and numbers[first - 1] and not rows[first - 1].cells[0][:2].isalpha():
                first -= 1
            best, most = (delimiter, rows, first), share
    return best


def width_of_readings(names: Row, readings: Sequence[Row], named: int, mapped: int) -> int:
    """The count of columns: `named`, and those after them that the sheet maps or most rows fill under no header."""
    widest = max((len(row.cells) for row in readings), default=0)
    even = [row for row in readings if len(row.cells) == len(names.cells)]
    filled = [
        position + 1
        for position in range(named, len(names.cells))
        if 2 * sum(not is_missing(row.cells[position]) for row in even) > len(readings)
        and any(looks_like_number(row.cells[position]) for row in even)
    ]
    return max(named, mapped if mapped <= widest else 0, *filled)
