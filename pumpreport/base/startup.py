"""What a process of our own does to start quickly. A program that imports pumpreport is left as it is."""

import atexit
import gc
import os
import signal
import sys
import threading
from contextlib import suppress

# M_TRIM_THRESHOLD, M_TOP_PAD and M_MMAP_THRESHOLD, of mallopt(3).
_MALLOC_OPTIONS = ((-1, 2**28), (-2, 2**24), (-3, 2**25))


def trim_startup() -> None:
    """Collects garbage less often, keeps freed memory, and leaves two optional libraries unloaded.

    Each gains at least a tenth of a command's time; docs/performance.md has the figures.
    """
    # Imports and page layout make many objects and little garbage; by default the collector scans them endlessly.
    gc.set_threshold(100_000, 10, 10)
    atexit.register(gc.freeze)  # or the interpreter takes every loaded library apart before it exits
    _keep_freed_memory()
    # pandera loads these whenever they are installed, and they serve nothing here.
    for optional in ("dask.dataframe", "hypothesis"):
        sys.modules.setdefault(optional, None)  # type: ignore[arg-type]


def _keep_freed_memory() -> None:
    """Tells glibc to keep large freed arrays, or the system must clear new pages for each next one."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):  # another C library
            import ctypes

            mallopt = ctypes.CDLL(None).mallopt
            for option, value in _MALLOC_OPTIONS:
                mallopt(option, value)


def follow_parent() -> None:
    """Makes a worker end with its parent, however that ends. Ctrl-C is for the parent to handle."""
    import multiprocessing

    trim_startup()
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
