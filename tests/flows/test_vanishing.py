"""`serve` and `web` while their folders are renamed, made anew or taken away."""

import shutil
import threading
import urllib.error
import urllib.request

import pytest
from register_samples import Laboratory, readings
from serve_samples import NEVER_SOON, serving
from tools import started, wait_for

from pumpreport.archive import bags, overview_checksum
from pumpreport.archive.layout import Layout
from pumpreport.batch.registrar import Registrar
from pumpreport.batch.watching import changes_in


def captured(lab):
    return len(list(Layout(lab.out).captured.glob("[0-9]*")))


def test_serve_captures_in_a_new_inbox_and_stops_when_the_archive_vanishes(tmp_path):
    lab = Laboratory(tmp_path)
    lab.write(readings(1))
    with serving(lab.inbox, "--out", lab.out, *NEVER_SOON, "--settle", "0.3s", "--port", 0) as (serve, _):
        wait_for(lambda: captured(lab) == 1, 30)
        lab.inbox.rename(tmp_path / "may")
        for pump in (2, 3):
            lab.write(readings(pump))
            wait_for(lambda pump=pump: captured(lab) == pump, 30)
        lab.out.rename(tmp_path / "away")
        lab.write(readings(4))
        said = serve.communicate(timeout=90)[1]
    assert serve.returncode == 1
    assert "is missing" in said
    assert "Traceback" not in said, said
    assert not lab.out.exists()


def test_an_output_folder_that_goes_while_its_overview_is_made_is_not_made_anew(tmp_path, monkeypatch):
    out = tmp_path / "out"
    monkeypatch.setattr(overview_checksum, "head_shown", lambda _index: shutil.rmtree(out))
    with pytest.raises(FileNotFoundError):
        Registrar(out).finish()
    assert not out.exists()


def test_a_readable_copy_makes_its_own_folders_but_not_the_output_folder(tmp_path):
    bags.write_copy(tmp_path, "reports/A/1.pdf", b"report")
    assert (tmp_path / "reports/A/1.pdf").read_bytes() == b"report"
    with pytest.raises(FileNotFoundError):
        bags.write_copy(tmp_path / "gone", "reports/A/1.pdf", b"report")


def test_the_page_refuses_while_the_archive_is_away(tmp_path):
    lab = Laboratory(tmp_path)
    lab.write(readings(1))
    lab.run()
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with started("web", lab.inbox, "--out", lab.out, "--no-browser") as web:
        try:
            address = web.stdout.readline().strip()
            lab.out.rename(tmp_path / "away")
            with pytest.raises(urllib.error.HTTPError) as refusal:
                opener.open(address, timeout=60)
            with refusal.value as answer:
                assert b"is missing" in answer.read()
            (tmp_path / "away").rename(lab.out)
            with opener.open(address, timeout=60) as answer:
                assert answer.status == 200
        finally:
            web.kill()


def seen_until(changes, path):
    seen = set()
    wait_for(lambda: seen.update(next(changes)) or path in seen, 20)
    return seen


def test_only_the_outputs_own_folders_are_passed_over(tmp_path):
    folders = ["archive", "reports", ".pumpreport-questions", ".pumpreport-captured", "archive-2026"]
    for name in folders:
        (tmp_path / name).mkdir()
    changes = changes_in(tmp_path, tmp_path, threading.Event())
    next(changes)
    for name in folders:
        (tmp_path / name / "a.csv").touch()
    assert seen_until(changes, tmp_path / "archive-2026/a.csv") == {tmp_path / "archive-2026/a.csv"}


def test_an_inbox_that_is_deleted_and_made_anew_is_watched_again(tmp_path):
    inbox = tmp_path / "in"
    inbox.mkdir()
    changes = changes_in(inbox, tmp_path / "out", threading.Event())
    next(changes)
    shutil.rmtree(inbox)
    inbox.mkdir()
    seen_until(changes, inbox)
    (inbox / "a.csv").touch()
    seen_until(changes, inbox / "a.csv")
