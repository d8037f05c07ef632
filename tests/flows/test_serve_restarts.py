"""`serve` on a PC that is killed and started again."""

import datetime
import socket
import sqlite3
from contextlib import closing, suppress

import httpx
import psutil
from filelock import FileLock
from serve_samples import NEVER_SOON, post_to, serving
from tools import all_gone, command, inbox_of, wait_for

from pumpreport.archive.layout import Layout
from pumpreport.flows.server import free_port


def passes_of(serve):
    with suppress(psutil.NoSuchProcess):
        return [
            one for one in serve.children() if {"pumpreport.flows.pass_process", "prefect.engine"} & {*one.cmdline()}
        ]
    return []


def test_the_private_server_is_closed_local_and_forgetful_and_a_pass_ends_with_serve(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    monkeypatch.delenv("PREFECT_API_URL")
    port, folders = free_port(), [inbox_of(tmp_path, 1), "--out", tmp_path / "out"]
    archive = FileLock(Layout(tmp_path / "out").lock)
    with socket.socket() as silent, httpx.Client(base_url=f"http://127.0.0.1:{port}/api", trust_env=False) as api:
        silent.bind(("127.0.0.1", 0))
        (tmp_path / ".env").write_text(
            f"PREFECT_SERVER_API_AUTH_STRING=lab:secret\nPREFECT_API_URL=http://127.0.0.1:{silent.getsockname()[1]}/api\n"
        )
        with serving(*folders, *NEVER_SOON, "--private", "--port", port, cwd=tmp_path) as (serve, said):
            archive.acquire()  # so that no run can end by itself
            assert "Using a private Prefect server" in said
            assert api.post("/flow_runs/filter", timeout=60).status_code == 401
            settings = api.get("/admin/settings", auth=("lab", "secret"), timeout=60).json()
            vacuum = settings["server"]["services"]["db_vacuum"]
            assert ("flow_runs" in vacuum["enabled"], vacuum["retention_period"]) == (True, "P30D")
            children = wait_for(lambda: passes_of(serve), 30)  # the first verification, which is due at once
            running = {"flow_runs": {"state": {"type": {"any_": ["RUNNING"]}}}}
            wait_for(lambda: api.post("/flow_runs/count", json=running, auth=("lab", "secret"), timeout=60).json() == 1)
            assert not all_gone(children)
            family = serve.children(recursive=True)
    wait_for(lambda: all_gone(children), 5)
    archive.release()
    wait_for(lambda: all_gone(family), 20)
    assert (len(list((tmp_path / "state").rglob("prefect.db"))), (tmp_path / "out/.prefect").exists()) == (1, False)


def test_a_restart_takes_up_where_the_kill_left_off(tmp_path, on_prefect, tmp_path_factory):
    arguments = [inbox_of(tmp_path, 1), "--out", tmp_path / "restarted", *NEVER_SOON]
    now = datetime.datetime.now(datetime.UTC)
    with httpx.Client(base_url=on_prefect, trust_env=False, timeout=60) as api:

        def post(path, **body):
            return post_to(on_prefect + path, body)

        def state_of(run):
            return api.get(f"/flow_runs/{run['id']}").json().get("state_type")

        def late(deployment, hours):
            details = {"scheduled_time": (now - datetime.timedelta(hours=hours)).isoformat()}
            state = {"type": "SCHEDULED", "state_details": details}
            return post(f"/deployments/{deployment['id']}/create_flow_run", state=state)

        def deployed():
            ours = post("/deployments/filter", deployments={"name": {"like_": "restarted-"}})
            return sorted(ours, key=lambda deployment: "paths" in deployment["parameters"])

        with serving(*arguments) as (serve, _):
            wait_for(lambda: passes_of(serve), 30)
        checks, passes = deployed()
        of_checks = {"deployment_id": {"any_": [checks["id"]]}, "state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
        (killed,) = post("/flow_runs/filter", flow_runs=of_checks)

        # While the PC was off: three passes fell due, and the last verification became 20 hours old.
        missed, by_hand, verified = [late(passes, hours) for hours in (3, 2, 1)], late(passes, 0.5), late(checks, 20)
        post(f"/flow_runs/{verified['id']}/set_state", state={"type": "COMPLETED"}, force=True)
        last = now - datetime.timedelta(hours=20)
        (path,) = tmp_path_factory.getbasetemp().glob("prefect[0-9]/prefect.db")
        with closing(sqlite3.connect(path, timeout=60)) as database, database:  # the API lets no client set these
            database.executemany("UPDATE flow_run SET auto_scheduled = 1 WHERE id = ?", [(r["id"],) for r in missed])
            stamp = f"{last:%Y-%m-%d %H:%M:%S.%f}"
            database.execute("UPDATE flow_run SET start_time = ? WHERE id = ?", (stamp, verified["id"]))

        with serving(*arguments):
            assert state_of(killed) == "CRASHED"
            (schedule,) = deployed()[0]["schedules"]
            assert datetime.datetime.fromisoformat(schedule["schedule"]["anchor_date"]) == last
            wait_for(lambda: state_of(missed[0]) != "SCHEDULED", 30)
            assert [state_of(run) is not None for run in (*missed, by_hand)] == [True, False, False, True]
            second = command("serve", *arguments)
            assert (second.returncode, "Another `pumpreport serve`" in second.stderr) == (1, True)


def test_a_cancelled_run_ends_a_killed_one_crashes_and_a_stop_pauses_until_the_next_start(tmp_path, on_prefect):
    inbox, out = inbox_of(tmp_path, 1), tmp_path / "cancelled"
    (inbox / "pyproject.toml").write_text("[tool.prefect\n")  # `serve` starts in the inbox, and must not read this
    arguments = [".", "--out", out, "--every", "100d"]

    def deployed():
        return post_to(f"{on_prefect}/deployments/filter", {"deployments": {"name": {"like_": "cancelled-"}}})

    def runs_in(state):
        where = {"deployment_id": {"any_": [one["id"] for one in deployed()]}, "state": {"type": {"any_": [state]}}}
        return post_to(f"{on_prefect}/flow_runs/filter", {"flow_runs": where})

    def active():
        return [not one["paused"] and one["schedules"][0]["active"] for one in deployed()]

    with serving(*arguments, cwd=inbox) as (serve, _), FileLock(Layout(out).lock):  # so that no run ends by itself
        (run,) = wait_for(lambda: runs_in("RUNNING"))
        children = passes_of(serve)
        post_to(f"{on_prefect}/flow_runs/{run['id']}/set_state", {"state": {"type": "CANCELLING"}})
        wait_for(lambda: runs_in("CANCELLED") and all_gone(children), 60)

        post_to(f"{on_prefect}/deployments/{run['deployment_id']}/create_flow_run", {"state": {"type": "SCHEDULED"}})
        wait_for(lambda: set(passes_of(serve)) - set(children), 60).pop().kill()
        wait_for(lambda: runs_in("CRASHED"), 60)
        serve.terminate()
        said = serve.communicate(timeout=90)[1]
    assert "Traceback" not in said, said
    assert active() == [False, False]
    with serving(*arguments, cwd=inbox):
        assert active() == [True, True]
