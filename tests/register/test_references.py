"""A reference in the inbox and in the archive."""

import io
import json
import shutil

import pypdf
import pytest
from model_samples import HEADER, MODEL, curve_rows, without_a_pdf, write_test
from tools import file_all, invoke, ledger

MODELS = f"""
[models."{MODEL}".reference]
data = "curves/own.csv"
head = "-5 %"
decides = true
[models.OTHER.reference]
data = "curves/other.csv"
[models.THIRD.reference]
data = "curves/not-there.csv"
"""


def curves(casting=1.0):
    return "\n".join([HEADER, *curve_rows(250, casting)])


@pytest.fixture
def inbox(tmp_path):
    write_test(tmp_path / "in", "P1", 250)
    (tmp_path / "in/curves").mkdir()
    (tmp_path / "in/curves/own.csv").write_text(curves())
    (tmp_path / "in/curves/other.csv").write_text("no table at all, 1, 2")
    (tmp_path / "in/bench.toml").write_text(MODELS)
    return tmp_path / "in"


def run(inbox, **options):
    return [(one.action, one.outcome) for one in file_all(inbox, inbox.parent / "out", without_a_pdf, **options)]


def test_it_is_no_test_and_only_the_models_own_is_archived_and_embedded(inbox):
    out = inbox.parent / "out"
    (outcome,) = file_all(inbox, out)
    assert outcome.outcome == "pass"
    assert {file.name for file in out.glob("archive/records/*/data/inputs/*")} == {"P1.csv", "bench.toml", "own.csv"}
    embedded = set(pypdf.PdfReader(io.BytesIO((out / outcome.path).read_bytes())).attachments)
    assert embedded == {"P1.csv", "own.csv", "sheet.json", "result.json"}
    shutil.rmtree(inbox)
    assert invoke("replay", out).stdout.splitlines() == [f"{ledger(out)[0]['record']}: same result"]


def test_renewing_it_revises_nothing_until_a_reason_is_given(inbox):
    run(inbox)
    (inbox / "curves/own.csv").write_text(curves(1.1))
    (outcome,) = file_all(inbox, inbox.parent / "out")
    assert (outcome.action, outcome.outcome) == ("unchanged", "pass")
    assert "--reason" in outcome.note
    assert run(inbox, reason="New type test") == [("revised", "fail")]
    record = inbox.parent / "out/archive/records" / ledger(inbox.parent / "out")[-1]["record"]
    changes = json.loads((record / "data/record.json").read_text())["issue"]["changes"]
    assert [change["name"] for change in changes] == ["verdict", "curves/own.csv"]
    assert run(inbox, reason="Again") == [("unchanged", "fail")]


@pytest.mark.parametrize("before", [None, "", '[pump]\nspeed = "2900 rpm"\n'])
def test_nor_does_giving_a_model_its_first_reference(inbox, before):
    shutil.move(inbox / "curves", inbox.parent)
    (inbox / "bench.toml").unlink()
    if before is not None:
        (inbox / "bench.toml").write_text(before or "[laboratory]\n")
    run(inbox)
    shutil.move(inbox.parent / "curves", inbox)
    (inbox / "bench.toml").write_text(("" if before is None else before or "[laboratory]\n") + MODELS)
    assert run(inbox) == [("unchanged", "evaluated")]


def test_a_lost_reference_rejects_only_new_tests_and_only_until_it_is_back(inbox):
    run(inbox)
    (inbox / "curves/own.csv").unlink()
    write_test(inbox, "P2", 250, 0.99)
    assert run(inbox) == [("unchanged", "pass"), ("rejected", "rejected")]
    (inbox / "curves/own.csv").write_text(curves())
    assert run(inbox) == [("unchanged", "pass"), ("issued", "pass")]


def test_a_lower_reference_turns_no_failure_into_a_pass_along_with_another_change(inbox):
    (inbox / "curves/own.csv").write_text(curves(1.1))
    run(inbox)
    (inbox / "curves/own.csv").write_text(curves())
    (inbox / "bench.toml").write_text('[laboratory]\nname = "Renamed"\n' + MODELS)
    assert run(inbox) == [("held", "fail")]
