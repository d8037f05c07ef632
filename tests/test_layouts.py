"""Several tables in a file, tables without a header, what spreadsheets leave in cells, and notes. All synthetic."""

import datetime
import io
import json

import numpy as np
import openpyxl
import pytest
import xlwt
from bench import PUMP, REDUCED, REDUCED_HEADER, Pump, csv_text, evaluate, found, write_job
from pytest import approx
from typer.testing import CliRunner

import pumpreport
from pumpreport.base.dates import read_date
from pumpreport.base.finding import Finding
from pumpreport.cli import app
from pumpreport.ingest.excel.worksheets import Worksheets
from pumpreport.ingest.numbers import read_number
from pumpreport.ingest.times import clock_seconds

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


@FORMS
@pytest.mark.parametrize("names", [("Laufrad A", "Laufrad B"), ("叶轮甲", "叶轮乙"), ("Before", "After repair")])
def test_blocks_under_captions_are_runs(tmp_path, form, names):
    result = read(tmp_path, [["Report"], [names[0]], HEADER, *ROWS, [], [names[1]], HEADER, *SMALL], form)
    assert ([run.name for run in result.runs], heads(result)) == (list(names), [HEADS, SMALL_HEADS])


@pytest.mark.parametrize("top", [[HEADER, ["Trim 1"]], [["Trim 1"], HEADER]])
def test_captions_under_one_header(tmp_path, top):
    assert heads(read(tmp_path, [*top, *ROWS, ["Trim 2"], *SMALL])) == [HEADS, SMALL_HEADS]


@pytest.mark.parametrize("pages", [("Page 1 of 2", "Page 2 of 2"), ("Rig 4 09:00:00", "Rig 4 09:10:00"), ("Rig", "")])
def test_pages_are_one_table(tmp_path, pages):
    assert heads(read(tmp_path, [[pages[0]], HEADER, *ROWS[:5], [pages[1]], HEADER, *ROWS[5:]])) == [HEADS]


@FORMS
@pytest.mark.parametrize("names", [("Serial: 1", "Serial: 2"), ("At 2900 rpm", "At 2600 rpm"), ("", "Retest")])
def test_blocks_that_may_be_other_tests_are_chosen_between(tmp_path, form, names):
    rows = [[names[0]], HEADER, *ROWS, [], [names[1]], HEADER, *SMALL]
    (fault,) = found(read(tmp_path, rows, form), "second-table")
    above = read(tmp_path, rows, form, pasted(fault.mends[0]))
    assert (fault.line, heads(above), fates(above)[10:]) == (13, [HEADS], ["point", *["outside"] * 12])
    below = read(tmp_path, rows, form, "file.header_line = 14")
    assert (heads(below), fates(below)[:11]) == ([SMALL_HEADS], ["outside"] * 11)


@FORMS
@pytest.mark.parametrize("other", [["Leitung (m3/h)", "Verlust (m)", "Schieber (%)"], ["Gauge", "Error", "Drift"]])
def test_another_table_below(tmp_path, form, other):
    rows = [HEADER, *ROWS, [], other, [90, 24.3, 100], [100, 30, 100]]
    (fault,) = [finding for finding in read(tmp_path, rows, form).findings if finding.severity == "error"]
    assert heads(read(tmp_path, rows, form, pasted(fault.mends[0]))) == [HEADS]


@FORMS
def test_side_by_side(tmp_path, form):
    rows = [[*HEADER, "", *HEADER[:2]], *([*a, "", *b[:2]] for a, b in zip(ROWS, SMALL, strict=True))]
    (fault,) = found(read(tmp_path, rows, form), "second-table")
    left, right = (read(tmp_path, rows, form, pasted(mend)) for mend in fault.mends)
    assert (heads(left), heads(right), right.runs[0].points[3].power_kw) == ([HEADS], [SMALL_HEADS], None)


@pytest.mark.parametrize("form", [".xlsx", ".xls"])
def test_worksheets_as_runs(tmp_path, form):
    content = book({"A": [HEADER, *ROWS], "B": [["Title"], HEADER, *SMALL, [140, "", 9]]}, form)
    sheet = pasted(evaluate(tmp_path, content, suffix=form).findings[0].mends[-1])
    result = evaluate(tmp_path, content, sheet, suffix=form)
    assert ([run.name for run in result.runs], heads(result)) == (["A", "B"], [HEADS, SMALL_HEADS])
    assert [run.points[0].line for run in result.runs] == [2, 3]
    assert fates(result, "A") == ["header", *["point"] * 9]
    assert fates(result, "B") == ["comment", "header", *["point"] * 9, "incomplete"]
    assert [f.line for f in result.findings if f.message.startswith('Worksheet "B"')] == [12]
    exclusion = sheet + '[[exclude]]\nline = 5\nreason = "air"\n'
    assert evaluate(tmp_path, content, exclusion, suffix=form).status == "rejected"
    result = evaluate(tmp_path, content, exclusion + 'run = "B"', suffix=form)
    assert ("excluded" in fates(result, "A"), fates(result, "B")[4]) == (False, "excluded")


def test_a_mend_for_one_worksheet_cuts_no_other_short(tmp_path):
    content = book({"A": [HEADER, *ROWS], "B": [HEADER, *SMALL[:7], ["Flow (L/s)", "Head (m)"], [1, 2]]})
    (fault,) = found(evaluate(tmp_path, content, 'file.worksheet = ["A", "B"]', suffix=".xlsx"), "second-table")
    assert (fault.line, pasted(fault.mends[0])) == (9, 'file.worksheet = "B"\nfile.last_line = 8\n')


def test_lines_within_a_message_are_the_worksheets_own():
    message = "Lines 112 to 130 are level, at 150 m (line 103, 104). 第 112 至 130 行"
    finding = Finding(severity="note", code="x", message=message, file="f", line=112)
    counted = Worksheets("f", ["A", "B"], [0, 100]).counted_back(finding)
    assert counted.message == 'Worksheet "B": Lines 12 to 30 are level, at 150 m (line 3, 4). 第 12 至 30 行'


def test_worksheets_of_two_pumps_are_not_one_test(tmp_path):
    content = book({"A": [["Serial: 1"], HEADER, *ROWS], "B": [["Serial: 2"], HEADER, *SMALL]})
    assert found(evaluate(tmp_path, content, 'file.worksheet = ["A", "B"]', suffix=".xlsx"), "second-table")


@pytest.mark.parametrize("form", [".xlsx", ".xls"])
def test_a_hidden_worksheet_is_read_only_by_name(tmp_path, form):
    content = book({"New": [HEADER, *ROWS], "Old": [HEADER, *SMALL]}, form, hidden=["Old"])
    assert heads(evaluate(tmp_path, content, suffix=form)) == [HEADS]
    assert heads(evaluate(tmp_path, content, 'file.worksheet = "Old"', suffix=form)) == [SMALL_HEADS]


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


NOTE = "Flow meter was recalibrated on 12 March, head gauge too.\nPlease retest pump 7.\n"


def test_a_note_is_passed_over_with_a_word(tmp_path):
    write_job(tmp_path, REDUCED)
    note = write_job(tmp_path, NOTE, name="note", suffix=".txt")
    outcome = CliRunner().invoke(app, ["check", str(tmp_path)])
    assert (outcome.exit_code, "note.txt holds no readings" in outcome.output) == (0, True)
    assert CliRunner().invoke(app, ["check", str(note)]).exit_code == 1


@pytest.mark.parametrize(
    ("data", "sheet"),
    [(NOTE, ""), ("", None), (REDUCED_HEADER, None), ("a b\n1 2\n3 4", None), (b"ab\x01\x02\x03", None)],
)
def test_a_damaged_or_named_file_is_no_note(tmp_path, data, sheet):
    write_job(tmp_path, data, sheet, suffix=".txt")
    assert [result.status for result in pumpreport.evaluate_all(tmp_path)] == ["rejected"]
