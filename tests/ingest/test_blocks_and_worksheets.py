"""All files are synthetic."""

import pytest
from bench import evaluate, found
from layout_samples import FORMS, HEADER, HEADS, ROWS, SMALL, SMALL_HEADS, book, fates, heads, pasted, read

from pumpreport.base.finding import Finding
from pumpreport.ingest.excel.worksheets import Worksheets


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
