"""An inbox as it really lives: files are renamed, overwritten, and arrive in any order."""

import shutil

import pytest
from bench import PUMP, REDUCED, REDUCED_HEADER, csv_text, guarantee, write_job
from tools import file_all

from pumpreport.archive.verify import verify
from pumpreport.base.errors import Obstacle

WEAKER = REDUCED.replace("61,", "60.5,")


@pytest.fixture
def inbox(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def actions(inbox, path="", **options):
    return [outcome.action for outcome in file_all(inbox / path, inbox.parent / "out", **options)]


def test_a_moved_test_is_unchanged_and_can_still_be_revised(inbox):
    write_job(inbox / "week1", REDUCED, guarantee())
    assert actions(inbox) == ["issued"]
    (inbox / "week1").rename(inbox / "done")
    for suffix in ("csv", "toml"):
        (inbox / f"done/job.{suffix}").rename(inbox / f"done/final.{suffix}")
    assert actions(inbox) == ["unchanged"]
    (inbox / "done/final.toml").write_text(guarantee(head=60.0))
    assert actions(inbox) == ["revised"]


def test_a_late_sheet_revises_its_test_and_a_broken_or_lost_one_does_not(inbox):
    write_job(inbox, REDUCED)
    assert actions(inbox) == ["issued"]
    (inbox / "order.toml").write_text('data = "job.csv"\n' + guarantee())
    assert actions(inbox) == ["revised"]
    (inbox / "order.toml").write_text('data = "job.csv\n' + guarantee())
    assert actions(inbox) == ["rejected"]
    (inbox / "order.toml").unlink()
    assert actions(inbox) == ["unchanged"]


def test_a_subfolder_alone_does_not_strip_its_reports_of_their_guarantee(inbox):
    (inbox / "bench.toml").write_text(guarantee())
    write_job(inbox / "may", REDUCED)
    assert [actions(inbox), actions(inbox, "may")] == [["issued"], ["unchanged"]]


def test_one_file_that_the_bench_overwrites(inbox):
    seen = []
    for text, reason in (("A", None), ("B", None), ("A", None), ("8", "serial misread")):
        write_job(inbox, f"Serial: {text}\n{WEAKER if text in 'B8' else REDUCED}")
        seen += actions(inbox, reason=reason)
    assert seen == ["issued", "issued", "unchanged", "issued"]


def test_a_copied_sheet_of_another_day_is_another_test(inbox):
    write_job(inbox, REDUCED, '[test]\nid = "T7"\ndate = 2026-03-01', name="a")
    write_job(inbox, WEAKER, '[test]\nid = "T7"\ndate = 2026-03-09', name="b")
    assert actions(inbox) == ["issued", "issued"]


def export(day, tests):
    rows = [[serial, date, *row] for serial, date in tests for row in PUMP.reduced_rows()]
    return f"Exported: {day} 18:00\n" + csv_text("SN,Date," + REDUCED_HEADER, rows)


def test_daily_exports_repeat_no_test_and_merge_no_retest(inbox):
    (inbox / "bench.toml").write_text('[test]\nsplit_by = "SN"')
    write_job(inbox, export("2026-03-01", [("K1", "2026-03-01")]), name="0301")
    assert actions(inbox) == ["issued"]
    write_job(inbox, export("2026-03-02", [("K1", "2026-03-01"), ("K2", "2026-03-02")]), name="0302")
    assert actions(inbox) == ["unchanged", "unchanged", "issued"]
    write_job(inbox, export("2026-03-09", [("K1", "2026-03-01"), ("K1", "2026-03-09")]), name="0309")
    assert actions(inbox, "0309.csv") == ["unchanged", "issued"]


def test_a_rejection_is_not_repeated_for_a_comment(inbox):
    write_job(inbox, "junk")
    (inbox / "bench.toml").write_text("[laboratory]")
    assert actions(inbox) == ["rejected"]
    (inbox / "bench.toml").write_text("# ours\n[laboratory]")
    assert actions(inbox) == ["unchanged"]


def test_a_deleted_copy_comes_back_but_a_wiped_archive_does_not_verify(inbox):
    out = inbox.parent / "out"
    write_job(inbox, REDUCED)
    actions(inbox)
    next(out.glob("reports/*.pdf")).unlink()
    assert (actions(inbox), verify(out).problems) == (["unchanged"], [])
    for folder in ("archive", "reports"):
        shutil.rmtree(out / folder)
    (out / "index.html").unlink()
    assert verify(out).problems == ["archive/ledger.jsonl: missing"]


def test_a_users_own_reports_folder_is_not_taken_over(inbox):
    write_job(inbox / "reports", REDUCED)
    with pytest.raises(Obstacle, match="did not write"):
        file_all(inbox, inbox)
