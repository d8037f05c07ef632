"""What the tests of layouts share."""

import io
import json

import openpyxl
import pytest
import xlwt
from bench import PUMP, REDUCED_HEADER, Pump, csv_text, evaluate
from pytest import approx

HEADER = REDUCED_HEADER.split(",")
ROWS, SMALL = PUMP.reduced_rows(), Pump(head=40).reduced_rows()
HEADS, SMALL_HEADS = (approx([row[1] for row in rows]) for rows in (ROWS, SMALL))
FORMS = pytest.mark.parametrize("form", [".csv", ".txt", ".xlsx", ".xls"])


def book(sheets, form=".xlsx", hidden=()):
    """A cell may be a pair of a value and its number format."""
    stream, old = io.BytesIO(), form == ".xls"
    workbook = xlwt.Workbook() if old else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name) if old else workbook.create_sheet(name)
        if name in hidden:
            sheet.visibility, sheet.sheet_state = 1, "hidden"
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                if not old:
                    sheet.cell(r + 1, c + 1, value).number_format = shown
                elif value == "#REF!":
                    sheet.row(r).set_cell_error(c, 0x17)
                else:
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str=shown))
    workbook.save(stream)
    return stream.getvalue()


def read(folder, rows, form=".csv", sheet=""):
    """The .txt form has semicolons and decimal commas."""
    if "xls" in form:
        return evaluate(folder, book({"Data": rows}, form), sheet, suffix=form)
    text = csv_text("", rows)[1:]
    data = text if form == ".csv" else text.replace(",", ";").replace(".", ",")
    return evaluate(folder, data, sheet, suffix=form)


def pasted(mend):
    return "".join(f"{'.'.join(setting.key)} = {json.dumps(setting.value)}\n" for setting in mend.settings)


def heads(result):
    return [[point.head_m for point in run.points] for run in result.runs]


def fates(result, worksheet=None):
    return [s.fate for s in result.lines if s.worksheet == worksheet for _ in range(s.first, s.last + 1)]
