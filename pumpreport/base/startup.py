"""What a process of our own does to start quickly. A program that imports pumpreport is left as it is."""

import gc
import os
import sys


def trim_startup() -> None:
    """Uses one BLAS thread, collects garbage less often, and keeps optional libraries from being imported."""
    # The matrices are tiny, and a thread pool in every worker only competes for the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and page layout make many objects and little garbage; by default the collector scans them endlessly.
    gc.set_threshold(100_000, 10, 10)
    # pandera and pint load these whenever they are installed, which takes a second and serves nothing here.
    for optional in ("dask.dataframe", "dask.array", "hypothesis", "polars", "pyspark", "modin", "xarray"):
        sys.modules.setdefault(optional, None)  # type: ignore[arg-type]
