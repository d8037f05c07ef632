"""Which jobs a run's reason is meant for, and what it does to a test of an earlier version."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from pumpreport.batch.questions import Question
from pumpreport.batch.surroundings import Disk, evaluated
from pumpreport.inbox.job import Job
from pumpreport.register.book import Book
from pumpreport.register.unchanged import Known, is_as, recognise
from pumpreport.version import __version__


def lies_under(source: str, paths: Iterable[Path]) -> bool:
    """Whether one of the paths is a folder that holds it. A named file means only what is in that file now."""
    return any(Path(os.path.abspath(path)) in Path(source).parents for path in paths)  # noqa: PTH100


def overwritten_questions(disk: Disk, paths: Iterable[Path]) -> Iterator[Question]:
    """Those from these folders whose data has left its file."""
    for question in disk.questions:
        if lies_under(question.source, paths):
            now = disk.jobs_at(question.source)
            if not any(question.is_from(job) and job.data_sha256 == question.data_sha256 for job in now):
                yield question


def recognised(book: Book, job: Job, reason: str | None, disk: Disk) -> Known | None:
    """An upgrade reissues nothing by itself. Given a reason, it reissues the tests whose verdict it changes."""
    known = recognise(book, job, disk)
    if known is None or known.is_copy or not reason:
        return known
    entry = known.entry
    if entry.software == __version__ or book.standing(entry) != "current" or not is_as(entry, job):
        return known
    summary = evaluated(job)
    return known if summary["verdict"] == entry.summary["verdict"] and not summary["reasons"] else None
