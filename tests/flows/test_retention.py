"""The private server's database does not grow for ever."""

import datetime
import sqlite3
from contextlib import closing

from serve_samples import NEVER_SOON, post_to, serving
from tools import command, inbox_of, wait_for

from pumpreport.flows.server import free_port


def test_an_old_run_vanishes_with_all_that_it_holds_and_a_younger_one_stays(tmp_path, monkeypatch):
    """Prefect takes no period under an hour, so the runs are dated back in its database."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.setenv("PREFECT_SERVER_SERVICES_DB_VACUUM_LOOP_SECONDS", "1")
    (tmp_path / ".env").write_text("PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD=PT2H\n")
    port, now = free_port(), datetime.datetime.now(datetime.UTC)
    api = f"http://127.0.0.1:{port}/api"

    def finished_run():
        flow = post_to(f"{api}/flows/", {"name": "earlier"})["id"]
        run = post_to(f"{api}/flow_runs/", {"flow_id": flow, "state": {"type": "COMPLETED"}})["id"]
        post_to(f"{api}/task_runs/", {"flow_run_id": run, "task_key": "test", "dynamic_key": "0"})
        post_to(f"{api}/artifacts/", {"flow_run_id": run, "type": "markdown", "data": "Report"})
        post_to(
            f"{api}/logs/", [{"flow_run_id": run, "name": "test", "level": 20, "message": "", "timestamp": str(now)}]
        )
        return run

    folders = [inbox_of(tmp_path, 1), "--out", tmp_path / "out"]
    with serving(*folders, *NEVER_SOON, "--private", "--port", port, cwd=tmp_path):
        old, young = finished_run(), finished_run()
        with closing(sqlite3.connect(next(tmp_path.rglob("prefect.db")), timeout=60)) as database:

            def rows_of(run):
                places = ["flow_run WHERE id", *(f"{one} WHERE flow_run_id" for one in ("task_run", "artifact", "log"))]
                return [
                    database.execute(f"SELECT count(*) FROM {place} = ?", [run]).fetchall()[0][0] for place in places
                ]

            assert rows_of(old) == [1, 1, 1, 1]
            with database:
                for run, hours in ((old, 2.1), (young, 1.9)):
                    ended = f"{now - datetime.timedelta(hours=hours):%Y-%m-%d %H:%M:%S.%f}"
                    database.execute("UPDATE flow_run SET end_time = ? WHERE id = ?", (ended, run))
            wait_for(lambda: rows_of(old) == [0, 0, 0, 0], 30)
            assert rows_of(young) == [1, 1, 1, 1]


def test_a_period_that_prefect_refuses_is_told_in_a_line(tmp_path, on_prefect, monkeypatch):
    monkeypatch.setenv("PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD", "PT5M")
    done = command("serve", inbox_of(tmp_path, 1), "--out", tmp_path / "out", *NEVER_SOON)
    assert (done.returncode, "retention_period: Input should be greater than 1 hour" in done.stderr) == (1, True)
