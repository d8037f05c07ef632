import json
import subprocess

import bagit
from bench import PUMP, REDUCED, REDUCED_HEADER, Pump, csv_text, guarantee, write_job
from tools import file_all, ledger, pages_of

from pumpreport.archive.verify import verify

WEAKER = csv_text(REDUCED_HEADER, Pump(head=40).reduced_rows())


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
        "Guarantee: Head 60.0 m 50.0 m",
        "Verdict Fail Pass",
    ):
        assert words in text
    assert (made / f"out/reports/{first['record']}.pdf").exists()


def test_the_same_inputs_do_nothing_even_after_a_move(out):
    def files():
        return {path: path.read_bytes() for path in out.rglob("*") if path.is_file() and "last-pass" not in path.name}

    before = files()
    assert {outcome.action for outcome in file_all(out.parent / "in", out)} == {"unchanged"}
    assert files() == before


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


def test_one_id_on_wholly_other_readings_replaces_nothing(tmp_path):
    write_job(tmp_path / "in", REDUCED, '[test]\nid = "T7"', name="a")
    write_job(tmp_path / "in", WEAKER, '[test]\nid = "T7"', name="b")
    assert [[o.action for o in file_all(tmp_path / "in", tmp_path / "out")] for _ in range(2)] == [
        ["issued", "issued"],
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
