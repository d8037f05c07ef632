"""What holds for many tests improves none of them unasked."""

import json

from bench import guarantee
from register_samples import WEAK, readings
from tools import invoke, ledger

MARCH = "Date: 2026-03-10\n"
LAPSED = "[instruments.flow]\ncalibration_due = 2026-01-31\n"


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def departures_of(lab, row):
    result = json.loads((lab.out / row["file"]).with_suffix(".json").read_text())
    return [departure["code"] for departure in result["acceptance"]["departures"]]


def test_a_new_calibration_date_is_held_until_a_reason_is_given(lab):
    lab.defaults(LAPSED)
    lab.write(readings(1, preamble=MARCH))
    lab.run()
    lab.defaults(LAPSED.replace("2026-01", "2027-03"))
    assert [lab.run(), lab.run()] == [["held"], ["held"]]
    (row,) = lab.rows()
    assert "calibration" in departures_of(lab, row)
    assert "remove a departure" in (lab.out / "index.html").read_text()
    assert lab.run(reason="The date was mistyped") == ["revised"]
    assert "remove a departure" not in (lab.out / "index.html").read_text()


def test_a_softer_guarantee_is_held_and_a_harder_one_is_not(lab):
    lab.defaults(guarantee())
    lab.write(readings(1, WEAK), None, "weak")
    lab.write(readings(2), None, "strong")
    lab.run()
    lab.defaults(guarantee(head=WEAK - 0.5, grade="1B"))
    assert lab.run() == ["revised", "held"]


def test_an_edit_of_its_own_sheet_does_not_carry_a_gain_from_the_defaults(lab):
    lab.defaults(guarantee())
    lab.write(readings(1, WEAK), "")
    lab.run()
    lab.defaults(guarantee(head=WEAK))
    lab.write(readings(1, WEAK), '[test]\ncustomer = "Synthetic Works"')
    assert lab.run() == ["held"]


def test_a_new_certificate_in_the_list_touches_no_old_test(lab):
    listed = "[[instruments.flow.calibrations]]\ndate = {}\ndue = {}\n"
    lab.defaults(listed.format("2025-02-01", "2026-01-31"))
    lab.write(readings(1, preamble=MARCH), name="march")
    lab.run()
    lab.defaults(listed.format("2025-02-01", "2026-01-31") + listed.format("2026-04-01", "2027-03-31"))
    lab.write(readings(2, preamble="Date: 2026-05-10\n"), name="may")
    assert lab.run() == ["unchanged", "issued"]
    assert ["calibration" in departures_of(lab, row) for row in lab.rows()] == [True, False]


def test_a_dry_run_tells_what_a_run_does_and_writes_nothing(lab):
    lab.defaults(LAPSED)
    lab.write(readings(1, preamble=MARCH), name="a")
    lab.write(readings(2), name="b")
    assert "2 issued" in invoke("run", lab.inbox, "--out", lab.out, "--dry-run").stderr
    assert not lab.out.exists()
    lab.run()
    lab.defaults(LAPSED.replace("2026-01", "2027-03"))
    lab.write(readings(3), name="c")
    lab.write(readings(3), name="d")
    before = files_in(lab.root)
    said = invoke("run", lab.inbox, "--out", lab.out, "--dry-run")
    assert files_in(lab.root) == before
    done = lab.run()
    assert (done[0], done[2:]) == ("held", ["issued", "copy"])
    assert [line.split()[0] for line in said.stdout.splitlines()[1:] if " held " in line] == ["a"]
    assert all(f"{done.count(action)} {action}" in said.stderr for action in done)
    assert len(ledger(lab.out)) == 3 + done.count("revised")


def test_one_lapsed_calibration_does_not_stand_in_for_another(lab):
    due = "[instruments.flow]\ncalibration_due = {}\n[instruments.speed]\ncalibration_due = {}\n"
    lab.write(readings(1, preamble="Date: 2026-03-10\n"))
    lab.defaults(due.format("2026-01-31", "2027-01-31"))
    lab.run()
    lab.defaults(due.format("2027-01-31", "2026-01-31"))
    assert lab.run() == ["held"]
