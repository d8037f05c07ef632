"""Rows of the result as printed cells: in the report's units, with one number of decimals to a column."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pumpreport.base.language import decimals_for, display_unit, fixed, shown, unit_of
from pumpreport.base.quantities import label
from pumpreport.parts.provenance import RawReadings
from pumpreport.report.charts.svg import WIDTH, text_width
from pumpreport.report.units import as_printed
from pumpreport.report.words import term, yes_or_no

_DECIMALS = {"pct": 1, "degc": 1, "rpm": 0}
_PADDING = 9
_MOST_RAW_COLUMNS = 8


@dataclass(frozen=True)
class Column:
    """A column to print: its title, the key that it takes from each row, and how its numbers are rounded."""

    title: str
    key: str  # a path into each row, such as "bep.flow_m3h"; its suffix names the unit
    decimals: int | None = None
    unit: str | None = None  # printed as it is, where the key's suffix does not say it
    digits: int = 4
    aligned: bool = False  # to the right, though it holds text


@dataclass(frozen=True)
class Heading:
    """The head of a printed column, with its share of the table's width."""

    title: str
    unit: str
    numeric: bool
    width_pct: float = 0


@dataclass(frozen=True)
class GridRow:
    """The printed cells of one row, and the style that marks it."""

    cells: list[str]
    style: str = ""


@dataclass(frozen=True)
class Grid:
    """A table as a template prints it: every cell is already text."""

    headings: list[Heading]
    rows: list[GridRow]
    dense: bool


def _at(row: Any, key: str) -> Any:
    for part in key.split("."):
        row = row.get(part) if isinstance(row, Mapping) else None
    return row


def grid(rows: Iterable[Mapping[str, Any]], columns: Sequence[Column]) -> Grid:
    """Columns without any value are left out."""
    rows = list(rows)
    headings, cells = [], []
    for column in columns:
        values = [_at(row, column.key) for row in rows]
        if all(value is None for value in values):
            continue
        unit = unit_of(column.key)
        numbers = [number for value in values for number in (value if isinstance(value, tuple) else [value])]
        largest = max((abs(shown(number, unit)) for number in numbers if isinstance(number, float)), default=0)
        usual = _DECIMALS.get(unit, decimals_for(largest, column.digits))
        numeric = column.aligned or not any(isinstance(value, str | bool) for value in values)
        headings.append(Heading(column.title, column.unit or display_unit(unit).symbol, numeric))
        decimals = usual if column.decimals is None else column.decimals
        cells.append([_cell(value, unit, decimals) or ("–" if numeric else "") for value in values])
    styles = ["excluded" if row.get("excluded") else "stressed" if row.get("stressed") else "" for row in rows]
    widths, dense = _widths(headings, cells)
    return Grid(
        [
            replace(heading, width_pct=round(100 * width / sum(widths), 2))
            for heading, width in zip(headings, widths, strict=True)
        ],
        [GridRow(list(row), style) for row, style in zip(zip(*cells, strict=True), styles, strict=False)],
        dense,
    )


def _widths(headings: Sequence[Heading], cells: Sequence[Sequence[str]]) -> tuple[list[float], bool]:
    """Each column's width in points, and whether the type must be smaller.

    WeasyPrint would measure every cell for this, a fifth of its time, and leave columns of numbers uneven.
    """

    def needed(texts: Iterable[str]) -> float:
        return _PADDING + 1.17 * max(map(text_width, texts), default=0)

    # A heading may break at its spaces, and a Chinese one anywhere; text may too, but a number may not.
    least = [
        needed(
            [
                heading.unit,
                *re.findall(r"[\u2e80-\uffff]{1,4}|\S+", heading.title),
                *(column if heading.numeric else ["x" * 8]),
            ]
        )
        + (0 if heading.numeric else _PADDING)
        for heading, column in zip(headings, cells, strict=True)
    ]
    wanted = [
        max(
            floor,
            min(needed(column) + (0 if heading.numeric else _PADDING), 0.6 * WIDTH),
            min(needed([heading.title]), 1.6 * floor),
        )
        for heading, column, floor in zip(headings, cells, least, strict=True)
    ]
    if sum(wanted) > WIDTH:
        share = max(WIDTH - sum(least), 0) / (sum(wanted) - sum(least) or 1)
        return [floor + share * (want - floor) for floor, want in zip(least, wanted, strict=True)], sum(least) > WIDTH
    # What is left widens the narrowest columns, towards all being equal.
    ascending = sorted(wanted)
    level = min(((WIDTH - sum(ascending[count:])) / count for count in range(1, len(wanted) + 1)), default=0)
    return [max(want, level) for want in wanted], False


def _cell(value: object, unit: str, decimals: int) -> str | None:
    if isinstance(value, tuple):
        ends = dict.fromkeys(fixed(shown(end, unit), decimals) for end in value)
        # Beside a minus sign, a dash would be misread.
        return f"\N{NO-BREAK SPACE}{'…' if min(value) < 0 else '–'}\N{NO-BREAK SPACE}".join(ends)
    if isinstance(value, float):
        return fixed(shown(value, unit), decimals)
    return yes_or_no(value) if value is None or isinstance(value, bool) else str(value)


def _decimals_as_read(values: Iterable[float | None]) -> int:
    """As many as the file has; for means, which have no end of them, five significant digits."""
    known = [value for value in values if value is not None]
    largest = max(map(abs, known), default=0)
    exact = (
        d for d in range(decimals_for(largest, 7) + 1) if all(abs(v - round(v, d)) <= 1e-11 * largest for v in known)
    )
    return next(exact, decimals_for(largest, 5))


def raw_grids(readings: RawReadings, line_title: str, titles: Sequence[str] = ()) -> list[Grid]:
    """The tables of readings as the file has them. `titles` stand in for the quantities' names."""
    rows = [
        {"line": line, "excluded": excluded} | {str(n): column.values[row] for n, column in enumerate(readings.columns)}
        for row, (line, excluded) in enumerate(zip(readings.lines, readings.excluded, strict=True))
    ]
    columns = [
        Column(
            titles[n] if titles else label(column.quantity),
            str(n),
            _decimals_as_read(column.values),
            as_printed(column.unit) + (f", {term(column.reference)}" if column.reference else ""),
        )
        for n, column in enumerate(readings.columns)
    ]
    count = math.ceil(len(columns) / _MOST_RAW_COLUMNS)
    parts = (columns[len(columns) * part // count : len(columns) * (part + 1) // count] for part in range(count))
    return [grid(rows, [Column(line_title, "line"), *part]) for part in parts]
