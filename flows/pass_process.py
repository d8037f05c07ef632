"""The process of one scheduled run: Prefect's engine, which here ends with the `serve` that started it."""

import os
import runpy
import sys
import threading

from filelock import FileLock

from pumpreport.base.startup import trim_startup


def _end_with_serve(lock: str) -> None:
    """Ends this process at once when the lock is freed. The archive is safe against a kill at any moment."""
    with FileLock(lock).acquire(poll_interval=0.2):
        os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_serve, args=(sys.argv.pop(),), daemon=True).start()
    trim_startup()
    runpy.run_module("prefect.engine", run_name="__main__", alter_sys=True)
