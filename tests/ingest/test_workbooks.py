import io

import openpyxl
import pytest
import xlwt
from bench import PUMP, RAW_HEADER, RIG, Pump, evaluate
from table_samples import assert_the_usual_pump


def workbook(sheets, old=False):
    stream = io.BytesIO()
    book = xlwt.Workbook() if old else openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name) if old else book.create_sheet(name)
        for r, row in enumerate(rows, 2):
            for c, value in enumerate(row, 1):
                sheet.write(r, c, value) if old else sheet.cell(r + 1, c + 1, value)
    book.save(stream)
    return stream.getvalue()


TABLE = [RAW_HEADER.split(","), *PUMP.raw_rows()]


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_workbooks(tmp_path, suffix):
    result = evaluate(
        tmp_path, workbook({"Cover": [["Pump", "test"]], "Data": TABLE}, suffix == ".xls"), RIG, suffix=suffix
    )
    assert_the_usual_pump(result)
    assert result.runs[0].points[0].line == 4


def test_of_two_worksheets_with_readings_the_sheet_chooses(tmp_path):
    content = workbook({"First": [TABLE[0], *Pump(head=30).raw_rows()], "Second": TABLE})
    assert "[file] worksheet" in evaluate(tmp_path, content, RIG, suffix=".xlsx").findings[0].message
    assert_the_usual_pump(evaluate(tmp_path, content, RIG + '[file]\nworksheet = "second"', suffix=".xlsx"))
