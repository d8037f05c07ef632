"""All files are synthetic."""

import datetime
import io

import numpy as np
import openpyxl
import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, csv_text, evaluate, found, write_job
from layout_samples import FORMS, HEADER, HEADS, ROWS, SMALL, SMALL_HEADS, book, fates, heads, pasted, read
from pytest import approx

import pumpreport
from pumpreport.base.dates import read_date
from pumpreport.ingest.numbers import read_number
from pumpreport.ingest.times import clock_seconds


@FORMS
@pytest.mark.parametrize("title", [[], [["Pump test"]]])
def test_no_header(tmp_path, form, title):
    sheet = pasted(read(tmp_path, title + ROWS, form).findings[0].mends[0])
    assert read(tmp_path, title + ROWS, form, sheet).status == "rejected"
    sheet += 'columns.flow = { position = 1, unit = "m3/h" }\ncolumns.head = { position = 2, unit = "m" }'
    result = read(tmp_path, title + ROWS, form, sheet)
    assert (heads(result), fates(result)) == ([HEADS], ["comment"] * len(title) + ["point"] * 9)


@FORMS
def test_a_column_without_a_name(tmp_path, form):
    result = read(tmp_path, [HEADER[:2], *ROWS], form, 'columns.power = { position = 3, unit = "kW" }')
    assert [point.power_kw for point in result.runs[0].points] == approx([row[2] for row in ROWS])


@FORMS
@pytest.mark.parametrize("error", ["#REF!", "#¡DIV/0!", "#ЗНАЧ!", "#NOM?", "Err:502", "=A1*2"])
def test_a_row_of_errors_does_not_vanish(tmp_path, form, error):
    result = read(tmp_path, [HEADER, [error] * 3, *ROWS[:3], [error] * 3, *ROWS[3:], [error] * 3], form)
    assert (result.status, {finding.line for finding in found(result, "not-a-number")}) == ("rejected", {2, 6, 13})


@pytest.mark.parametrize("form", [".xlsx", ".xls"])
@pytest.mark.parametrize(
    ("header", "sheet"), [("efficiency", ""), ("efficiency [%]", ""), ("efficiency", 'columns.efficiency.unit = "-"')]
)
def test_per_cent_cells(tmp_path, form, header, sheet):
    rows = [[q, h, (PUMP.efficiency_at(q) / 100, "0.0%")] for q, h, _ in ROWS]
    result = read(tmp_path, [[*HEADER[:2], header], *rows], form, sheet)
    assert result.runs[0].points[4].efficiency_pct == approx(PUMP.efficiency_at(85))


@pytest.mark.parametrize(("value", "status"), [(None, "evaluated"), (1, "rejected")])
def test_only_a_filled_cell_far_away_makes_a_workbook_large(tmp_path, value, status):
    workbook, stream = openpyxl.load_workbook(io.BytesIO(book({"Data": [HEADER, *ROWS]}))), io.BytesIO()
    workbook["Data"].cell(1_000_000, 5000, value).number_format = "0.00"
    workbook.save(stream)
    result = evaluate(tmp_path, stream.getvalue(), suffix=".xlsx")
    assert (result.status, bool(found(result, "too-large"))) == (status, bool(value))


def test_spellings_of_numbers_times_and_dates(tmp_path):
    assert (read_number("(12.5)", "."), read_number("(1.234,5)", ",")) == (-12.5, -1234.5)
    stamps = ["09:00:05 25-3-2026", "9:00:05 AM 3/25/2026", "09:00:05 25.03.2026", "09:00:05 2026-03-25"]
    assert clock_seconds(np.array(stamps, dtype=object)).tolist() == [32405] * 4
    assert {*map(read_date, stamps), read_date("46106")} == {datetime.date(2026, 3, 25)}
    (finding,) = found(evaluate(tmp_path, "Date: 03/04/2026\n" + REDUCED), "ambiguous")
    assert (finding.severity, finding.line) == ("warning", 1)


def test_last_line_with_split_by(tmp_path):
    rows = [[*row, name] for name, table in (("a", ROWS), ("b", SMALL)) for row in table] + [[1, 2, 3, "c"]]
    write_job(tmp_path, csv_text(REDUCED_HEADER + ",serial", rows), 'file.last_line = 19\ntest.split_by = "serial"')
    assert [heads(result) for result in pumpreport.evaluate_all(tmp_path)] == [[HEADS], [SMALL_HEADS]]
