"""Pump test-bench files in; judged, archived PDF acceptance reports out."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from pumpreport.base.resources import PACKAGE, RESOURCES
from pumpreport.version import __version__

if TYPE_CHECKING:
    from pumpreport.result import Result

__all__ = ["__version__", "evaluate", "evaluate_all"]

if RESOURCES != PACKAGE:
    __path__.append(str(RESOURCES))


def evaluate_all(path: str | PathLike[str]) -> Iterator["Result"]:
    """The result of every test in a data file, a sheet or a folder. Bad input gives a rejected result."""
    from pumpreport.ingest.intake import jobs_in
    from pumpreport.pipeline import evaluate_job

    return map(evaluate_job, jobs_in([Path(path)]))


def evaluate(path: str | PathLike[str]) -> "Result":
    """The result of the one test at `path`. Raises ValueError if there are none or several."""
    results = evaluate_all(path)
    first = next(results, None)
    if first is None or next(results, None) is not None:
        raise ValueError(f"{path} does not hold exactly one test; use pumpreport.evaluate_all")
    return first
