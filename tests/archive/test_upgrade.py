"""Reports that an earlier version issued. Never make the fixture anew: version 1.0.0 wrote it, from synthetic data."""

import zipfile

import pytest
from bench import guarantee
from register_samples import WEAK, Laboratory, coarse
from tools import ROOT, file_all, invoke, ledger, pages_of

from pumpreport.archive.verify import verify
from pumpreport.batch import worker
from pumpreport.batch.ledger_summary import summary_of
from pumpreport.register.decisions import ANOTHER_TEST


@pytest.fixture
def issued(tmp_path):
    """Two passes: `mains` should have failed, and `saddle` was given a best efficiency of 85.4 % for 84.0."""
    with zipfile.ZipFile(ROOT / "tests/fixtures/issued-by-1.0.0.zip") as bundle:
        bundle.extractall(tmp_path)
    return tmp_path / "in", tmp_path / "out"


def test_other_numbers_are_listed_and_only_another_verdict_fails(issued):
    _, out = issued
    same, other = invoke("replay", out, "saddle"), invoke("replay", out, "mains")
    assert (same.exit_code, "same verdict" in same.stdout) == (0, True)
    assert "runs/0/bep/efficiency_pct: archived 85.368809, now 8" in same.stdout
    assert len(same.stdout.splitlines()) < 40
    assert (other.exit_code, "VERDICT CHANGES from pass (version 1.0.0) to fail" in other.stdout) == (1, True)


def test_only_a_reason_reissues_and_only_what_changes_its_verdict(issued):
    inbox, out = issued
    assert [outcome.action for outcome in file_all(inbox, out)] == ["unchanged", "unchanged"]
    outcomes = file_all(inbox, out, reason="Judged anew after the upgrade")
    assert [(outcome.action, outcome.outcome) for outcome in outcomes] == [("revised", "fail"), ("unchanged", "pass")]
    assert ledger(out)[-1]["replaces"] == ledger(out)[0]["record"]
    text = " ".join(pages_of((out / outcomes[0].path).read_bytes()))
    assert all(words in text for words in ("Judged anew after the upgrade", "pumpreport 1.0.0", "Verdict Pass Fail"))
    assert [outcome.action for outcome in file_all(inbox, out, reason="again")] == ["unchanged", "unchanged"]
    assert "It was replaced by" in invoke("replay", out).stdout
    assert verify(out).problems == []


def test_a_log_in_which_another_version_found_other_windows_is_the_same_test(tmp_path, monkeypatch):
    lab = Laboratory(tmp_path)
    log = (ROOT / "data/witnessed.csv").read_text("utf-8")
    lab.write(log, None)
    with monkeypatch.context() as earlier:
        earlier.setattr("pumpreport.batch.writer.__version__", "1.0.0")
        earlier.setattr("pumpreport.register.fingerprints.point_marks", lambda _: ["other"])
        earlier.setattr("pumpreport.batch.ledger_summary.sha256", lambda _: "other")
        lab.run()
    lab.write(log.replace("\n", "\r\n"), None)
    assert lab.run() == ["revised"]


def test_a_test_and_its_retest_that_were_filed_as_one_are_questions(tmp_path, monkeypatch):
    lab = Laboratory(tmp_path)
    rows = [f"K1,2026-03-0{day},{row}" for day, head in ((1, WEAK), (2, 50.0)) for row in coarse(head).split()[3:]]
    lab.write("\n".join(["SN,Date,flow [m3/h],head [m]", *rows, ""]), guarantee() + '[test]\nsplit_by = "SN"')
    with monkeypatch.context() as earlier:
        earlier.setattr("pumpreport.ingest.split.starts_among", lambda *_: [0])
        earlier.setattr(worker, "summary_of", lambda *of: {k: v for k, v in summary_of(*of).items() if k != "rows"})
        earlier.setattr("pumpreport.register.rules.decide", lambda *_: ANOTHER_TEST)
        lab.run()
    assert (lab.run(), len(ledger(lab.out))) == (["held", "held"], 1)
    for name, answer in (("job-K1", "correction"), ("job-K1 (2)", "new")):
        invoke("decide", lab.out, name, "--as", answer, "--reason", "Told apart")
    assert lab.rows("verdict", "standing")[1:] == [("fail", "current"), ("pass", "current")]
