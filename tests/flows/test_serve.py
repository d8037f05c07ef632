import os
import signal
import threading
import time

import pytest
from register_samples import Laboratory, readings
from tools import all_gone, ask, assert_each_once, inbox_of, ledger, started, wait_for

from pumpreport.archive.verify import verify
from pumpreport.batch import capture
from pumpreport.batch.registrar import Registrar
from pumpreport.flows.server import free_port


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
    "options",
    [
        [],
        ["--every", "5m", "--cron", "* * * * *"],
        ["--every", "soon"],
        ["--cron", "61 * * * *"],
        ["--cron", "0 0 30 2 *"],
        ["--cron", "* * * * *", "--timezone", "Mars"],
    ],
)
def test_wrong_schedules_are_wrong_usage(tmp_path, options):
    from tools import command

    assert command("serve", tmp_path, "--out", tmp_path / "out", *options).returncode == 2


def test_a_file_overwritten_twice_between_passes_loses_no_pump(tmp_path):
    lab, stop = Laboratory(tmp_path), threading.Event()
    lab.inbox.mkdir()
    registrar = Registrar(lab.out)
    watcher = threading.Thread(target=capture.watch, args=(lab.inbox, registrar.layout, 0.2, registrar.is_new, stop))
    watcher.start()
    try:
        for count, serial in enumerate("ABC", 1):
            lab.write(readings(count, serial=serial))
            wait_for(lambda count=count: len(list(registrar.layout.captured.glob("[0-9]*"))) == count, 30)
    finally:
        stop.set()
        watcher.join()
    assert lab.run() == ["issued"] * 3
    assert lab.rows("serial", "standing") == [(serial, "current") for serial in "ABC"]
    assert (list(registrar.layout.captured.iterdir()), verify(lab.out).problems) == ([], [])
