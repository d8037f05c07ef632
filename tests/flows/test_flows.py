"""The commands as a user runs them, with real Prefect servers, processes and disks."""

import os
import random
import shutil
import subprocess
import sys
import time

import pytest
from bench import REDUCED, REDUCED_HEADER, Pump, csv_text, guarantee, write_job
from tools import all_gone, ask, assert_each_once, command, inbox_of, ledger, started, wait_for

from pumpreport.flows.server import free_port


def test_a_run_is_a_prefect_flow_with_tasks_events_and_a_summary(tmp_path, on_prefect):
    inbox, out = tmp_path / "in", tmp_path / "out"
    write_job(inbox, REDUCED, guarantee(head=60.0), name="weak[red]")
    bad = write_job(inbox, REDUCED.replace("50,", "5o,"), name="bad")
    done = command("run", inbox, "--out", out)
    assert (done.returncode, "bad.csv:4" in done.stderr, "weak[red]" in done.stdout) == (1, True, True)
    assert bad.read_text() == REDUCED.replace("50,", "5o,")
    assert "is not a number" in next(out.glob("rejected/*.txt")).read_text()

    (run,) = [run for run in ask(f"{on_prefect}/flow_runs/filter") if run["parameters"]["out"] == str(out)]
    assert run["state_type"] == "COMPLETED"
    of_run = {"flow_runs": {"id": {"any_": [run["id"]]}}}
    assert any("1 rejected, 1 issued" in one["data"] for one in ask(f"{on_prefect}/artifacts/filter", of_run))
    wait_for(lambda: len(ask(f"{on_prefect}/task_runs/filter", of_run)) == 6)
    ours = {"filter": {"event": {"prefix": ["pumpreport."]}}}
    wait_for(
        lambda: (
            {"pumpreport.job.rejected", "pumpreport.pump.failed"}
            <= {e["event"] for e in ask(f"{on_prefect}/events/filter", ours)["events"]}
        )
    )

    bad.unlink()
    again = command("run", inbox, "--out", out, "--strict")
    assert (again.returncode, "Prefect" in again.stderr, len(ledger(out))) == (3, False, 2)


def test_two_runs_at_once_leave_one_chain(tmp_path, on_prefect):
    runs = [started("run", inbox_of(tmp_path, 5), "--out", tmp_path / "out") for _ in range(2)]
    assert [(run.communicate()[1].count("Traceback"), run.returncode) for run in runs] == [(0, 0)] * 2
    assert_each_once(tmp_path / "out", 5)


def test_a_killed_run_leaves_no_process_and_the_next_completes_though_a_worker_dies(tmp_path, request):
    inbox, out = inbox_of(tmp_path, 10), tmp_path / "out"
    with started("run", inbox, "--out", out, "--workers", 2) as run:
        wait_for(lambda: ledger(out))
        family = run.children(recursive=True)
        time.sleep(random.Random(1).random() / 4)
        run.kill()
    assert len(family) >= 3
    wait_for(lambda: all_gone(family), 30)

    request.getfixturevalue("on_prefect")
    before = len(ledger(out))
    with started("run", inbox, "--out", out, "--workers", 2) as run:
        wait_for(lambda: len(ledger(out)) > before + 1)
        next(child for child in run.children() if "spawn_main" in " ".join(child.cmdline())).kill()
        assert (run.communicate()[1].count("Traceback"), run.returncode) == (0, 0)
    assert_each_once(out, 10)


def works(*prefix):
    return bool(shutil.which(prefix[0])) and subprocess.run([*prefix, "true"], capture_output=True).returncode == 0


@pytest.mark.skipif(not works("unshare", "-rm"), reason="needs a mount namespace for a small disk")
def test_a_disk_that_is_really_full(tmp_path, on_prefect):
    inbox, out = inbox_of(tmp_path, 3), tmp_path / "out"
    out.mkdir()
    script = 'mount -t tmpfs -o size=380k small "$0" && "$@"; status=$?; cp -a "$0" "$0.kept"; exit $status'
    done = command("run", inbox, "--out", out, prefix=["unshare", "-rm", "sh", "-c", script, str(out)])
    assert (done.returncode, "Free some space" in done.stderr) == (1, True), done.stderr
    assert 0 < len(ledger(tmp_path / "out.kept")) < 3
    assert command("run", inbox, "--out", tmp_path / "out.kept").returncode == 0
    assert_each_once(tmp_path / "out.kept", 3)


def test_a_folder_that_cannot_be_written(tmp_path, on_prefect):
    # Root writes anywhere, unless it gives that right up.
    prefix = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    if prefix and not works(*prefix):
        pytest.skip("cannot give up root's right to write")
    inbox, out = inbox_of(tmp_path, 2), tmp_path / "out"
    (out / "reports").mkdir(parents=True, mode=0o555)
    done = command("run", inbox, "--out", out, prefix=prefix)
    assert (done.returncode, "permissions" in done.stderr) == (1, True), done.stderr
    (out / "reports").chmod(0o755)
    assert command("run", inbox, "--out", out, prefix=prefix).returncode == 0
    assert_each_once(out, 2)


_FLAKY = """
import errno, os, sys
from pumpreport.cli import main
left = {"pump00.csv": 2, "bagit.txt": 1}
def fail_at_first(event, arguments):
    name = os.path.basename(str(arguments[0])) if event == "open" else ""
    if left.get(name):
        left[name] -= 1
        raise OSError(errno.EIO, os.strerror(errno.EIO))
sys.addaudithook(fail_at_first)
try:
    main()
finally:
    assert not any(left.values())
"""


def test_passing_errors_in_reading_and_writing_are_retried(tmp_path, on_prefect):
    arguments = ["run", inbox_of(tmp_path, 1), "--out", tmp_path / "out"]
    assert subprocess.run([sys.executable, "-P", "-c", _FLAKY, *arguments]).returncode == 0
    assert_each_once(tmp_path / "out", 1)


def test_a_prefect_server_that_is_not_there(tmp_path):
    environment = os.environ | {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api", "PREFECT_HOME": str(tmp_path)}
    done = command("run", inbox_of(tmp_path, 1), "--out", tmp_path / "out", env=environment)
    assert (done.returncode, "unset PREFECT_API_URL" in done.stderr) == (1, True)


def test_a_failure_without_a_guarantee_stops_no_other_test(tmp_path, on_prefect):
    inbox = inbox_of(tmp_path, 2)
    (inbox / "curves.csv").write_text(csv_text(REDUCED_HEADER, Pump(head=60).reduced_rows()))
    band = '[reference]\ndata = "curves.csv"\nhead = "-5 %"\ndecides = true'
    (inbox / "bench.toml").write_text(f'[pump]\nspeed = "2900 rpm"\n{band}')
    assert command("run", inbox, "--out", tmp_path / "out").returncode == 0
    assert [entry["summary"]["verdict"] for entry in ledger(tmp_path / "out")] == ["fail", "fail"]
