import datetime
import os
import signal
import subprocess
import sys
import time

import pytest
from bench import write_job
from register_samples import Laboratory, readings
from serve_samples import NEVER_SOON, post_to, serving
from tools import all_gone, ask, assert_each_once, command, inbox_of, ledger, started, wait_for

from pumpreport.archive.layout import Layout
from pumpreport.archive.verify import verify
from pumpreport.batch.registrar import Registrar
from pumpreport.flows.server import free_port
from pumpreport.flows.timetable import Timetable

NOTE = "The flow meter was recalibrated in March.\nPlease test that pump again.\n"


def test_serve_picks_up_a_new_file_and_stops_on_ctrl_c(tmp_path):
    inbox, port = tmp_path / "in", free_port()
    inbox.mkdir()
    out = inbox / "out"
    with started(
        "serve",
        inbox,
        "--out",
        out,
        "--every",
        "8s",
        "--settle",
        "1s",
        "--verify-every",
        "15s",
        "--port",
        port,
        start_new_session=True,
    ) as serve:
        try:
            while "Watching" not in (line := serve.stderr.readline()):
                assert line
            inbox_of(tmp_path, 1)
            wait_for(lambda: ledger(out))
            wait_for(
                lambda: (
                    {"pumpreport-summary", "pumpreport-verification"}
                    <= {a["key"] for a in ask(f"http://127.0.0.1:{port}/api/artifacts/filter")}
                )
            )
            server = next(child for child in serve.children() if "server_process" in " ".join(child.cmdline()))
            assert {one.laddr.ip for one in server.net_connections() if one.status == "LISTEN"} == {"127.0.0.1"}
            family = serve.children(recursive=True)
            os.killpg(serve.pid, signal.SIGINT)
            said = serve.communicate(timeout=90)[1]
            assert ("Traceback" in said, "pump00.csv: issued" in said, serve.returncode) == (False, True, 0), said
        finally:
            if serve.poll() is None:
                os.killpg(serve.pid, signal.SIGKILL)
    wait_for(lambda: all_gone(family), 5)
    assert_each_once(out, 1)


def test_a_file_that_is_still_being_written_waits(tmp_path):
    inbox = inbox_of(tmp_path, 1)
    os.utime(inbox / "pump00.csv", (0, 0))  # as a copy that keeps its time
    assert [item.action for item in Registrar(tmp_path / "out").survey([inbox], settle=3600)] == ["waiting"]
    time.sleep(0.2)
    assert [item.order.job.name for item in Registrar(tmp_path / "out").survey([inbox], settle=0.1)] == ["pump00"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "either"),
        (["--every", "5m", "--cron", "* * * * *"], "either"),
        (["--every", "soon"], "length"),
        (["--cron", "61 * * * *"], "no cron line"),
        (["--cron", "R * * * *"], "no cron line"),
        (["--cron", "0 0 30 2 *"], "never comes"),
        (["--cron", "* * * * *", "--timezone", "Mars"], "zone"),
    ],
)
def test_wrong_schedules_are_wrong_usage_before_anything_starts(tmp_path, options, words):
    done = command("serve", tmp_path, "--out", tmp_path / "out", *options)
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr
    assert ("Prefect" in done.stderr, (tmp_path / "out").exists()) == (False, False)


@pytest.mark.parametrize(
    "line", ["0 0 29 2 *", "0 0 31 2,3 *", "0 0 L 2 *", "0 7 * * mon-fri", "0 7 * * 5#2", "@daily"]
)
def test_a_rare_or_unusual_cron_line_is_taken(line):
    assert Timetable(None, line, "UTC", datetime.timedelta(days=1)).cron == line


def test_a_file_overwritten_twice_between_passes_loses_no_pump_and_a_late_note_is_named_once(tmp_path, on_prefect):
    lab = Laboratory(tmp_path)
    write_job(lab.inbox, NOTE, name="early", suffix=".txt")
    captured = Layout(lab.out).captured

    def one_pass():
        deployments = ask(f"{on_prefect}/deployments/filter")
        (passes,) = [one for one in deployments if one["parameters"].get("paths") == [str(lab.inbox)]]
        run = post_to(f"{on_prefect}/deployments/{passes['id']}/create_flow_run", {"state": {"type": "SCHEDULED"}})
        completed = {"flow_runs": {"id": {"any_": [run["id"]]}, "state": {"type": {"any_": ["COMPLETED"]}}}}
        wait_for(lambda: ask(f"{on_prefect}/flow_runs/count", completed))

    with serving(lab.inbox, "--out", lab.out, *NEVER_SOON, "--settle", "0.2s") as (serve, _):
        assert "early.txt holds no readings" in serve.stderr.readline()
        write_job(lab.inbox, NOTE, name="late", suffix=".txt")
        for count, serial in enumerate("ABC", 1):
            lab.write(readings(count, serial=serial))
            wait_for(lambda count=count: len(list(captured.glob("[0-9]*"))) == count, 30)
        one_pass()
        serve.terminate()
        said = serve.stderr.read()
    assert [said.count(words) for words in ("job.csv: issued", "late.txt holds no", "early.txt")] == [3, 1, 0], said
    assert lab.rows("serial", "standing") == [(serial, "current") for serial in "ABC"]
    assert (list(captured.iterdir()), verify(lab.out).problems) == ([], [])


_LOOK_FOR_NOTES = """
import sys
from pumpreport.flows.journal import NoteTeller
NoteTeller(sys.argv[1:], settle=3600).look()
"""


def test_the_first_words_of_a_file_that_is_being_written_are_not_called_a_note(tmp_path):
    write_job(tmp_path, "Acceptance test of a pump\n", suffix=".txt")
    done = subprocess.run([sys.executable, "-P", "-c", _LOOK_FOR_NOTES, tmp_path], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
