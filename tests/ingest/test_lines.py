"""Every line has a fate."""

import pytest
from bench import PUMP, REDUCED_HEADER, csv_text, evaluate, write_job
from tools import DATA, pages_of, report_of

import pumpreport


def fates(result, file="job.csv"):
    return [span.fate for span in result.lines if span.file == file for _ in range(span.first, span.last + 1)]


def messy():
    rows = csv_text("", [[*row, ""] for row in PUMP.reduced_rows()]).split("\n")[1:-1]
    lines = [
        ("Pump test", "comment"),
        ("", "blank"),
        ("flow,head,power,remark", "header"),
        ("m3/h,m,kW,", "header"),
        ("0,0,0,", "standstill"),
        (rows[0], "point"),
        (rows[1] + '"two', "point"),
        ('lines"', "point"),
        ("# valve changed", "comment"),
        (rows[2], "excluded"),
        ("", "blank"),
        ("60,,13,", "incomplete"),
        *((row, "point") for row in rows[3:]),
        ("Average,70,15,", "summary"),
    ]
    return "\r\n".join(text for text, _ in lines), [fate for _, fate in lines]


EXCLUSION = '[[exclude]]\nline = 10\nreason = "air"'


def test_each_line_of_a_messy_table(tmp_path):
    text, expected = messy()
    result = evaluate(tmp_path, text, EXCLUSION)
    assert fates(result) == expected
    assert {finding.line for finding in result.findings if finding.severity == "warning"} == {5, 12}


def test_the_report_says_what_was_not_used_and_why(tmp_path):
    text = " ".join(pages_of(report_of(write_job(tmp_path, messy()[0], EXCLUSION))[1]))
    assert all(
        row in text for row in ("10 1 Excluded by the test settings", "12 1 A reading is missing", "1, 9 2 A title")
    )


def test_a_rejected_file_shows_its_faulty_lines(tmp_path):
    result = evaluate(tmp_path, "flow [m3/h],head [m]\n0,60\n50,5x\n80,54\n100,50\n")
    assert (result.status, fates(result)[2]) == ("rejected", "faulty")
    assert len(fates(result)) == 5


def test_the_other_tests_of_an_export_are_outside(tmp_path):
    rows = [[serial, *row] for row in PUMP.reduced_rows()[:4] for serial in "AB"]
    write_job(tmp_path, csv_text("SN," + REDUCED_HEADER, rows), '[test]\nsplit_by = "SN"')
    assert fates(list(pumpreport.evaluate_all(tmp_path))[1]) == ["header", *["outside", "point"] * 4]


@pytest.mark.parametrize(
    "sheet", [path for path in sorted(DATA.glob("*.toml")) if path.stem != "bench"], ids=lambda path: path.stem
)
def test_the_spans_cover_each_line_of_each_example_once(sheet):
    result = pumpreport.evaluate(sheet)
    for file in (one.name for one in result.inputs if one.role in ("data", "npsh")):
        lines = [line for span in result.lines if span.file == file for line in range(span.first, span.last + 1)]
        assert lines == list(range(1, len((DATA / file).read_bytes().splitlines()) + 1))
        assert "point" in fates(result, file)
        assert "read" not in fates(result, file)


def test_rows_under_unknown_headers_are_not_called_blank(tmp_path):
    result = evaluate(tmp_path, "AA1,BB2\n1,50\n2,48\n\n3,40")
    spans = [(span.first, span.last, span.fate) for span in result.lines]
    assert spans == [(1, 1, "header"), (2, 3, "read"), (4, 4, "blank"), (5, 5, "read")]
