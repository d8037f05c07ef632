"""Rows of the result as printed cells: in the report's units, with one number of decimals to a column."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pumpreport.language import decimals_for, display_unit, fixed, shown, unit_of
from pumpreport.quantities import label
from pumpreport.report.words import yes_or_no
from pumpreport.result.provenance import RawReadings


@dataclass(frozen=True)
class Column:
    title: str
    key: str  # a path into each row, such as "bep.flow_m3h"; its suffix names the unit
    decimals: int | None = None
    unit: str | None = None  # printed as it is, where the key's suffix does not say it
    digits: int = 4


@dataclass(frozen=True)
class Heading:
    title: str
    unit: str
    numeric: bool


@dataclass(frozen=True)
class GridRow:
    cells: list[str]
    style: str = ""


@dataclass(frozen=True)
class Grid:
    headings: list[Heading]
    rows: list[GridRow]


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
        numbers = [shown(value, unit) for value in values if isinstance(value, float)]
        decimals = column.decimals
        if decimals is None:
            decimals = (
                1
                if unit in ("pct", "degc")
                else 0
                if unit == "rpm"
                else decimals_for(max(map(abs, numbers), default=0), column.digits)
            )
        numeric = not any(isinstance(value, str | bool) for value in values)
        headings.append(Heading(column.title, column.unit or display_unit(unit).symbol, numeric))
        cells.append([_cell(value, unit, decimals) for value in values])
    styles = ["excluded" if row.get("excluded") else "stressed" if row.get("stressed") else "" for row in rows]
    return Grid(
        headings, [GridRow(list(row), style) for row, style in zip(zip(*cells, strict=True), styles, strict=False)]
    )


def _cell(value: object, unit: str, decimals: int) -> str:
    if isinstance(value, float):
        return fixed(shown(value, unit), decimals)
    return "–" if value is None else yes_or_no(value) or "" if isinstance(value, bool) else str(value)


def _decimals_as_read(values: Iterable[float | None]) -> int:
    """As many as the file has; for means, which have no end of them, five significant digits."""
    known = [value for value in values if value is not None]
    largest = max(map(abs, known), default=0)
    exact = (
        d for d in range(decimals_for(largest, 7) + 1) if all(abs(v - round(v, d)) <= 1e-11 * largest for v in known)
    )
    return next(exact, decimals_for(largest, 5))


def raw_grid(readings: RawReadings, line_title: str) -> Grid:
    rows = [
        {"line": line, "excluded": excluded} | {str(n): column.values[row] for n, column in enumerate(readings.columns)}
        for row, (line, excluded) in enumerate(zip(readings.lines, readings.excluded, strict=True))
    ]
    columns = [
        Column(label(column.quantity), str(n), _decimals_as_read(column.values), column.unit)
        for n, column in enumerate(readings.columns)
    ]
    return grid(rows, [Column(line_title, "line"), *columns])


def equation(fit: Mapping[str, Any], symbol: str, unit: str) -> str:
    """In the report's units, with x = Q over the fit's flow scale."""
    terms = []
    for power, coefficient in enumerate(fit["coefficients"]):
        decimals = decimals_for(max(abs(shown(c, unit)) for c in fit["coefficients"]), 6)
        size = fixed(abs(shown(coefficient, unit)), decimals)
        sign = ("−" if coefficient < 0 else "") if power == 0 else ("− " if coefficient < 0 else "+ ")
        terms.append(f"{sign}{size}{['', ' x', ' x²', ' x³', ' x⁴', ' x⁵', ' x⁶'][power]}")
    return f"{symbol} = {' '.join(terms)}"
