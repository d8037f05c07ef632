"""Which test a job is, row by row of the manual's table."""

import os
import shutil

import openpyxl
import pytest
from bench import REDUCED_HEADER, Pump, csv_text, guarantee
from register_samples import WEAK, coarse, readings
from tools import file_all

BOTH_STAND = [("fail", "current", 1), ("pass", "current", 1)]


@pytest.mark.parametrize("names", ["", '[pump]\nserial = "A1"\n[test]\nid = "T1"\n'])
def test_a_failure_stands_when_its_file_is_overwritten(lab, names):
    lab.write(readings(1, WEAK), guarantee() + names)
    lab.run()
    lab.write(readings(2), guarantee() + names)
    assert lab.run() == ["issued"]
    assert lab.rows("verdict", "standing", "revision") == BOTH_STAND


def test_a_retest_names_the_test_before(lab):
    lab.write(readings(1, WEAK, "A1"))
    lab.run()
    lab.write(readings(2, serial="A1"))
    (outcome,) = file_all(lab.inbox, lab.out)
    assert (outcome.standing, outcome.retest_of) == ("current", lab.rows()[0]["number"])
    first, second = lab.rows()
    assert (first["retest_of"], second["retest_of"]) == (None, first["number"])
    assert f"Retest of {first['number']}" in lab.words_in(second["file"])


def test_a_corrected_reading_revises_and_a_reason_does_not_make_new_readings_do_so(lab):
    lab.write(readings(1, WEAK))
    lab.run()
    lab.write(readings(1, WEAK, corrected=1))
    assert lab.run() == ["revised"]
    lab.write(readings(2))
    assert lab.run(reason="The wrong file was exported") == ["issued"]
    assert lab.rows("standing") == [("replaced",), ("current",), ("current",)]


@pytest.mark.parametrize("copy", ["a-backup", "z-backup"])
@pytest.mark.parametrize("run_between", [True, False])
def test_a_stale_copy_overrules_nothing(lab, copy, run_between):
    lab.write(readings(1), guarantee() + '[test]\nid = "T1"', folder="may")
    lab.run()
    shutil.copytree(lab.inbox / "may", lab.inbox / copy)
    if run_between:
        assert sorted(lab.run()) == ["copy", "unchanged"]
    (lab.inbox / "may/job.toml").write_text(guarantee(head=60.0) + '[test]\nid = "T1"')
    assert sorted(lab.run()) == ["copy", "revised"]
    assert sorted(lab.run()) == ["copy", "unchanged"]
    shutil.rmtree(lab.inbox / "may")
    assert lab.run() == ["copy"]
    assert lab.rows("verdict", "standing") == [("pass", "replaced"), ("fail", "current")]


def test_a_late_sheet_that_names_the_data_and_the_pump_makes_no_second_report(lab):
    lab.write(readings(1), None)
    lab.run()
    (lab.inbox / "order.toml").write_text('data = "job.csv"\n[test]\nid = "T1"\n[pump]\nserial = "A"\n' + guarantee())
    assert lab.run() == ["revised"]
    assert lab.rows("standing") == [("replaced",), ("current",)]


@pytest.mark.parametrize("name", ["a-first", "z-first"])
def test_a_file_is_renamed_and_its_name_used_again(lab, name):
    lab.write(readings(1, WEAK))
    lab.run()
    for suffix in ("csv", "toml"):
        (lab.inbox / f"job.{suffix}").rename(lab.inbox / f"{name}.{suffix}")
    lab.write(readings(2))
    assert sorted(lab.run()) == ["issued", "unchanged"]
    (lab.inbox / f"{name}.toml").write_text(guarantee(head=51.0))
    assert sorted(lab.run()) == ["revised", "unchanged"]
    assert sorted(row for row in lab.rows("verdict", "standing") if row[1] == "current") == [
        ("fail", "current"),
        ("pass", "current"),
    ]


def test_another_split_by_doubles_no_test(lab):
    rows = [[f"S{n}", f"J{n}", *row] for n in (1, 2) for row in Pump(head=50 + n / 10).reduced_rows()]
    data = csv_text("SN,Job," + REDUCED_HEADER, rows)
    lab.write(data, guarantee() + '[test]\nsplit_by = "SN"')
    assert lab.run() == ["issued", "issued"]
    lab.write(data, guarantee() + '[test]\nsplit_by = "Job"')
    assert lab.run() == ["revised", "revised"]
    assert lab.rows("standing").count(("current",)) == 2


@pytest.mark.parametrize("reason", [None, "A reading was mistyped"])
def test_alike_pumps_in_files_of_their_own_are_tests_of_their_own(lab, reason):
    for number, name in enumerate(("SN1001", "SN1002", "SN1003")):
        lab.write(coarse(alike=number), name=name)
    assert lab.run(reason=reason) == ["issued"] * 3


@pytest.mark.parametrize("reason", [None, "Meant for another test"])
@pytest.mark.parametrize("names", ["Serial: B\nDate: 2026-03-10\n", "Serial: A\nDate: 2026-03-12\n"])
@pytest.mark.parametrize("name", ["job", "other"])
def test_another_name_in_the_data_is_another_test_even_with_the_same_readings(lab, name, names, reason):
    lab.write("Serial: A\nDate: 2026-03-10\n" + coarse(WEAK))
    lab.run()
    lab.write(names + coarse(WEAK), name=name)
    assert lab.run(reason=reason)[-1] == "issued"
    assert [bool(before) for (before,) in lab.rows("retest_of")] == [False, "Serial: A" in names]


@pytest.mark.parametrize(
    ("later", "action"),
    [
        (coarse(alike=1), "revised"),
        (coarse() + "140,36.1\n", "revised"),
        (coarse(alike=2), "held"),
        (coarse(50.7), "issued"),
    ],
    ids=["one reading", "a row added", "two readings", "all readings"],
)
def test_what_is_left_of_the_readings_at_one_place_decides(lab, later, action):
    lab.write(coarse())
    lab.run()
    lab.write(later)
    assert lab.run() == [action]


def test_one_changed_reading_that_removes_a_failure_is_a_question(lab):
    rows = "flow [m3/h],head [m]\n0,55\n50,52\n97,{}\n103,46.4\n130,40\n"
    lab.write(rows.format(44.0), guarantee(grade="3B", more='cross = "both"'))
    lab.run()
    lab.write(rows.format(48.4), guarantee(grade="3B", more='cross = "both"'))
    assert lab.run() == ["held"]


def test_a_moved_test_is_corrected_at_its_new_place_and_its_old_place_is_free(lab):
    lab.write(coarse())
    lab.run()
    lab.inbox.rename(lab.root / "may")
    lab.inbox.mkdir()
    (lab.root / "may").rename(lab.inbox / "may")
    lab.run()
    lab.write(coarse(alike=1), folder="may")
    lab.write(coarse(alike=3))
    assert sorted(lab.run()) == ["issued", "revised"]
    assert "may" in lab.rows("source", "revision")[[row["revision"] for row in lab.rows()].index(2)][0]


@pytest.mark.parametrize("later", [coarse(), coarse(52.0)], ids=["saved again", "retested"])
def test_a_serial_number_without_its_zeros_is_a_question(lab, later):
    lab.write("Serial: 0042\n" + coarse())
    lab.run()
    lab.write("Serial: 42\n" + later, name="excel")
    assert (sorted(lab.run()), len(lab.rows())) == (["held", "unchanged"], 1)


def test_another_worksheet_is_another_test(lab):
    book = openpyxl.Workbook()
    for name, alike in (("first", 0), ("second", 1)):
        sheet = book.create_sheet(name)
        for row in coarse(alike=alike).splitlines():
            sheet.append(row.split(","))
    lab.inbox.mkdir()
    book.save(lab.inbox / "job.xlsx")
    for name, action in (("first", "issued"), ("second", "issued"), ("first", "unchanged")):
        (lab.inbox / "job.toml").write_text(f'[file]\nworksheet = "{name}"\n' + guarantee())
        assert lab.run() == [action]


@pytest.mark.parametrize("sheet", [guarantee(head=WEAK), None])
def test_a_copy_does_not_take_over_when_the_original_leaves(lab, sheet):
    lab.write(readings(1, WEAK), folder="a")
    lab.run()
    lab.write(readings(1, WEAK).replace("\n", "\r\n"), sheet, folder="b")
    assert lab.run() == ["unchanged", "copy"]
    shutil.rmtree(lab.inbox / "a")
    assert (lab.run(), lab.rows("verdict", "standing")) == (["held"], [("fail", "current")])


@pytest.mark.parametrize("more", ["", "\n"])
def test_a_copied_export_improves_nothing(lab, more):
    export = csv_text(f"Serial,{REDUCED_HEADER}", [["A", *row] for row in Pump(head=WEAK).reduced_rows()])
    split = '[test]\nsplit_by = "Serial"\n'
    lab.write(export, split + guarantee(), folder="a")
    lab.run()
    lab.write(export + more, split + guarantee(head=WEAK), folder="b")
    assert (lab.run(), lab.rows("verdict", "standing")) == (["unchanged", "copy"], [("fail", "current")])


@pytest.mark.parametrize(("first", "second", "minutes"), [("A", "A-2", 0), ("z", "a", 20)])
def test_a_retest_of_the_same_day_comes_after_its_test(lab, first, second, minutes):
    earlier = lab.write(readings(1, WEAK, "A1"), name=first)
    os.utime(earlier, (earlier.stat().st_mtime - 60 * minutes,) * 2)
    lab.write(readings(2, serial="A1"), name=second)
    lab.run()
    assert [(verdict, bool(before)) for verdict, before in lab.rows("verdict", "retest_of")] == [
        ("fail", False),
        ("pass", True),
    ]


def test_coarse_readings_of_another_model_are_another_test(lab):
    lab.write(readings(1, preamble="Model: M50\n"), name="a")
    lab.run()
    lab.write(readings(1, corrected=1, preamble="Model: X9\n"), name="b")
    assert lab.run() == ["unchanged", "issued"]
