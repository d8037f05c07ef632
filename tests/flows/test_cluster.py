import os
import subprocess
import sys

import psutil
from tools import assert_each_once, inbox_of, ledger, started, wait_for

from pumpreport.flows.server import free_port


def test_a_dask_cluster_that_loses_a_worker(tmp_path, on_prefect):
    from distributed import Client

    address, dask = f"tcp://127.0.0.1:{(port := free_port())}", [sys.executable, "-P", "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    quiet = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}
    cluster = [psutil.Popen([*dask, "scheduler", "--port", str(port), *local], **quiet)]
    cluster += [
        psutil.Popen([*dask, "worker", address, "--no-nanny", "--nthreads", "1", *local], **quiet) for _ in range(2)
    ]
    try:
        with Client(address, timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
            pids = client.run(os.getpid)
            with started("run", inbox_of(tmp_path, 10), "--out", tmp_path / "out", "--dask", address) as run:
                wait_for(lambda: ledger(tmp_path / "out") or run.poll() is not None)
                busy = wait_for(lambda: [worker for worker, tasks in client.processing().items() if tasks], 20)
                next(process for process in cluster if process.pid == pids[busy[0]]).kill()
                assert (run.communicate()[1].count("Traceback"), run.returncode) == (0, 0)
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    assert_each_once(tmp_path / "out", 10)
