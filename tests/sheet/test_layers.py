import pytest
from bench import RAW, REDUCED, RIG, codes, write_job

import pumpreport

BENCH = (
    RIG
    + '[guarantee]\ngrade = "1B"\n[models."A 100".guarantee]\nflow = "100 m3/h"\nhead = "50 m"\n'
    + '[models.B.guarantee]\nflow = "100 m3/h"\nhead = "60 m"'
)


def test_a_production_bench_needs_no_sheet_for_each_pump(tmp_path):
    (tmp_path / "bench.toml").write_text(BENCH)
    for name, model in (("a", "a100"), ("b", "B"), ("c", "C")):
        write_job(tmp_path / "may", f"Model: {model}\nSerial: 007\nDate: 2026-05-01\n{RAW}", name=name)
    write_job(tmp_path / "may", f"Model: B\n{RAW}", '[guarantee]\nhead = "50 m"', name="d")
    a, b, c, d = pumpreport.evaluate_all(tmp_path)
    assert [one.verdict for one in (a, b, c, d)] == ["pass", "fail", None, "pass"]
    assert (a.pump.serial, str(a.test.date), a.acceptance.grade, codes(c)) == (
        "007",
        "2026-05-01",
        "1B",
        {"model-unknown"},
    )


def test_defaults_end_at_the_root_of_the_inbox_and_faults_name_their_file(tmp_path):
    (tmp_path / "bench.toml").write_text("[bench]\n\ninlet_diameter = 100")
    write_job(tmp_path / "inbox", REDUCED)
    assert pumpreport.evaluate(tmp_path / "inbox").status == "evaluated"
    assert [(f.file, f.line) for f in pumpreport.evaluate(tmp_path).findings] == [("../bench.toml", 3)]


def test_which_files_are_jobs(tmp_path):
    for name in ("named", "plain", "~$lock", ".hidden"):
        write_job(tmp_path, REDUCED, name=name)
    (tmp_path / "first.toml").write_text('data = "named.csv"')
    (tmp_path / "orphan.toml").write_text('data = "gone.csv"')
    (tmp_path / "README.txt").write_text("")
    assert {r.id: r.status for r in pumpreport.evaluate_all(tmp_path)} == {
        "first": "evaluated",
        "orphan": "rejected",
        "plain": "evaluated",
    }
    assert pumpreport.evaluate(tmp_path / "named.csv").id == "first"
    with pytest.raises(ValueError, match="exactly one"):
        pumpreport.evaluate(tmp_path)
