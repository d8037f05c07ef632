import openpyxl
import pytest
from bench import PUMP, REDUCED_HEADER, codes, csv_text, write_job

import pumpreport
from pumpreport.ingest.file_name import names_in
from pumpreport.ingest.intake import jobs_in

UP = [list(row) for row in PUMP.reduced_rows()]
PATTERN = '[test]\nname_pattern = "{model}_{serial}"\n'


@pytest.mark.parametrize(
    ("name", "pattern", "names"),
    [
        ("IS_80_0042 - Copy (2)", "{model}_{serial}", {"model": "IS_80", "serial": "0042"}),
        ("离心泵-7-2026-03-10", "{model}-{serial}-{date}", {"model": "离心泵", "serial": "7", "date": "2026-03-10"}),
        ("20260310 T.1 x y", "{date} {id} *", {"date": "2026-03-10", "id": "T.1"}),
        ("ax7", "a.{serial}", None),
        ("_" * 240, "*_*_*_*_*_{serial}_{model}!", None),
    ],
)
def test_a_name_is_read_by_its_pattern(name, pattern, names):
    assert names_in(name + ".csv", pattern) == names


@pytest.mark.parametrize(
    ("name", "above", "serial", "warnings"),
    [
        ("X_0042", "", "0042", set()),
        ("X_0042", "Serial: 42\n", "0042", set()),
        ("X_42", "Serial: 0042\n", "0042", set()),
        ("X_43", "Serial: 0042\n", "0042", {"identity-mismatch"}),
        ("other", "", None, {"name-unread"}),
        ("other", "Model: X\nSerial: 07\n", "07", set()),
    ],
)
def test_the_name_ranks_below_the_data(tmp_path, name, above, serial, warnings):
    write_job(tmp_path, above + csv_text(REDUCED_HEADER, UP), PATTERN, name=name)
    (result,) = pumpreport.evaluate_all(tmp_path)
    assert result.names_in_file.serial == result.pump.serial == serial
    assert {finding.code for finding in result.findings if finding.severity == "warning"} == warnings


@pytest.mark.parametrize("pattern", ["{modle}", "plain", "{model}{serial}", "{id}_{id}", "{id}_{"])
def test_a_faulty_pattern_is_refused(tmp_path, pattern):
    write_job(tmp_path, csv_text(REDUCED_HEADER, UP), f'[test]\nname_pattern = "{pattern}"')
    assert "sheet-invalid" in codes(next(pumpreport.evaluate_all(tmp_path)))


def parts(folder, *blocks):
    rows = [[serial, f"2026-03-{day:02}", *row] for serial, day, block in blocks for row in block]
    write_job(folder, csv_text("SN,Date," + REDUCED_HEADER, rows), '[test]\nsplit_by = "SN"')
    return [job.part for job in jobs_in([folder])]


@pytest.mark.parametrize("first", [UP, UP[::-1], UP + UP[::-1], [*UP, UP[3]], sorted(UP * 3)])
@pytest.mark.parametrize("day", [1, 2, 9])
def test_an_appended_retest_leaves_the_first_test_as_it_was(tmp_path, first, day):
    (alone,) = parts(tmp_path, ("007", 1, first))
    one, two = parts(tmp_path, ("007", 1, first), ("007", day, first))
    assert (one.value, two.value) == ("007", "007 (2)")
    assert one.rows_sha256 == alone.rows_sha256
    assert [result.pump.serial for result in pumpreport.evaluate_all(tmp_path)] == ["007", "007"]


def test_a_test_may_run_past_midnight(tmp_path):
    assert len(parts(tmp_path, ("K1", 1, UP[:4]), ("K1", 2, UP[4:]))) == 1


def test_a_retest_takes_no_other_pumps_value(tmp_path):
    found = parts(tmp_path, ("K1", 1, UP * 2), ("K1 (2)", 1, UP))
    assert [part.value for part in found] == ["K1", "K1 (2) (2)", "K1 (2)"]


def test_each_worksheet_is_a_test(tmp_path):
    book = openpyxl.Workbook()
    for name, serial in (("A", "0042"), ("B", 42), ("Old", 1)):
        page = book.create_sheet(name)
        for row in (["Serial:", serial], REDUCED_HEADER.split(","), *UP):
            page.append(row)
    book["Old"].sheet_state = "hidden"
    book.save(tmp_path / "day.xlsx")
    (tmp_path / "bench.toml").write_text('[test]\nsplit_by = "worksheet"')
    assert [(r.id, r.pump.serial, r.status) for r in pumpreport.evaluate_all(tmp_path)] == [
        ("day-A", "0042", "evaluated"),
        ("day-B", "42", "evaluated"),
    ]
    before = next(jobs_in([tmp_path])).data_sha256
    book["B"]["B5"] = "5o.1"
    book.save(tmp_path / "day.xlsx")
    assert next(jobs_in([tmp_path])).data_sha256 == before
    fault = list(pumpreport.evaluate_all(tmp_path))[1].findings[0]
    assert fault.line == 5
    assert fault.message.startswith('Worksheet "B"')


@pytest.mark.parametrize(
    "blocks",
    [
        [("K1", 1, UP), ("K1", 2, UP[3:6])],
        [("K1", 1, UP), ("K1", 2, UP[::-1])],
        [("K1", 1, UP), ("K2", 1, UP), ("K1", 1, UP[::-1])],
    ],
    ids=["a few points the next day", "downwards the next day", "downwards after another pump"],
)
def test_a_retest_need_not_repeat_the_first_sweep(tmp_path, blocks):
    found = {part.value: part for part in parts(tmp_path, *blocks)}
    assert [len(found[value].lines) - 1 for value in ("K1", "K1 (2)")] == [len(UP), len(blocks[-1][2])]


def test_pumps_that_are_tested_side_by_side_may_sweep_up_and_back(tmp_path):
    blocks = [(serial, 1, [row]) for row in UP + UP[::-1] for serial in "ABCDE"]
    assert [part.value for part in parts(tmp_path, *blocks)] == list("ABCDE")


def test_the_name_chooses_the_models_guarantee(tmp_path):
    (tmp_path / "bench.toml").write_text(
        '[test]\nname_pattern = "{model}_{serial}"\n[models.IS_80.guarantee]\nflow = "100 m3/h"\nhead = "50 m"'
    )
    result = pumpreport.evaluate(write_job(tmp_path, csv_text(REDUCED_HEADER, UP), name="IS_80_0042"))
    assert (result.pump.serial, result.verdict) == ("0042", "pass")


@pytest.mark.parametrize("own", ['[pump]\nmodel = "X"\nserial = "07"', "[test]\njudged = false"])
def test_a_name_that_does_not_fit_is_no_loss_where_the_settings_make_up_for_it(tmp_path, own):
    (tmp_path / "bench.toml").write_text(PATTERN)
    write_job(tmp_path, csv_text(REDUCED_HEADER, UP), own, name="other")
    assert codes(next(pumpreport.evaluate_all(tmp_path))) == set()
