import pytest
from bench import PUMP, RAW, REDUCED, REDUCED_HEADER, RIG, csv_text, evaluate, found
from pytest import approx
from table_samples import assert_the_usual_pump


def test_single_spaces(tmp_path):
    assert_the_usual_pump(evaluate(tmp_path, ("# " + RAW).replace(",", " "), RIG, suffix=".dat"))


def test_the_first_accent_may_come_a_megabyte_in(tmp_path):
    rows = [[str(place), *row, "x" * 1500] for place, row in enumerate(PUMP.reduced_rows()) for _ in range(90)]
    rows[-1][-1] = "Lüfter"
    assert_the_usual_pump(evaluate(tmp_path, csv_text(f"point,{REDUCED_HEADER},note", rows).encode("cp1252")))


def test_clean_rows_take_the_c_parser(tmp_path, monkeypatch):
    monkeypatch.delattr("pumpreport.ingest.body.BodyReader._cell_by_cell")
    assert_the_usual_pump(evaluate(tmp_path, RAW.replace(",", ";").replace(".", ","), RIG))


@pytest.mark.parametrize(
    ("data", "code", "line", "mend"),
    [
        ("flow [L/h];head [m]\n1,000;50\n2,000;45\n3,000;30", "ambiguous", 2, "[file] decimal"),
        ("flow [m3/h],head [m],flow [m3/h]\n1,50,1\n2,45,5\n3,30,9", "ambiguous", 1, "position = 1"),
        ("flow [m3/h],head [m]\n1,50\n2,5,45\n3,30", "row-length", 3, "decimal comma"),
        (REDUCED[:-14], "row-length", 10, "cut-off line"),
        (REDUCED + REDUCED.replace("m3/h", "L/s"), "second-table", 11, "split_by"),
        (f"Serial: 1\n{REDUCED}Serial: 2\n{REDUCED}", "second-table", 12, "split_by"),
        ("flow,head\n1,50\n2,45\n3,30", "unit-missing", 1, "[columns] flow"),
        (RAW.replace("speed [rpm]", "speed"), "unit-missing", 1, "[columns] speed"),
        (REDUCED.replace("flow", "FT01"), "column-missing", 1, 'name = "FT01 [m3/h]"'),
        ("flow [m3/h],head [m]\n1,50\n2,True\n3,30", "not-a-number", 3, "Correct it"),
        ("flow [m3/h],head [m]\n1,50\n2,4²\n3,inf", "not-a-number", 3, "Correct it"),
        ("flow [m3/h],head [m],serial\n1,50,A\n2,45,A\n3,30,B", "several-tests", 1, "split_by"),
        ("flow [m3/h],head [m]\n1,50\n1,45", "too-few-points", 2, "3 different flows"),
    ],
)
def test_what_is_unclear_is_refused_with_its_mend(tmp_path, data, code, line, mend):
    result = evaluate(tmp_path, data)
    assert result.status == "rejected"
    assert (found(result, code)[0].line, mend in found(result, code)[0].message) == (line, True)


def test_the_sheet_settles_what_is_unclear(tmp_path):
    data = "Q [L/h];H [m];Q [L/h]\n7;50;1.000\n8;45;2.000\n9;30;3.000"
    result = evaluate(tmp_path, data, '[file]\ndecimal = ","\n[columns]\nflow = { position = 3 }')
    assert [point.flow_m3h for point in result.runs[0].points] == approx([1, 2, 3])


def test_an_open_quote_swallows_no_readings(tmp_path):
    rows = [
        [*row, '"6 in pipe' if place == 2 else 'ok"' if place == 5 else ""]
        for place, row in enumerate(PUMP.reduced_rows())
    ]
    assert_the_usual_pump(evaluate(tmp_path, csv_text(REDUCED_HEADER + ",note", rows)))


def test_a_row_of_means_is_no_point(tmp_path):
    rows = [[str(place), *row] for place, row in enumerate(PUMP.reduced_rows())] + [["Mean", 75, 52, 15]]
    assert_the_usual_pump(evaluate(tmp_path, csv_text("No.," + REDUCED_HEADER, rows)))
