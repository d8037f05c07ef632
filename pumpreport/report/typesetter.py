"""A second process for the page layout of one report, which loads WeasyPrint while the first loads pandas."""

import multiprocessing
import os
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress

from pumpreport.base.startup import follow_parent

Writer = Callable[..., bytes]  # with the arguments of `write_pdf`


def _load() -> None:
    from pumpreport.report.pdf import weasyprint

    weasyprint()


def _write(*arguments: object) -> bytes:
    from pumpreport.report.pdf import write_pdf

    writer: Writer = write_pdf
    return writer(*arguments)


@contextmanager
def typesetter() -> Iterator[Writer | None]:
    """A second process that writes PDFs; None where it would gain nothing or cannot be started."""
    pool = None
    if (os.cpu_count() or 1) > 1 and "weasyprint" not in sys.modules:
        with suppress(OSError, NotImplementedError):
            started = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), follow_parent)
            started.submit(_load)
            pool = started
    if pool is None:
        yield None
        return

    def write(*arguments: object) -> bytes:
        with suppress(Exception):
            return pool.submit(_write, *arguments).result()
        # Whatever failed there is tried again here, where its error is raised with its cause and in its language.
        return _write(*arguments)

    try:
        yield write
    finally:
        # Python waits for it at exit anyway, and prints a traceback if the pool is closing just then.
        pool.shutdown(cancel_futures=True)
