"""The archive notices when it is not the one it was, and no number is given twice."""

import os
import shutil

import pytest
from bench import guarantee
from register_samples import APPROVAL, NUMBERS, Laboratory, readings
from tools import command, invoke, ledger

from pumpreport.archive.continuity import ArchiveChanged, Lookout
from pumpreport.archive.layout import Layout
from pumpreport.archive.remembered_head import Memory
from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle
from pumpreport.batch.writer import Writer


def add(lab, pump):
    lab.write(readings(pump, serial=f"S{pump}"), name=f"p{pump}")
    return lab.run()


def restore(lab):
    shutil.rmtree(lab.out)
    shutil.copytree(lab.root / "backup", lab.out)


def numbers(lab):
    return [number for (number,) in lab.rows("number")]


@pytest.fixture
def lab(tmp_path):
    """TR-001 is in the backup, and TR-002 is not."""
    lab = Laboratory(tmp_path)
    lab.defaults(NUMBERS)
    add(lab, 1)
    shutil.copytree(lab.out, tmp_path / "backup")
    add(lab, 2)
    return lab


def test_a_missing_archive_is_not_begun_anew_until_a_person_says_so(lab):
    shutil.rmtree(lab.out)
    with pytest.raises(ArchiveChanged, match="missing"):
        lab.run()
    assert not lab.out.exists()
    assert invoke("resume", lab.out, "--afresh").exit_code == 0
    lab.run()
    assert numbers(lab) == ["TR-001", "TR-002"]


def test_afresh_is_no_way_around_the_record(lab):
    restore(lab)
    with pytest.raises(Obstacle, match="still holds an archive"):
        invoke("resume", lab.out, "--afresh")


def test_a_restored_backup_goes_on_past_the_numbers_and_revisions_sent(lab):
    lab.write(readings(1, serial="S1"), guarantee(head=60.0), name="p1")
    lab.run(reason="The contract says 60 m")
    restore(lab)
    with pytest.raises(ArchiveChanged, match="shorter"):
        lab.run()
    assert "shorter" in invoke("verify", lab.out).stderr
    done = invoke("resume", lab.out, "--reason", "The disk failed", "--by", "Li")
    assert done.stdout.split() == ["TR-001-r2", "TR-002", "TR-002-r1"]
    lab.run(reason="The contract says 60 m")
    assert sorted(lab.rows("id")) == [("TR-001-r1",), ("TR-001-r3",), ("TR-003-r1",)]
    assert verify(lab.out).problems == []
    assert invoke("replay", lab.out).exit_code == 0
    assert "The disk failed (Li)" in (lab.out / "index.html").read_text()


def test_a_second_restore_of_the_same_backup_forgets_nothing(lab):
    for _ in range(2):
        restore(lab)
        invoke("resume", lab.out, "--reason", "Restored")
        lab.run()
    assert numbers(lab) == ["TR-001", "TR-004"]


def test_an_archive_lost_for_good_goes_on_in_an_empty_folder(lab):
    shutil.rmtree(lab.out)
    lab.out.mkdir()
    invoke("resume", lab.out, "--reason", "There is no backup")
    lab.run()
    assert numbers(lab) == ["TR-003", "TR-004"]


def test_a_new_machine_is_told_the_last_number(lab, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.root / "new-machine"))
    restore(lab)
    with pytest.raises(Obstacle, match="in full"):
        invoke("resume", lab.out, "--reason", "A new computer", "--after", "41")
    invoke("resume", lab.out, "--reason", "A new computer", "--after", "TR-041")
    lab.run()
    assert numbers(lab) == ["TR-001", "TR-042"]


def test_another_archive_is_refused_though_it_is_longer(lab):
    other = Laboratory(lab.root / "other")
    for pump in (5, 6, 7):
        add(other, pump)
    shutil.rmtree(lab.out)
    other.out.rename(lab.out)
    with pytest.raises(ArchiveChanged, match="not the one it was"):
        lab.run()


def test_what_a_second_machine_added_is_accepted_and_remembered(lab, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("XDG_STATE_HOME", str(lab.root / "second-machine"))
        add(lab, 3)
    assert lab.run() == ["unchanged"] * 3
    assert "TR-003" in Memory(lab.out).names()


def test_an_open_writer_notices_the_loss_of_another_writers_entry(lab):
    shutil.rmtree(lab.root / "backup")
    shutil.copytree(lab.out, lab.root / "backup")
    writer = Writer(lab.out)
    writer.refresh_index()
    add(lab, 3)
    restore(lab)
    with pytest.raises(ArchiveChanged):
        writer.refresh_index()


def test_an_approval_stops_too(lab):
    lab.defaults(APPROVAL)
    add(lab, 3)
    shutil.rmtree(lab.root / "backup")
    shutil.copytree(lab.out, lab.root / "backup")
    invoke("approve", lab.out, "S3", "--by", "Li")
    restore(lab)
    with pytest.raises(ArchiveChanged):
        invoke("approve", lab.out, "S3", "--by", "Li")


def test_a_repair_on_another_machine_is_no_loss(lab, monkeypatch):
    lookout, path = Lookout(Layout(lab.out)), Layout(lab.out).ledger
    lookout.check()
    path.write_bytes(path.read_bytes()[:-30])
    lookout.check()
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("XDG_STATE_HOME", str(lab.root / "second-machine"))
        invoke("repair", lab.out)
    lookout.check()
    assert lab.run() == ["unchanged", "issued"]


def test_a_repair_does_not_hide_that_a_torn_backup_is_shorter(lab):
    restore(lab)
    path = Layout(lab.out).ledger
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ArchiveChanged):
        invoke("repair", lab.out)
    invoke("resume", lab.out, "--reason", "Restored")
    lab.run()
    assert numbers(lab) == ["TR-003", "TR-004"]


def test_without_running_numbers_a_deleted_folder_is_begun_anew(tmp_path):
    lab = Laboratory(tmp_path)
    add(lab, 1)
    shutil.rmtree(lab.out)
    Lookout(Layout(lab.out)).check()
    assert lab.run() == ["issued"]


def test_a_state_folder_that_cannot_be_written_stops_nothing_and_is_told(lab, monkeypatch, caplog):
    (lab.root / "a-file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(lab.root / "a-file"))
    assert add(lab, 3)[-1] == "issued"
    assert caplog.text.count("cannot be written") == 1


def test_a_lookout_binds_the_commands_it_starts_even_without_numbers_or_a_state_folder(tmp_path, monkeypatch):
    (tmp_path / "a-file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "a-file"))
    lab = Laboratory(tmp_path)
    add(lab, 1)
    with Lookout(Layout(lab.out)).on_guard():
        shutil.rmtree(lab.out)
        assert "is missing" in command("run", lab.inbox, "--out", lab.out, env=os.environ).stderr
    assert ledger(lab.out) == []
    assert not lab.out.exists()
