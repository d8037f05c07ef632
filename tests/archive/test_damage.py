"""Damage stays local, and a repair hides nothing."""

import shutil
import zipfile

import pytest
from bench import guarantee
from register_samples import NUMBERS, Laboratory, readings
from tools import ROOT, invoke, ledger

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle


@pytest.fixture
def lab(tmp_path):
    lab = Laboratory(tmp_path)
    lab.defaults(NUMBERS)
    lab.write(readings(1), name="a")
    lab.write(readings(2), name="b")
    lab.run()
    return lab


def test_a_lost_record_stops_no_other_report_nor_its_own_revision(lab):
    shutil.rmtree(lab.out / "archive/records/TR-001-r1")
    lab.write(readings(1), guarantee(head=60.0), name="a")
    lab.write(readings(3), name="c")
    assert lab.run(reason="The contract says 60 m") == ["revised", "unchanged", "issued"]
    assert all("TR-001-r1" in problem for problem in verify(lab.out).problems)
    assert invoke("repair", lab.out).exit_code == 1


def test_a_torn_line_locks_no_reading_and_is_set_aside_whole(lab, tmp_path):
    path = lab.out / "archive/ledger.jsonl"
    first, second = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(first + second[:200])
    assert lab.rows("id") == [("TR-001-r1",)]
    assert invoke("export", lab.out, "TR-001", "-o", tmp_path / "one.zip").exit_code == 0
    with pytest.raises(Obstacle, match="pumpreport repair"):
        lab.run()
    assert invoke("repair", lab.out).exit_code == 0
    aside = lab.out / "archive/events/repair-2/data/set-aside"
    assert (aside / "torn-line").read_bytes() == second[:200]
    assert (aside / "archive/records/TR-002-r1/data/report.pdf").exists()
    assert (lab.run(), verify(lab.out).problems) == (["unchanged", "issued"], [])
    assert lab.rows("number") == [("TR-001",), ("TR-003",)]  # the second may have been sent out


@pytest.mark.parametrize("name", ["reports/TR-001-r1.pdf", "archive/records/TR-001-r1/data/report.pdf"])
def test_a_file_and_its_copy_restore_each_other(lab, name):
    sound = (lab.out / name).read_bytes()
    (lab.out / name).chmod(0o644)
    (lab.out / name).write_bytes(b"edited")
    assert invoke("repair", lab.out).exit_code == 0
    assert ((lab.out / name).read_bytes(), verify(lab.out).problems) == (sound, [])
    assert (lab.out / "archive/events/repair-3/data/set-aside" / name).read_bytes() == b"edited"
    invoke("repair", lab.out)
    assert [entry["kind"] for entry in ledger(lab.out)] == ["issue", "issue", "repair"]


def test_a_mended_rejection_is_closed_in_the_overview(lab):
    lab.write(readings(1), "[guarantee", name="a")
    lab.run()
    assert 'a-rejected-3.txt","open":true' in (lab.out / "index.html").read_text()
    lab.write(readings(1), name="a")
    assert lab.run() == ["unchanged", "unchanged"]
    assert 'a-rejected-3.txt","open":false' in (lab.out / "index.html").read_text()


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_archives_of_each_format_export_and_take_new_entries(tmp_path, number):
    """Never make these fixtures anew: they stand for the archives that users have."""
    lab = Laboratory(tmp_path)
    with zipfile.ZipFile(ROOT / f"tests/fixtures/archive-format-{number}.zip") as bundle:
        bundle.extractall(lab.out)
    head = (ROOT / f"tests/fixtures/archive-format-{number}.head").read_text()
    assert (verify(lab.out, head).problems, invoke("replay", lab.out).exit_code) == ([], 0)
    rows = lab.rows("id", "standing")
    for record, _ in rows:
        assert invoke("export", lab.out, record, "-o", tmp_path / f"{record}.zip").exit_code == 0
    current = next(record for record, standing in rows if standing == "current")
    assert invoke("withdraw", lab.out, current, "--reason", "A trial").exit_code == 0
    lab.defaults(NUMBERS)
    lab.write(readings(77))
    assert (lab.run(), verify(lab.out, head).problems) == (["issued"], [])


@pytest.mark.parametrize(("cut", "kinds"), [(1, ["withdrawal", "repair"]), (30, ["repair", "withdrawal"])])
def test_a_torn_withdrawal_puts_no_report_back_in_force(lab, tmp_path, cut, kinds):
    invoke("withdraw", lab.out, "TR-001", "--reason", "The gauge was faulty")
    path = lab.out / "archive/ledger.jsonl"
    path.write_bytes(path.read_bytes()[:-cut])
    invoke("export", lab.out, "TR-001", "-o", tmp_path / "one.zip")
    with zipfile.ZipFile(tmp_path / "one.zip") as bundle:
        assert "DAMAGED" in bundle.read("README.txt").decode()
    assert invoke("repair", lab.out).exit_code == 0
    assert lab.rows("standing", "withdrawn_for") == [("withdrawn", "The gauge was faulty"), ("current", None)]
    assert ([entry["kind"] for entry in ledger(lab.out)][2:], verify(lab.out).problems) == (kinds, [])
    invoke("repair", lab.out)
    assert verify(lab.out).problems == []


def test_a_list_tells_of_a_last_line_that_is_wholly_gone(lab):
    path = lab.out / "archive/ledger.jsonl"
    assert "Warning" not in invoke("list", lab.out).stderr
    path.write_bytes(path.read_bytes().splitlines(keepends=True)[0])
    assert "no longer has" in invoke("list", lab.out).stderr
