"""Opens a text file or a workbook, and finds the table that the sheet asks for."""

from collections.abc import Mapping
from dataclasses import replace

from pumpreport.base import limits
from pumpreport.base.encoding import to_utf8
from pumpreport.base.findings import Refusal
from pumpreport.ingest.excel.workbook import Text, is_workbook, worksheet_text
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.headless import width_of_readings
from pumpreport.ingest.layout import Layout, find_layout, is_readings
from pumpreport.ingest.records import check_line_lengths, rows_of
from pumpreport.ingest.transposed import turned
from pumpreport.sheet.columns import Column as Mapped
from pumpreport.sheet.reading import File

_SAMPLED_ROWS = 25


def whole_text(content: bytes, options: File, mapped: frozenset[str]) -> Text:
    """A text file, or the worksheet that the sheet asks for. `mapped` are the headers that the sheet names."""
    if not is_workbook(content):
        return Text(to_utf8(content, options.encoding))
    name = options.worksheet[0] if isinstance(options.worksheet, list) else options.worksheet
    return worksheet_text(content, name, lambda text: holds_readings(text, options, mapped))


def open_document(
    content: bytes, options: File, mapped: frozenset[str], mapping: Mapping[str, Mapped]
) -> tuple[bytes, Layout, frozenset[int]]:
    """A text file or a workbook as UTF-8 down to `last_line`, its layout, and the lines that a worksheet hides."""
    whole = whole_text(content, options, mapped)
    text, layout = find_table(whole.content, options_for(content, options), mapped, mapping)
    return text, replace(layout, worksheet=whole.name), whole.hidden_lines


def options_for(content: bytes, options: File) -> File:
    """The options with a workbook's delimiter, which the sheet cannot change."""
    return options.model_copy(update={"delimiter": "\t"}) if is_workbook(content) else options


def find_table(
    text: bytes, options: File, mapped: frozenset[str], mapping: Mapping[str, Mapped]
) -> tuple[bytes, Layout]:
    """The text down to `last_line`, and its layout."""
    beyond = 0
    if options.last_line and (end := start_of_line(text, options.last_line + 1)) < len(text):
        text, beyond = text[:end], text.count(b"\n", end) + (not text.endswith(b"\n"))
    check_line_lengths(text)
    text, layout = _upright(text, options, mapped)
    farthest = max((entry.position or 0 for entry in mapping.values()), default=0)
    return text, replace(_widened(text, layout, farthest), lines_beyond=beyond)


def _upright(text: bytes, options: File, mapped: frozenset[str]) -> tuple[bytes, Layout]:
    """The text and its layout; with rows and columns changed, if it has no table as it stands and has one then."""

    def as_turned() -> tuple[bytes, Layout] | None:
        form = turned(text, options.delimiter, mapped) if options.header_line is None else None
        return (form.text, replace(find_layout(form.text, options, mapped), turned_facts=form.facts)) if form else None

    try:
        layout = find_layout(text, options, mapped)
    except Refusal:
        if found := as_turned():
            return found
        raise
    return (None if layout.score[0] >= 2 and layout.readings_below else as_turned()) or (text, layout)


def start_of_line(text: bytes, line: int) -> int:
    """Where a line begins; the text's length if it has no such line."""
    start = 0
    for _ in range(line - 1):
        start = text.find(b"\n", start) + 1
        if not start:
            return len(text)
    return start


def _widened(text: bytes, layout: Layout, farthest: int) -> Layout:
    names = next((row for row in layout.preamble if row.line == layout.header_line), None)
    if names is None:
        return layout
    start, named = start_of_line(text, layout.first_line), len(layout.headers)
    lines = text[start : start + 2**16].decode(errors="ignore").split("\n")[:_SAMPLED_ROWS]
    readings = [row for row in rows_of(lines, layout.delimiter, 1, named) if is_readings(row.cells)]
    unnamed = range(named, min(width_of_readings(names, readings, named, farthest), limits.COLUMNS))
    return replace(layout, headers=layout.headers + [read_header("")] * len(unnamed), unnamed=unnamed)


def holds_readings(text: bytes, options: File, mapped: frozenset[str]) -> bool:
    """Whether a worksheet has a table with known columns."""
    try:
        layout = _upright(text, options.model_copy(update={"delimiter": "\t"}), mapped)[1]
    except Refusal:
        return False
    return layout.score[0] >= 2 and layout.readings_below >= 2
