"""Reads the cells of an .xls file with xlrd."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

from pumpreport.ingest.excel.cells import Cell, Workbook, Worksheet, shown_rows


def open_workbook(content: bytes) -> Workbook:
    """The file's worksheets, in their order."""
    import xlrd

    # Some programs write overlapping sectors, which Excel accepts.
    lenient = {"logfile": io.StringIO(), "ignore_workbook_corruption": True}
    _refuse_endless_chain(xlrd.compdoc.CompDoc(content, **lenient))
    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, **lenient)
    return {name: partial(_worksheet, book, name) for name in book.sheet_names()}


def _refuse_endless_chain(file: Any) -> None:
    """Raises if a small file's sectors form a loop, which xlrd would follow until the memory is full."""
    for entry in file.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < file.min_size_std_stream:
            seen, sector = set(), entry.first_SID
            while sector >= 0:
                if sector in seen:
                    raise ValueError("its sectors form a loop")
                seen.add(sector)
                sector = file.SSAT[sector]


def _worksheet(book: Any, name: str) -> Worksheet:
    sheet = book.sheet_by_name(name)
    book.unload_sheet(name)
    hidden = frozenset(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
    merged = tuple((left + 1, top + 1, right, bottom) for top, bottom, left, right in sheet.merged_cells)
    return Worksheet(shown_rows(_cells(book, sheet), bool(book.datemode)), hidden, bool(sheet.visibility), merged)


def _cells(book: Any, sheet: Any) -> Iterator[Cell]:
    import xlrd

    codes = {style.xf_index: book.format_map[style.format_key].format_str or "" for style in book.xf_list}
    for row in range(sheet.nrows):
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if kind == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(value, "#VALUE!")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = str(bool(value))
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                yield row + 1, column + 1, value, codes.get(sheet.cell_xf_index(row, column), "")
