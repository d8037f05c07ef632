"""Windows and macOS cannot be run here, so their errors and habits are injected."""

import errno
import ntpath
import os
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import pytest
from bench import REDUCED, evaluate
from filelock import FileLock
from PIL import Image
from register_samples import Laboratory, readings
from tools import file_all, ledger

from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import between_writes
from pumpreport.archive.verify import verify
from pumpreport.base import disk
from pumpreport.batch.registrar import Registrar


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(disk, "_PAUSES", (0, 0, 0))
    lab = Laboratory(tmp_path)
    lab.write(readings(1))
    return lab


def in_use(monkeypatch, method, name, times):
    """As Python reports it there: EACCES, and no `winerror`."""
    real, left = getattr(Path, method), [times]

    def refusing(path, *arguments):
        if path.name == name and left[0]:
            left[0] -= 1
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(path, *arguments)

    monkeypatch.setattr(Path, method, refusing)
    return left


@pytest.mark.parametrize(("method", "name"), [("read_bytes", "job.csv"), ("rename", "bag"), ("replace", ".partial")])
def test_a_virus_scanner_holds_a_file_for_a_moment(lab, monkeypatch, method, name):
    left = in_use(monkeypatch, method, name, 2)
    assert (lab.run(), left, verify(lab.out).problems) == (["issued"], [0], [])


def test_a_file_that_the_bench_holds_open_is_not_rejected(lab, monkeypatch):
    left = in_use(monkeypatch, "read_bytes", "job.csv", 1000)
    assert [outcome.action for outcome in Registrar(lab.out).survey([lab.inbox], settle=1e-9)] == ["waiting"]
    (outcome,) = file_all(lab.inbox, lab.out)
    assert (outcome.action, "close any program" in outcome.note, ledger(lab.out)) == ("lost", True, [])
    left[0] = 0
    assert lab.run() == ["issued"]


def test_a_logo_on_another_drive(tmp_path, monkeypatch):
    Image.new("RGB", (60, 20)).save(tmp_path / "logo.png")
    monkeypatch.setattr(os.path, "relpath", lambda *_: ntpath.relpath("D:/logo.png", "C:/inbox"))
    assert evaluate(tmp_path / "in", REDUCED, '[report]\nlogo = "../logo.png"').status == "evaluated"


def test_a_reader_takes_the_lock_whose_file_was_deleted_on_release(lab):
    lab.run()
    layout, taken = Layout(lab.out), []
    layout.lock.unlink(missing_ok=True)

    def write():
        try:
            with FileLock(layout.lock, timeout=0):
                taken.append(True)
        except TimeoutError:
            taken.append(False)

    with between_writes(layout):
        writer = threading.Thread(target=write)
        writer.start()
        writer.join()
    assert taken == [False]


def test_on_macos_the_ledger_is_flushed_through_to_the_drive(lab, monkeypatch):
    flushed = set()
    recorder = SimpleNamespace(fcntl=lambda descriptor, command: flushed.add((os.fstat(descriptor).st_ino, command)))
    monkeypatch.setattr(disk, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", recorder)
    lab.run()
    assert ((lab.out / "archive/ledger.jsonl").stat().st_ino, 51) in flushed  # F_FULLFSYNC
