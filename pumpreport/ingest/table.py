"""A data file as named columns of numbers in base units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pumpreport.findings import Findings, quoted
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest.body import BodyReader
from pumpreport.ingest.columns import Column, assign, mapped_names, unit_problem
from pumpreport.ingest.facts import Fact, facts_in
from pumpreport.ingest.fates import Fates
from pumpreport.ingest.headers import Header
from pumpreport.ingest.layout import Layout, is_readings, open_document
from pumpreport.ingest.numbers import decimal_marks, is_missing, looks_like_number, without_unit
from pumpreport.ingest.records import Row, rows_of
from pumpreport.ingest.times import past_midnight
from pumpreport.language import tr
from pumpreport.quantities import label
from pumpreport.sheet.reading import Column as Mapped
from pumpreport.sheet.reading import File
from pumpreport.sheet.units import Unit, read_unit

_SAMPLED_ROWS = 300
# No running pump reads zero on these throughout, but an unconnected channel does.
_DEAD_IF_ZERO = frozenset(
    {"head", "differential_pressure", "barometric_pressure", "power", "torque", "motor_power", "current", "voltage"}
    | {"power_factor", "efficiency", "speed", "temperature", "npsh", "npsh_available", "vibration"}
    | {"bearing_temperature", "density"}
)
# Without these a result lacks a cross-check or an extra, but none of its numbers changes.
_DISPENSABLE = ("vibration", "bearing_temperature", "npsh", "npsh_available")


@dataclass(frozen=True)
class Table:
    lines: Indices
    values: dict[str, Floats]
    labels: dict[str, NDArray[np.object_]]
    columns: dict[str, Column]
    headers: list[Header]
    header_line: int
    facts: list[Fact]
    first_row: list[str]
    unusable: frozenset[str]  # quantities whose column has a fault that has been reported
    bad_lines: frozenset[int]  # likewise rows
    fates: Fates

    def renumbered(self, origins: Sequence[int]) -> "Table":
        """With the line numbers of the export that this table is an extract of."""
        bad_lines = frozenset(origins[line - 1] for line in self.bad_lines)
        return replace(
            self, lines=np.array(origins)[self.lines - 1], bad_lines=bad_lines, fates=self.fates.renumbered(origins)
        )

    def header_of(self, quantity: str) -> str | None:
        return self.columns[quantity].header if quantity in self.columns else None


def body_start(text: bytes, layout: Layout) -> int:
    start = 0
    for _ in range(layout.first_line - 1):
        start = text.find(b"\n", start) + 1 or len(text)
    return start


def read_table(content: bytes, options: File, mapping: Mapping[str, Mapped], findings: Findings) -> Table:
    """Reports every faulty cell and goes on. Raises Refusal where there is no table to go on with."""
    text, layout = open_document(content, options, mapped_names(mapping))
    start = body_start(text, layout)
    lines = text[start : start + 2**18].decode(errors="ignore").split("\n", _SAMPLED_ROWS)[:_SAMPLED_ROWS]
    rows = rows_of(lines, layout.delimiter, layout.first_line, len(layout.headers))
    sample = list(islice((row for row in rows if is_readings(row.cells)), _SAMPLED_ROWS))
    columns = [_with_cell_unit(c, sample) for c in assign(layout.headers, mapping, layout.header_line, findings)]
    decimals = _decimals(columns, sample, options.decimal, layout.delimiter)
    reader = BodyReader(layout, columns, decimals, findings)
    row_lines, arrays = reader.read(text, start) if decimals else (np.empty(0, np.intp), [])

    rivals: dict[str, list[tuple[Column, NDArray[Any]]]] = {}
    for column, array in zip(columns, arrays, strict=False):
        if not len(row_lines) or _is_alive(column, array, bool(reader.bad_lines), layout.header_line, findings):
            if column.position in decimals and column.has_unit and column.unit:
                array *= column.unit.factor
                array += column.unit.offset
            rivals.setdefault(column.quantity, []).append((column, array))
    chosen = {quantity: _one_of(found, layout.header_line, findings) for quantity, found in rivals.items()}
    if "time" in chosen and chosen["time"][0].position not in decimals:
        clock, seconds = chosen["time"]
        chosen["time"] = (replace(clock, unit=Unit("time", 1), unit_text="h:min:s"), past_midnight(seconds))
    unusable = {quantity for quantity, entry in mapping.items() if entry.name or entry.position} - {
        c.quantity for c in columns
    }
    for column, _ in list(chosen.values()):
        if column.is_number and not column.has_unit:
            spare = column.quantity in _DISPENSABLE or _is_cross_check(column.quantity, chosen)
            findings.add(
                "warning" if spare else "error", "unit-missing", unit_problem(column), layout.header_line, column.header
            )
            del chosen[column.quantity]
            unusable |= set() if spare else {column.quantity}
    return Table(
        lines=row_lines,
        values={quantity: array for quantity, (_, array) in chosen.items() if array.dtype != object},
        labels={quantity: array for quantity, (_, array) in chosen.items() if array.dtype == object},
        columns={quantity: column for quantity, (column, _) in chosen.items()},
        headers=layout.headers,
        header_line=layout.header_line,
        facts=[f for row in layout.preamble if row.line < layout.header_line for f in facts_in(row, layout.delimiter)],
        first_row=sample[0].cells if sample else [],
        unusable=frozenset(unusable),
        bad_lines=frozenset(reader.bad_lines),
        fates=reader.fates(text, row_lines),
    )


def _is_cross_check(quantity: str, chosen: Mapping[str, object]) -> bool:
    if quantity == "efficiency":
        return "power" in chosen or "torque" in chosen
    return quantity in ("power", "motor_power", "current", "voltage") and "torque" in chosen


def _cells(column: Column, sample: Sequence[Row]) -> list[str]:
    cells = (row.cells[column.position] for row in sample if column.position < len(row.cells))
    return [cell for cell in cells if not is_missing(cell)]


def _with_cell_unit(column: Column, sample: Sequence[Row]) -> Column:
    """A header without a unit takes the one that all its cells carry, as in `78.5%`."""
    if column.unit_text or not column.is_number:
        return column
    suffixes = {without_unit(cell)[1] for cell in _cells(column, sample)}
    spelling = suffixes.pop() if len(suffixes) == 1 else ""
    spelling = spelling or ("-" if column.quantity == "power_factor" else "")
    return replace(column, unit_text=spelling, unit=read_unit(spelling)) if spelling else column


def _decimals(
    columns: Sequence[Column], sample: Sequence[Row], stated: str | None, delimiter: str
) -> dict[int, str | None]:
    """Each numeric column's decimal mark: its own cells' evidence, else the file's, else the delimiter's custom."""
    cells = {c.position: _cells(c, sample) for c in columns if c.is_number or c.quantity == "time"}
    for column in columns:
        if column.quantity == "time" and not any(map(looks_like_number, cells[column.position][:20])):
            del cells[column.position]
    if stated:
        return dict.fromkeys(cells, stated)
    proven = {position: decimal_marks(column_cells) for position, column_cells in cells.items()}
    in_file: set[str] = set().union(*proven.values())
    if not in_file:
        has_commas = any("," in cell for column_cells in cells.values() for cell in column_cells)
        in_file = {"."} if delimiter != ";" and not has_commas else set()

    def decided(marks: set[str]) -> str | None:
        return next(iter(marks)) if len(marks) == 1 else None

    return {position: decided(marks or in_file) for position, marks in proven.items()}


def _is_alive(column: Column, array: NDArray[Any], has_faults: bool, line: int, findings: Findings) -> bool:
    if array.dtype == object:
        return bool(array.any())
    if np.isnan(array[0]) and np.isnan(array).all():
        if has_faults and column.is_number:
            return True
        findings.note("column-empty", tr("This column has no readings and is not used."), line, column.header)
        return False
    if column.quantity in _DEAD_IF_ZERO and not abs(array[0]) > 0 and not np.nan_to_num(array).any():
        findings.warning("column-empty", tr("This column is zero throughout and is not used."), line, column.header)
        return False
    return True


def _one_of(rivals: list[tuple[Column, NDArray[Any]]], line: int, findings: Findings) -> tuple[Column, NDArray[Any]]:
    """The column that speaks for a quantity. Two that disagree are never chosen between in silence."""
    rivals = [rival for rival in rivals if rival[0].has_unit] or rivals
    rivals = [rival for rival in rivals if rival[0].named] or rivals
    (first, values), *others = rivals
    if first.quantity in ("vibration", "bearing_temperature") and first.has_unit:
        if others:
            findings.assume(
                tr(
                    "{quantity}: the highest of the {count} columns is used.",
                    quantity=label(first.quantity),
                    count=len(rivals),
                )
            )
        return first, np.fmax.reduce([array for _, array in rivals])
    for other, other_values in others:
        if first.is_number and (
            first.reference != other.reference
            or not np.allclose(
                values, other_values, rtol=0, atol=0.002 * np.fmax.reduce(np.abs(values), initial=0), equal_nan=True
            )
        ):
            message = tr(
                '{quantity} could be column {first} ("{first_header}") or column {other} ("{other_header}"), and they '
                "differ. Choose one in the sheet: {mend}.",
                quantity=label(first.quantity),
                first=first.position + 1,
                first_header=quoted(first.header),
                other=other.position + 1,
                other_header=quoted(other.header),
                mend=f"[columns] {first.quantity} = {{ position = {first.position + 1} }}",
            )
            findings.error("ambiguous", message, line, other.header)
    return first, values
