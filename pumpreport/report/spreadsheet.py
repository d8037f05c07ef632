"""Rows as a CSV file or a workbook, in which numbers are numbers and text stays text."""

import csv
import datetime
import io
import re
from collections.abc import Mapping, Sequence

from pumpreport.base.findings import quoted

Cell = str | int | float | datetime.date | None
Rows = Sequence[Sequence[Cell]]  # the first holds the headers

SUFFIXES = (".csv", ".xlsx")
_LONGEST_TEXT = 32_000  # a cell of a workbook holds little more
_WIDEST_COLUMN, _MEASURED_ROWS, _BLANK_ROWS = 50, 200, 30


def _in_a_csv(cell: Cell) -> object:
    """A spreadsheet would run a cell that begins like a formula; so would one that splits at semicolons."""
    if isinstance(cell, str):
        return re.sub(r"(^|;)(?=[\s\"]*[=+@＝＋＠－-])", r"\1'", " ".join(cell.split()))
    return f"{cell:z.7g}" if isinstance(cell, float) else cell


def csv_file(rows: Rows) -> bytes:
    """The rows in UTF-8, with the mark that Excel needs to read it."""
    stream = io.StringIO()
    csv.writer(stream).writerows([_in_a_csv(cell) for cell in row] for row in rows)
    return stream.getvalue().encode("utf-8-sig")


def workbook(worksheets: Mapping[str, Rows]) -> bytes:
    """A worksheet for each table, with its headers frozen and a filter on them."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, stream, bold = Workbook(write_only=True), io.BytesIO(), Font(bold=True)

    def as_cell(value: Cell, is_header: bool) -> object:
        if not isinstance(value, str):
            return float(f"{value:.7g}") if isinstance(value, float) else value
        cell = WriteOnlyCell(sheet, quoted(value, _LONGEST_TEXT))
        cell.data_type, cell.number_format = "s", "@"
        if is_header:
            cell.font = bold
        return cell

    for name, rows in worksheets.items():
        sheet = book.create_sheet(name)
        for number, column in enumerate(zip(*rows[:_MEASURED_ROWS], strict=True), 1):
            widest = max(len(str(_in_a_csv(cell) or "").encode("gb18030", "replace")) for cell in column)
            sheet.column_dimensions[get_column_letter(number)].width = min(widest + 4, _WIDEST_COLUMN)
        sheet.freeze_panes, sheet.auto_filter.ref = "A2", f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
        for number, row in enumerate(rows):
            sheet.append([as_cell(value, number == 0) for value in row])
    book.save(stream)
    return stream.getvalue()


def blank_form(title: str, facts: Sequence[str], headers: Sequence[str]) -> bytes:
    """A worksheet to fill in: a cell beside each fact, and ruled rows under the headers."""
    from openpyxl import Workbook
    from openpyxl.styles import Border, Font, PatternFill, Side

    book, stream = Workbook(), io.BytesIO()
    sheet, ruled = book.worksheets[0], Border(*[Side("thin", "9AA3AD")] * 4)
    sheet.title, top = title, len(facts) + 2
    for row, fact in enumerate(facts, 1):
        sheet.cell(row, 1, fact)
        sheet.cell(row, 2).border, sheet.cell(row, 2).number_format = ruled, "@"  # a serial number keeps its zeros
    for column, header in enumerate(headers, 1):
        cell = sheet.cell(top, column, header)
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", "E6EEF7")
        sheet.column_dimensions[cell.column_letter].width = 26
        for row in range(top, top + _BLANK_ROWS + 1):
            sheet.cell(row, column).border = ruled
    book.save(stream)
    return stream.getvalue()
