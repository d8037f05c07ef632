"""A question leaves the report as it is, keeps the new files, and is answered for its own test alone."""

import json

import pytest
from bench import guarantee
from register_samples import APPROVAL, NUMBERS, WEAK, coarse
from tools import file_all, invoke, ledger

from pumpreport.archive.layout import Layout
from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch import capture
from pumpreport.batch.worker import produce
from pumpreport.ingest.intake import jobs_in


def decide(lab, name, answer, *more):
    return invoke("decide", lab.out, name, "--as", answer, "--reason", "Asked the operator", *more)


@pytest.fixture
def asked(lab):
    """Pump A has failed, and three of its readings have changed since."""
    lab.write("Serial: A\n" + coarse(WEAK))
    lab.run()
    lab.write("Serial: A\n" + coarse(WEAK, alike=3))
    assert lab.run() == ["held"]
    return lab


@pytest.mark.parametrize(
    ("answer", "standings"),
    [("new", ["current", "current"]), ("correction", ["replaced", "current"]), ("ignore", ["current"])],
)
@pytest.mark.parametrize("name", ["A", "job"])
def test_each_answer_is_recorded_and_settles_the_question(asked, name, answer, standings):
    assert decide(asked, name, answer, "--by", "Quality manager").exit_code == 0
    decision = ledger(asked.out)[-1]["summary"]["decision"]
    assert (decision["answer"], decision["reason"], decision["by"]) == (answer, "Asked the operator", "Quality manager")
    assert [standing for (standing,) in asked.rows("standing")] == standings
    assert asked.run() == ["unchanged"]
    assert verify(asked.out).problems == []
    with pytest.raises(Obstacle, match="No open question"):
        decide(asked, name, answer)


def test_a_question_outlasts_its_file(asked):
    asked.write("Serial: B\n" + coarse())
    assert asked.run() == ["issued", "held"]
    decide(asked, "A", "correction")
    heads = json.loads((asked.out / asked.rows()[-1]["file"]).with_suffix(".json").read_text())["runs"][0]["points"]
    assert [f"{point['head_m']:g}" for point in heads] == [row.split(",")[1] for row in coarse(WEAK, 3).split()[3:]]
    assert asked.run() == ["unchanged"]


def test_a_question_outlasts_another_pump_with_the_same_readings(lab):
    def sheet(serial):
        return guarantee() + f'\n[pump]\nserial = "{serial}"'

    lab.write(coarse(WEAK), sheet("A"))
    lab.run()
    lab.write(coarse(WEAK, alike=3), sheet("B"))
    lab.run()
    lab.write(coarse(WEAK, alike=3), sheet("C"))
    lab.run()
    decide(lab, "C", "new")
    lab.run()
    decide(lab, "B", "new")
    assert sorted(lab.rows("serial")) == [("A",), ("B",), ("C",)]


def test_a_question_follows_its_file(asked):
    for suffix in ("csv", "toml"):
        (asked.inbox / f"job.{suffix}").rename(asked.inbox / f"done.{suffix}")
    assert (asked.run(), len(asked.rows())) == (["held"], 1)


def test_a_reason_for_one_file_releases_no_other_pump(asked):
    (job,) = jobs_in([asked.inbox])
    capture.keep(Layout(asked.out), job)
    asked.write("Serial: B\n" + coarse())
    other = asked.write("Serial: C\n" + coarse(), name="other")
    for path in (other, asked.inbox / "job.csv"):
        file_all(path, asked.out, reason="Of pump C")
    assert asked.rows("serial", "revision") == [("A", 1), ("C", 1), ("B", 1)]
    assert asked.run(reason="Of the whole inbox")[0] == "revised"


def test_the_next_question_from_a_place_is_about_the_test_that_was_there_last(lab):
    for alike in (0, 2, 4):
        lab.write(coarse(alike=alike))
        held = file_all(lab.inbox, lab.out)
    with pytest.raises(Obstacle, match="Several questions"):
        decide(lab, "job", "new")
    decide(lab, held[1].question, "new")
    decide(lab, "job", "correction")
    assert lab.rows("standing") == [("current",), ("replaced",), ("current",)]


def test_a_serial_number_that_changes_in_the_settings_is_a_question_and_the_revision_names_it(lab):
    lab.write(coarse(), guarantee() + '[pump]\nserial = "A1"\n[test]\ndate = 2026-03-01')
    lab.run()
    lab.write(coarse(), guarantee(head=60.0) + '[pump]\nserial = "A7"\n[test]\ndate = 2026-03-02')
    assert lab.run() == ["held"]
    decide(lab, "A7", "correction")
    words = lab.words_in(lab.rows()[-1]["file"])
    for change in ("Serial number A1 A7", "Test date 2026-03-01 2026-03-02", "Verdict Pass Fail"):
        assert change in words


def test_a_question_on_settings_goes_when_they_are_put_back(lab):
    for serial, action in (("A1", "issued"), ("A7", "held"), ("A1", "unchanged")):
        lab.write(coarse(), guarantee() + f'[pump]\nserial = "{serial}"')
        assert lab.run() == [action]
    assert "A7" not in (lab.out / "index.html").read_text()


def test_a_reason_does_not_join_two_serial_numbers_with_other_readings(lab):
    lab.write(coarse(), guarantee() + '[pump]\nserial = "A1"')
    lab.run()
    lab.write(coarse(alike=1), guarantee() + '[pump]\nserial = "A2"')
    assert lab.run(reason="Of another test") == ["held"]


def test_a_model_without_an_entry_is_held_and_takes_no_number(lab):
    lab.defaults(NUMBERS + guarantee().replace("[guarantee]", "[models.M50.guarantee]"))
    lab.write("Model: M5O\nSerial: A\n" + coarse(), None)
    assert (lab.run(), lab.run(reason="Of another test"), ledger(lab.out)) == (["held"], ["held"], [])
    assert invoke("run", lab.inbox, "--out", lab.out, "--strict").exit_code == 3
    with pytest.raises(Obstacle, match='only as "new" or "ignore"'):
        decide(lab, "A", "correction")
    lab.write("Model: M50\nSerial: A\n" + coarse(), None)
    assert (lab.run(), lab.run(), lab.rows("number", "verdict")) == (["issued"], ["unchanged"], [("TR-001", "pass")])


@pytest.mark.parametrize(
    ("data", "sheet"),
    [
        (coarse(alike=1), guarantee()),
        (coarse(alike=3), guarantee()),
        (coarse(), guarantee(head=60.0)),
        ("junk", guarantee()),
    ],
    ids=["a reading", "three readings", "the sheet", "unreadable"],
)
def test_a_draft_whose_files_have_changed_is_not_approved(lab, data, sheet):
    lab.defaults(APPROVAL)
    lab.write(coarse(), folder="may")
    lab.run()
    lab.write(data, sheet, folder="may")
    with pytest.raises(Obstacle, match="changed since"):
        invoke("approve", lab.out, "job", "--by", "Quality manager")


def test_a_draft_is_approved_though_its_file_holds_the_next_pump(lab):
    lab.defaults(APPROVAL + guarantee())
    lab.write("Serial: A\n" + coarse(), None, folder="may")
    lab.run(produce)
    lab.write("Serial: B\n" + coarse(), None, folder="may")
    assert invoke("approve", lab.out, "A", "--by", "Quality manager").stdout.strip() == "TR-001-r1"


@pytest.mark.parametrize("meanwhile", ["", NUMBERS + "[models.M50.guarantee]\nflow = '1 m3/h'\nhead = '1 m'"])
def test_an_overwritten_test_that_waited_for_its_settings_is_judged_when_they_come(lab, meanwhile):
    whole = NUMBERS + guarantee().replace("[guarantee]", "[models.M60.guarantee]")
    for serial, head, defaults in (("1", 50.0, whole), ("2", WEAK, meanwhile), ("3", 50.0, whole)):
        lab.defaults(defaults)
        lab.write(f"Model: M60\nSerial: {serial}\n" + coarse(head), None)
        lab.run()
    assert lab.rows("serial", "verdict") == [("1", "pass"), ("2", "fail"), ("3", "pass")]
    assert lab.run() == ["unchanged"]


def test_a_later_version_is_no_correction_while_an_earlier_one_awaits_its_answer(asked):
    asked.write("Serial: A\n" + coarse(WEAK, alike=4))
    later, _ = file_all(asked.inbox, asked.out)
    with pytest.raises(Obstacle, match="Answer it first"):
        decide(asked, later.question, "correction")


def test_a_retest_that_another_export_labels_otherwise_is_unchanged(lab):
    def export(*days):
        rows = [f"K1,2026-03-0{day},{row}" for day in days for row in coarse(alike=day).split()[3:]]
        return "\n".join(["SN,Date,flow [m3/h],head [m]", *rows, ""])

    lab.defaults(NUMBERS + '[test]\nsplit_by = "SN"')
    lab.write(export(1, 3), None)
    lab.run()
    lab.write(export(3), None)
    assert lab.run() == ["unchanged"]
