"""Reads a data file into named columns of numbers in base units."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import LIMITED
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest.blocks import captioned_runs, within
from pumpreport.ingest.body import BodyReader
from pumpreport.ingest.captions import captions_in_headers
from pumpreport.ingest.columns import Column, assign, mapped_names
from pumpreport.ingest.document import open_document, start_of_line
from pumpreport.ingest.facts import CONDITIONS, Fact, speeds_in
from pumpreport.ingest.fates import Fates
from pumpreport.ingest.headers import Header
from pumpreport.ingest.layout import is_readings
from pumpreport.ingest.numbers import decimal_marks, is_missing, looks_like_number, without_unit
from pumpreport.ingest.records import Row, rows_of
from pumpreport.ingest.remarks import squeezed, warn_of_worded_rows
from pumpreport.ingest.rival_columns import Read, choose_columns
from pumpreport.ingest.side_by_side import refuse_side_by_side, stacked
from pumpreport.ingest.similar_headers import as_drive_setting, with_its_place
from pumpreport.ingest.statements import facts_among
from pumpreport.ingest.times import stopwatch_seconds
from pumpreport.sheet.columns import Column as Mapped
from pumpreport.sheet.reading import File
from pumpreport.sheet.units import read_unit

_SAMPLED_ROWS = 300


@dataclass(frozen=True)
class Table:
    """The rows read from one data file: values by quantity, each row's line, and how the columns were read."""

    lines: Indices
    values: dict[str, Floats]
    labels: dict[str, NDArray[np.object_]]
    columns: dict[str, Column]
    headers: list[Header]
    header_line: int
    facts: list[Fact]
    first_row: list[str]
    sample: list[list[str]]  # the cells of the first rows of readings
    unusable: frozenset[str]  # quantities whose column has a fault that has been reported
    bad_lines: frozenset[int]  # likewise rows
    fates: Fates
    dropped: frozenset[int]  # faulty lines that the sheet excludes
    delimiter: str
    stacked: tuple[Column, ...]  # of tables side by side, every column that was read
    limited: tuple[Read, ...]  # under `recognise`, each column of which `values` has only the highest

    def renumbered(self, origins: Sequence[int]) -> "Table":
        """This table with the line numbers of the export that it is an extract of."""
        bad_lines = frozenset(origins[line - 1] for line in self.bad_lines)
        dropped = frozenset(origins[line - 1] for line in self.dropped)
        lines, fates = np.array(origins)[self.lines - 1], self.fates.renumbered(origins)
        return replace(self, lines=lines, bad_lines=bad_lines, fates=fates, dropped=dropped)

    def header_of(self, quantity: str) -> str | None:
        return self.columns[quantity].header if quantity in self.columns else None


def read_table(
    content: bytes,
    options: File,
    mapping: Mapping[str, Mapped],
    findings: Findings,
    excluded: Collection[int] | None = None,
    needed: Collection[str] = (),
    recognise: Callable[[Header], Header] | None = None,
) -> Table:
    """Reads a file's table, and reports each faulty cell outside the `excluded` lines. Raises Refusal without one.

    `needed` are the quantities that are read only where the sheet has a use for them, such as a limit.
    `recognise` gives the headers of a file that is no performance test their meaning.
    """
    text, layout, hidden = open_document(content, options, mapped_names(mapping), mapping)
    # A column of head that the sheet names is the one curve that it wants.
    meant, in_headers = (layout.headers, {}) if _is_named(mapping.get("head")) else captions_in_headers(layout.headers)
    headers = (as_drive_setting(with_its_place(one, needed), "drive_frequency" in needed) for one in meant)
    layout = replace(layout, headers=list(map(recognise, layout.headers) if recognise else headers))
    if layout.turned_facts is not None:
        message = tr(
            "The points stand in columns. Where a line of this file is named, it is the column of that number."
        )
        findings.note("points-in-columns", message)
        findings.assume(message)
    start = start_of_line(text, layout.first_line)
    lines = text[start : start + 2**18].decode(errors="ignore").split("\n", _SAMPLED_ROWS)[:_SAMPLED_ROWS]
    rows = rows_of(lines, layout.delimiter, layout.first_line, len(layout.headers))
    sample = list(islice((row for row in rows if is_readings(row.cells)), _SAMPLED_ROWS))
    cells = [row.cells for row in sample]
    columns = [_with_cell_unit(c, sample) for c in assign(layout.headers, mapping, layout.header_line, findings, cells)]
    decimals = _decimals(columns, sample, options.decimal, layout.delimiter)
    reader = BodyReader(layout, columns, decimals, findings, excluded)
    row_lines, arrays = reader.read(text, start) if decimals else (np.empty(0, np.intp), [])

    read = list(zip(columns, arrays, strict=False))
    numeric = set(decimals)
    if stack := stacked(read, layout, in_headers):
        read, row_lines, numeric = stack.read, row_lines[stack.rows], numeric | {len(layout.headers)}
    refuse_side_by_side(read, layout)
    chosen, unusable = choose_columns(read, numeric, bool(reader.bad_lines), layout.header_line, findings)
    named = {quantity for quantity, entry in mapping.items() if _is_named(entry)}
    unusable |= named - {column.quantity for column in columns}
    for position in sorted(set(layout.unnamed) - {column.position for column in columns}):
        message = tr(
            "Column {position} has numbers but no name, and is not used. To use it, give its position and unit under "
            "{setting}.",
            setting=SettingName("[columns]"),
            position=position + 1,
        )
        findings.warning("column-unused", message, layout.header_line)
    warn_of_worded_rows(sample, row_lines, findings)
    warn_of_hidden_rows(row_lines, hidden.difference(excluded or ()), findings)
    values = {quantity: array for quantity, (_, array) in chosen.items() if array.dtype != object}
    labels = {quantity: array for quantity, (_, array) in chosen.items() if array.dtype == object}
    if not stack and (captions := captioned_runs(layout, reader.texts, row_lines, values, findings)) is not None:
        labels["run"] = within(captions, labels.get("run"))
    names = {squeezed(row) for row in layout.preamble if row.line >= layout.header_line}
    among = facts_among([row for row in reader.texts[:_SAMPLED_ROWS] if squeezed(row) not in names], layout.delimiter)
    return Table(
        lines=row_lines,
        values=values,
        labels=labels,
        columns={quantity: column for quantity, (column, _) in chosen.items()},
        headers=layout.headers,
        header_line=layout.header_line,
        facts=layout.facts
        + [fact for fact in among if fact.key in {*CONDITIONS, "impeller_diameter"}]
        + speeds_in(layout.worksheet, layout.header_line),
        first_row=sample[0].cells if sample else [],
        sample=cells,
        unusable=frozenset(unusable),
        bad_lines=frozenset(reader.bad_lines),
        fates=reader.fates(text, row_lines if decimals else _filled_lines(text, start, layout.first_line)),
        dropped=frozenset(reader.dropped),
        delimiter=layout.delimiter,
        stacked=tuple(columns) if stack else (),
        limited=tuple(one for one in read if recognise and one[0].quantity in LIMITED),
    )


def _is_named(entry: Mapped | None) -> bool:
    return bool(entry and (entry.name or entry.position) and not entry.ignore)


def warn_of_hidden_rows(lines: Indices, hidden: Collection[int], findings: Findings) -> None:
    """One warning for all the readings that a worksheet hides. They count, since only the sheet excludes a reading."""
    if hidden and len(unseen := lines[np.isin(lines, list(hidden))]):
        message = tr(
            "This row is hidden in the worksheet, but is read like any other (hidden rows of readings: {count}). "
            "Show the hidden rows, and check that each should count.",
            count=len(unseen),
        )
        findings.warning("row-hidden", message, int(unseen[0]))


def _filled_lines(text: bytes, start: int, first_line: int) -> Indices:
    """The lines below the header that are not empty, for a table of which no column could be read."""
    breaks = np.flatnonzero(np.frombuffer(text, dtype=np.uint8)[start:] == ord("\n"))
    return first_line + np.flatnonzero(np.diff(breaks, prepend=-1, append=len(text) - start) > 1)


def _cells(column: Column, sample: Sequence[Row]) -> list[str]:
    cells = (row.cells[column.position] for row in sample if column.position < len(row.cells))
    return [cell for cell in cells if not is_missing(cell)]


def _with_cell_unit(column: Column, sample: Sequence[Row]) -> Column:
    """The column with the unit that all its cells carry, as in `78.5%`, if its header has none."""
    if column.quantity == "fill_time" and any(map(stopwatch_seconds, _cells(column, sample))):
        return column if column.has_unit else replace(column, unit_text="s", unit=read_unit("s"))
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
