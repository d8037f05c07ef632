import json
import shutil
import subprocess
import zipfile

import bagit
import pytest
from bench import write_job
from register_samples import readings
from tools import ROOT, file_all, invoke, ledger

from pumpreport.archive.verify import verify


def test_replay_needs_no_inputs_and_shows_each_difference(out, monkeypatch):
    shutil.rmtree(out.parent / "in")
    assert invoke("replay", out).stdout.splitlines() == [f"{entry['record']}: same result" for entry in ledger(out)]
    monkeypatch.setattr("pumpreport.reduction.reducer.DEFAULT_TEMPERATURE", 60.0)
    replayed = invoke("replay", out, "S1")
    assert (replayed.exit_code, "runs/0/bep/efficiency_pct: archived 76.0" in replayed.stdout) == (1, True)


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ([], 3),
        (["--serial", "s1"], 2),
        (["--model", "M", "--verdict", "fail"], 1),
        (["--verdict", "rejected"], 1),
        (["--date", "2026-02-03"], 2),
        (["--until", "2026-02-02"], 0),
        (["--since", "2026-02-04"], 1),
    ],
)
def test_list(made, options, count):
    assert (
        len([json.loads(line) for line in invoke("list", made / "out", "--json", *options).stdout.splitlines()])
        == count
    )


def test_an_export_proves_itself_by_its_own_instructions(made, tmp_path):
    record = ledger(made / "out")[1]["record"]
    assert invoke("export", made / "out", record, "-o", tmp_path / "one.zip").exit_code == 0
    with zipfile.ZipFile(tmp_path / "one.zip") as bundle:
        bundle.extractall(tmp_path)
    bagit.Bag(str(tmp_path / record)).validate()
    readme = (tmp_path / "README.txt").read_text()
    script = readme[readme.index("   head=$(cat") : readme.index("   done") + 7]
    hashes = subprocess.run(
        ["sh", "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout.split()
    assert hashes[-1] == verify(made / "out").head
    assert "has been replaced" in readme


def test_the_committed_archive_of_format_1_verifies_and_replays(tmp_path):
    """Never make this fixture anew: it stands for the archives that users have."""
    with zipfile.ZipFile(ROOT / "tests/fixtures/archive-format-1.zip") as bundle:
        bundle.extractall(tmp_path)
    head = (ROOT / "tests/fixtures/archive-format-1.head").read_text()
    assert invoke("verify", tmp_path, "--head", head).exit_code == 0
    replayed = invoke("replay", tmp_path)
    assert (replayed.exit_code, replayed.stdout.count("same result")) == (0, 4), replayed.stdout
    assert file_all(write_job(tmp_path / "new", readings(1)), tmp_path)[0].action == "issued"
    assert verify(tmp_path, head).problems == []
