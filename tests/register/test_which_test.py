"""A test is its readings."""

import os
import shutil

import pytest
from bench import REDUCED_HEADER, Pump, csv_text, guarantee
from register_samples import WEAK, readings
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


def test_a_corrected_reading_or_a_reason_revises(lab):
    lab.write(readings(1, WEAK))
    lab.run()
    lab.write(readings(1, WEAK, corrected=1))
    assert lab.run() == ["revised"]
    lab.write(readings(2))
    assert lab.run(reason="The wrong file was exported") == ["revised"]
    assert lab.rows("standing") == [("replaced",), ("replaced",), ("current",)]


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


@pytest.mark.parametrize(("guaranteed", "action"), [(50.0, "revised"), (WEAK, "held")])
def test_a_corrected_file_beside_the_first_revises_but_improves_nothing_unasked(lab, guaranteed, action):
    lab.write(readings(1, WEAK))
    lab.run()
    lab.write(readings(1, WEAK, corrected=1), guarantee(head=guaranteed), name="job2")
    assert lab.run() == ["unchanged", action]
    lab.run(reason="A reading was mistyped")
    assert (lab.run(), lab.rows("standing")) == (["copy", "unchanged"], [("replaced",), ("current",)])


@pytest.mark.parametrize("sheet", [guarantee(head=WEAK), None])
def test_a_copy_does_not_take_over_when_the_original_leaves(lab, sheet):
    lab.write(readings(1, WEAK), folder="a")
    lab.run()
    lab.write(readings(1, WEAK).replace("\n", "\r\n"), sheet, folder="b")
    assert lab.run() == ["unchanged", "copy"]
    shutil.rmtree(lab.inbox / "a")
    assert (lab.run(), lab.rows("verdict", "standing")) == (["held"], [("fail", "current")])


@pytest.mark.parametrize(("more", "action"), [("", "copy"), ("\n", "held")])
def test_a_copied_export_improves_nothing(lab, more, action):
    export = csv_text(f"Serial,{REDUCED_HEADER}", [["A", *row] for row in Pump(head=WEAK).reduced_rows()])
    split = '[test]\nsplit_by = "Serial"\n'
    lab.write(export, split + guarantee(), folder="a")
    lab.run()
    lab.write(export + more, split + guarantee(head=WEAK), folder="b")
    assert (lab.run(), lab.rows("verdict", "standing")) == (["unchanged", action], [("fail", "current")])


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
