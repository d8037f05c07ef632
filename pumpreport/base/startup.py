"""What a process of our own does to start quickly. A program that imports pumpreport is left as it is."""

import atexit
import gc
import os
import signal
import sys
import threading


def trim_startup() -> None:
    """Uses one BLAS thread, collects garbage less often, and keeps optional libraries from being imported."""
    # The matrices are tiny, and a thread pool in every worker only competes for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and page layout make many objects and little garbage; by default the collector scans them endlessly.
    gc.set_threshold(100_000, 10, 10)
    atexit.register(gc.freeze)  # or the interpreter takes every loaded library apart before it exits
    # pandera and pint load these whenever they are installed, which takes a second and serves nothing here.
    for optional in ("dask.dataframe", "dask.array", "hypothesis", "polars", "pyspark", "modin", "xarray"):
        sys.modules.setdefault(optional, None)  # type: ignore[arg-type]


def follow_parent() -> None:
    """A worker ends with its parent, however that ends; Ctrl-C is for the parent to handle."""
    import multiprocessing

    trim_startup()
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
