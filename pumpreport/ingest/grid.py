"""Gives the page a data file as a person sees it: lines of cells, and what each column is taken for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from pumpreport.base.findings import Findings, Refusal
from pumpreport.ingest.columns import Column, assign, mapped_names
from pumpreport.ingest.document import find_table, options_for, start_of_line, whole_text
from pumpreport.ingest.excel.workbook import is_workbook, worksheet_names
from pumpreport.ingest.layout import Layout
from pumpreport.ingest.records import DELIMITERS, Row, rows_of
from pumpreport.sheet.columns import Column as Mapped
from pumpreport.sheet.reading import File

_MOST_BYTES = 2**20


@dataclass(frozen=True)
class Grid:
    """A stretch of one file or worksheet."""

    rows: list[Row]
    lines: int  # in the whole of it
    worksheets: list[str]
    header_line: int | None
    headers: list[str]
    columns: list[Column]  # also those that have a fault, such as no unit


def grid_of(content: bytes, options: File, mapping: Mapping[str, Mapped], first: int, count: int) -> Grid:
    """The file's lines from the `first` on, also below `last_line`, and also where no table is found."""
    worksheets = worksheet_names(content) if is_workbook(content) else []
    text, layout = b"", None
    with suppress(Refusal):
        text = _shown_text(content, options, mapping, worksheets)
        table, layout = find_table(text, options_for(content, options), mapped_names(mapping), mapping)
        text = text if layout.turned_facts is None else table
    start = start_of_line(text, first)
    lines = text[start : start + _MOST_BYTES].decode(errors="replace").removesuffix("\n").split("\n", count)[:count]
    delimiter = layout.delimiter if layout else max(DELIMITERS[:-1], key="".join(lines).count)
    rows: list[Row] = []
    with suppress(Refusal):
        rows = list(rows_of(lines if text else [], delimiter, first, len(layout.headers) if layout else 0))
    total = text.count(b"\n") + (not text.endswith(b"\n"))
    if layout is None:
        return Grid(rows, total, worksheets, None, [], [])
    headers = [header.text for header in layout.headers]
    return Grid(rows, total, worksheets, layout.header_line, headers, _columns(layout, mapping))


def _shown_text(content: bytes, options: File, mapping: Mapping[str, Mapped], worksheets: list[str]) -> bytes:
    """The first worksheet, until one is chosen."""
    try:
        return whole_text(content, options, mapped_names(mapping)).content
    except Refusal:
        if not worksheets:
            raise
        return whole_text(content, options.model_copy(update={"worksheet": worksheets[0]}), frozenset()).content


def _columns(layout: Layout, mapping: Mapping[str, Mapped]) -> list[Column]:
    return assign(layout.headers, mapping, layout.header_line, Findings())
