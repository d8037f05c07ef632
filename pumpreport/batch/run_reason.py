"""Which jobs a run's reason is meant for, and what it does to a test of an earlier version."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pumpreport.archive.ledger import Entry
from pumpreport.batch.inbox_lookup import Disk, evaluated
from pumpreport.batch.questions import Question
from pumpreport.inbox.discovery import defaults_for, load
from pumpreport.inbox.job import Job
from pumpreport.register.book import Book
from pumpreport.register.decisions import Why
from pumpreport.register.fingerprints import is_shared, reference_mark
from pumpreport.register.unchanged import Known, is_as, recognise
from pumpreport.version import __version__


def lies_under(source: str, paths: Iterable[Path]) -> bool:
    """Whether one of the paths is a folder that holds it. A named file means only what is in that file now."""
    return any(Path(os.path.abspath(path)) in Path(source).parents for path in paths)  # noqa: PTH100


def overwritten_questions(disk: Disk, paths: Iterable[Path]) -> Iterator[Question]:
    """The questions from these folders whose data has left its file."""
    for question in disk.questions:
        if lies_under(question.source, paths):
            now = disk.jobs_at(question.source)
            if not any(question.is_from(job) and job.data_sha256 == question.data_sha256 for job in now):
                yield question


def to_ask_again(disk: Disk, paths: Sequence[Path], reason: str | None) -> Iterator[tuple[Question, Job]]:
    """Overwritten questions that the reason may answer, or that waited for shared settings which have changed since."""
    for question in overwritten_questions(disk, paths):
        waits_for_settings = question.why.startswith((Why.UNREGISTERED, Why.UNLISTED_MODEL, Why.UNLISTED_PUMP))
        if waits_for_settings or reason:
            kept = question.record.job()
            job = _with_present_defaults(kept, paths) if waits_for_settings else kept
            if reason or {file.sha256 for file in job.inputs} != {file.sha256 for file in kept.inputs}:
                yield question, job


def _with_present_defaults(job: Job, paths: Sequence[Path]) -> Job:
    root = next(path for path in paths if lies_under(job.source, [path]))
    now = load(defaults_for(Path(job.source), Path(os.path.abspath(root))))  # noqa: PTH100
    renewed = {file.name for file in now.inputs}
    own = [
        file for file in job.inputs if not is_shared(file) or (file.role == "reference" and file.name not in renewed)
    ]
    data = [file for file in own if file.role == "data"]
    inputs = (*data, *filter(is_shared, now.inputs), *(file for file in own if file.role != "data"))
    return job if now.faults else replace(job, inputs=inputs)


def has_another_reference(book: Book, entry: Entry, job: Job) -> bool:
    """Whether the job differs from a report in force, or from a draft, by its reference alone."""
    is_renewed = entry.summary.get("reference") != reference_mark(job, entry.summary["model"])
    return is_renewed and book.standing(entry) in ("current", "awaiting-approval") and is_as(entry, job)


def recognised(book: Book, job: Job, reason: str | None, disk: Disk) -> Known | None:
    """The entry that stands for a job, unless a reason asks for it anew.

    Neither an upgrade nor a renewed reference reissues anything by itself. Given a reason, an upgrade reissues the
    tests whose verdict it changes, and a reference those that were compared with another.
    """
    known = recognise(book, job, disk)
    if known is None or known.is_copy or not reason:
        return known
    entry = known.entry
    if has_another_reference(book, entry, job):
        return None
    if entry.software == __version__ or book.standing(entry) != "current" or not is_as(entry, job):
        return known
    summary = evaluated(job)
    return known if summary["verdict"] == entry.summary["verdict"] and not summary["reasons"] else None
