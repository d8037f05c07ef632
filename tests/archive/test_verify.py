import json
import shutil

import pytest
from tools import file_all, invoke, ledger

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle


def files_of(out):
    return [path for path in sorted(out.rglob("*")) if path.is_file() and not path.name.startswith(".")]


def test_a_flipped_byte_in_any_file_is_named(out):
    assert len(files_of(out)) > 50
    for path in files_of(out):
        content = path.read_bytes()
        for place in {0, len(content) // 2, len(content) - 1}:
            path.write_bytes(content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :])
            assert [
                problem for problem in verify(out).problems if problem.startswith(path.relative_to(out).as_posix())
            ], (path, place)
        path.write_bytes(content)
    assert verify(out).problems == []


def test_any_missing_or_added_file_is_named(out):
    for path in files_of(out):
        name = path.relative_to(out).as_posix()
        path.rename(path.with_name("stray"))
        problems = " ".join(verify(out).problems)
        assert f"{name}: missing" in problems
        assert "stray: added" in problems or path.name in (
            "index.html",
            "manifest-sha256.txt",
            "tagmanifest-sha256.txt",
        )
        path.with_name("stray").rename(path)


@pytest.mark.parametrize("order", [[0, 2, 1, 3], [0, 2, 3], [1, 2, 3], [0, 1, 1, 2, 3], [0, 1, 2]])
def test_entries_that_were_moved_or_removed(out, order):
    lines = (out / "archive/ledger.jsonl").read_bytes().splitlines(keepends=True)
    (out / "archive/ledger.jsonl").write_bytes(b"".join(lines[place] for place in order))
    assert invoke("verify", out).exit_code == 1
    with pytest.raises(Obstacle, match="pumpreport verify"):
        file_all(out.parent / "in", out)


def test_a_head_kept_elsewhere_catches_a_cleanly_cut_archive(out):
    head, last = invoke("verify", out).stdout.strip(), ledger(out)[-1]["record"]
    lines = (out / "archive/ledger.jsonl").read_bytes().splitlines(keepends=True)
    assert verify(out, json.loads(lines[1])["hash"]).added_since == 2
    (out / "archive/ledger.jsonl").write_bytes(b"".join(lines[:-1]))
    shutil.rmtree(out / "archive/records" / last)
    for copy in out.glob(f"reports/{last}.*"):
        copy.unlink()
    with pytest.raises(Obstacle, match="no longer has"):
        file_all(out.parent / "in/bad.csv", out)
    (out / "index.html").unlink()
    file_all(out.parent / "in/bad.csv", out)
    assert [invoke("verify", out).exit_code, invoke("verify", out, "--head", head).exit_code] == [0, 1]
