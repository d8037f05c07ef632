import json
import shutil
import subprocess
import zipfile

import bagit
import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, Pump, csv_text, guarantee, write_job
from tools import ROOT, file_all, invoke, ledger, pages_of

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle

WEAKER = csv_text(REDUCED_HEADER, Pump(head=40).reduced_rows())


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """An issue, its revision, a rejection, and a test out of an export."""
    folder = tmp_path_factory.mktemp("made")
    inbox = folder / "in"
    write_job(inbox, f"Serial: S1\nModel: M\nDate: 2026-02-03\n{REDUCED}", guarantee(head=60.0), name="first")
    write_job(inbox, "flow,head\n1,2", name="bad")
    write_job(
        inbox,
        csv_text("SN," + REDUCED_HEADER, [["S2", *row] for row in PUMP.reduced_rows()]),
        '[test]\nsplit_by = "SN"',
        name="many",
    )
    file_all(inbox, folder / "out")
    (inbox / "first.toml").write_text(guarantee())
    file_all(inbox, folder / "out", reason="contract amended")
    return folder


@pytest.fixture
def out(made, tmp_path):
    shutil.copytree(made, tmp_path, dirs_exist_ok=True)
    return tmp_path / "out"


def test_records_are_bags_that_other_tools_check(made):
    bags = [path.parent for path in (made / "out/archive").rglob("bagit.txt")]
    assert len(bags) == 4
    for bag in bags:
        bagit.Bag(str(bag)).validate()
        subprocess.run(
            ["sha256sum", "--quiet", "-c", "manifest-sha256.txt", "tagmanifest-sha256.txt"], cwd=bag, check=True
        )
    record = made / "out/archive/records" / ledger(made / "out")[-1]["record"] / "data"
    assert (record / "inputs/first.csv").read_bytes() == (made / "in/first.csv").read_bytes()
    assert {"weasyprint", "prefect", "pandera"} <= set(
        json.loads((record / "record.json").read_text())["environment"]["libraries"]
    )


def test_a_revision_names_what_it_replaces_and_what_changed(made):
    _, first, _, second = ledger(made / "out")
    assert (second["kind"], second["number"], second["revision"], second["replaces"]) == (
        "revision",
        first["number"],
        2,
        first["record"],
    )
    text = " ".join(pages_of((made / f"out/reports/{second['record']}.pdf").read_bytes()))
    for words in (
        f"replaces {first['record']}",
        "Reason: contract amended",
        "guarantee.head 60.0 m 50.0 m",
        "Verdict Fail Pass",
    ):
        assert words in text
    assert (made / f"out/reports/{first['record']}.pdf").exists()


def test_the_same_inputs_do_nothing_even_after_a_move(out):
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    assert {outcome.action for outcome in file_all(out.parent / "in", out)} == {"unchanged"}
    assert {path: path.read_bytes() for path in out.rglob("*") if path.is_file()} == before


def test_going_back_to_earlier_inputs_is_a_revision_too(out):
    (out.parent / "in/first.toml").write_text(guarantee(head=60.0))
    file_all(out.parent / "in", out)
    assert [(entry["revision"], entry["summary"]["verdict"]) for entry in ledger(out)[4:]] == [(3, "fail")]


def test_a_growing_export_leaves_its_older_tests_alone(out):
    with (out.parent / "in/many.csv").open("a") as export:
        export.write(csv_text("", [["S3", *row] for row in PUMP.reduced_rows()]))
    assert [o.serial for o in file_all(out.parent / "in", out) if o.action != "unchanged"] == ["S3"]
    assert b"S2" not in (out / "archive/records" / ledger(out)[-1]["record"] / "data/inputs/many-S3.csv").read_bytes()
    assert verify(out).problems == []


def test_different_tests_with_one_file_name_stay_apart(tmp_path):
    for folder, data in (("a", REDUCED), ("b", WEAKER), ("b", f"Serial: 2\n{REDUCED}")):
        file_all(write_job(tmp_path / folder, data), tmp_path / "out")
    assert [entry["kind"] for entry in ledger(tmp_path / "out")] == ["issue"] * 3


def test_a_test_id_ties_a_renamed_file_to_its_test_once(tmp_path):
    write_job(tmp_path / "in", REDUCED, '[test]\nid = "T7"', name="a")
    write_job(tmp_path / "in", WEAKER, '[test]\nid = "T7"', name="b")
    assert [[o.action for o in file_all(tmp_path / "in", tmp_path / "out")] for _ in range(2)] == [
        ["issued", "revised"],
        ["unchanged"] * 2,
    ]


def test_only_the_part_of_bench_toml_that_applies_makes_a_revision(tmp_path):
    write_job(tmp_path, f"Model: A\n{REDUCED}")
    actions = []
    for text in (
        "[models.A.pump]\nstages = 1",
        "# New\n[models.A.pump]\nstages = 1\n[models.B.pump]\nstages = 2",
        "[models.A.pump]\nstages = 2",
    ):
        (tmp_path / "bench.toml").write_text(text)
        actions += [outcome.action for outcome in file_all(tmp_path, tmp_path)]
    assert actions == ["issued", "unchanged", "revised"]


def test_users_names_stay_inside_the_output_folder(tmp_path):
    write_job(
        tmp_path / "deep/in",
        csv_text("SN," + REDUCED_HEADER, [["../../x", *row] for row in PUMP.reduced_rows()]),
        '[test]\nsplit_by = "SN"\nid = "/../C:\\\\泵 *"',
    )
    before = set(tmp_path.rglob("*"))
    (outcome,) = file_all(tmp_path / "deep/in", tmp_path / "deep/out")
    assert outcome.serial == "../../x"
    assert all(path.is_relative_to(tmp_path / "deep/out") for path in set(tmp_path.rglob("*")) - before)
    assert verify(tmp_path / "deep/out").problems == []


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
    assert file_all(write_job(tmp_path / "new", REDUCED), tmp_path)[0].action == "issued"
    assert verify(tmp_path, head).problems == []
