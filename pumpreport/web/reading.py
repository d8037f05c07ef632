"""The data file as the page shows it: each line with its fate, each column with how it was read."""

from dataclasses import dataclass

from pumpreport.base.finding import Finding
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.quantities import GAUGES, QUANTITIES
from pumpreport.inbox.job import Job
from pumpreport.ingest.grid import Grid, grid_of
from pumpreport.report.unused_lines import fate_in_words
from pumpreport.result import Result
from pumpreport.sheet.resolve import resolve

PAGE = 150  # lines
_MOST_COLUMNS, _LONGEST_CELL = 60, 80


@dataclass(frozen=True)
class Heading:
    """One column."""

    position: int  # from 1
    name: str | None  # its header, if no other column has the same
    quantity: str = ""
    unit: str = ""
    lacks_unit: bool = False
    reference: str | None = None  # None for what is no gauge's reading
    example_unit: str = ""


@dataclass(frozen=True)
class Line:
    """One row."""

    number: int
    fate: str
    words: str
    cells: list[str]


@dataclass(frozen=True)
class Reading:
    """A page of the data file."""

    file: str
    grid: Grid
    first: int
    headings: list[Heading]
    lines: list[Line]

    def cell_of(self, finding: Finding) -> tuple[int, int] | None:
        """The line and column that a finding is about; column 0 is the whole line."""
        if finding.file != self.file or not finding.line:
            return None
        places = (place for place, header in enumerate(self.grid.headers, 1) if quoted(header, 120) == finding.column)
        return finding.line, next(places, 0)


def reading_of(job: Job, result: Result, first: int, worksheet: str | None = None) -> Reading | None:
    """The data file as the page shows it.

    None for a job without a data file. Of several worksheets the first is shown, unless one is the test.
    """
    if not (data := job.one("data")):
        return None
    sheet = resolve(job.sheets.sound, Findings()).sheet
    options = sheet.file.model_copy(update={"worksheet": worksheet}) if worksheet else sheet.file
    grid = grid_of(data.content, options, sheet.columns, first, PAGE)
    spans = [span for span in result.lines if span.file == data.name]
    spans = [span for span in spans if span.worksheet == spans[0].worksheet and span.last >= first]
    lines = []
    for row in grid.rows:
        fate = next((span.fate for span in spans if span.first <= row.line <= span.last), None)
        cells = [quoted(cell, _LONGEST_CELL) for cell in row.cells[:_MOST_COLUMNS]]
        if fate == "read" and not any(column.quantity for column in result.columns):
            lines.append(Line(row.line, "unread", tr("Not read"), cells))
        else:
            lines.append(Line(row.line, fate or "", fate_in_words(fate) if fate else "", cells))
    headings = [_heading(grid, place, result) for place in range(min(len(grid.headers), _MOST_COLUMNS))]
    return Reading(data.name, grid, first, headings, lines)


def _heading(grid: Grid, place: int, result: Result) -> Heading:
    header = grid.headers[place]
    name = header if header and grid.headers.count(header) == 1 else None
    used = {one.quantity: one for one in reversed(result.columns) if one.file == result.columns[0].file}
    # Of two columns for one quantity, only the one that was chosen is shown as read.
    own = (one for one in grid.columns if one.position == place)
    column = next((one for one in own if one.quantity not in used or used[one.quantity].position == place + 1), None)
    if column is None:
        return Heading(place + 1, name)
    read = used.get(column.quantity)
    return Heading(
        place + 1,
        name,
        column.quantity,
        (read.unit if read else column.unit_text) or "",
        column.is_number and not column.has_unit and read is None,
        (column.reference or "gauge") if column.quantity in GAUGES else None,
        QUANTITIES[column.quantity].example_unit,
    )
