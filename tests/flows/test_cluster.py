import os
import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil
from tools import assert_each_once, inbox_of, ledger, started, wait_for

from pumpreport.flows.server import free_port


@contextmanager
def cluster_in(folder, workers):
    """A scheduler and its workers on loopback: their address, their processes and a client."""
    from distributed import Client

    address, dask = f"tcp://127.0.0.1:{(port := free_port())}", [sys.executable, "-P", "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"stderr": subprocess.DEVNULL, "cwd": folder}
    cluster = [psutil.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)]
    worker = [*dask, "worker", address, "--no-nanny", "--nthreads", "1", *local]
    cluster += [psutil.Popen(worker, **quiet) for _ in range(workers)]
    try:
        with Client(address, timeout=120) as client:
            client.wait_for_workers(workers, timeout=120)
            yield address, cluster, client
    finally:
        for process in cluster:
            with suppress(psutil.NoSuchProcess):
                process.kill()
            process.wait()


def test_a_dask_cluster_that_loses_a_worker(tmp_path, on_prefect):
    with cluster_in(tmp_path, 2) as (address, cluster, client):
        pids = client.run(os.getpid)
        with started("run", inbox_of(tmp_path, 10), "--out", tmp_path / "out", "--dask", address) as run:
            wait_for(lambda: ledger(tmp_path / "out") or run.poll() is not None)
            busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks], 20)
            next(process for process in cluster if process.pid == pids[busy[0]]).kill()
            assert (run.communicate()[1].count("Traceback"), run.returncode) == (0, 0)
    assert_each_once(tmp_path / "out", 10)


def test_a_lost_scheduler_ends_the_pass(tmp_path, on_prefect):
    with (
        cluster_in(tmp_path, 1) as (address, cluster, client),
        started("run", inbox_of(tmp_path, 10), "--out", tmp_path / "out", "--dask", address) as run,
    ):
        wait_for(lambda: ledger(tmp_path / "out") or run.poll() is not None)
        client.close()
        cluster[0].kill()
        try:
            said = run.communicate(timeout=120)[1]
        finally:
            if run.poll() is None:
                run.kill()
    assert run.returncode == 1
    assert "The Dask scheduler was lost" in said
    assert "Traceback" not in said, said
