"""Knows a job again from its bytes alone, so that it need not be evaluated."""

from collections import Counter
from dataclasses import dataclass, replace

from pumpreport.archive.ledger import Entry
from pumpreport.inbox.job import Job
from pumpreport.register import fingerprints
from pumpreport.register.book import Book, Test
from pumpreport.register.decisions import Surroundings
from pumpreport.version import __version__


@dataclass(frozen=True)
class Known:
    """The entry that stands for a job. A copy lies beside the test's own file, or is an earlier version of it."""

    entry: Entry
    is_copy: bool = False
    is_whole: bool = True  # False where the job lacks a sheet of the entry's, or is an earlier version


def recognise(book: Book, job: Job, around: Surroundings) -> Known | None:
    """The entry that already stands for a job. It is None for a job that is new or changed."""
    last = book.last_from(job)
    # Another version may well read what this one refused.
    if last and last.is_rejection and last.software == __version__ and is_as(last, job):
        return Known(last)
    own = book.test_of(last) if last else None
    if own and last and own.latest is last and last.inputs_sha256 == job.digest:
        return Known(last) if _stands(own) else None
    tests = book.having("data", job.data_sha256) if job.data_sha256 else book.having("source", *book.places_of(job))
    at_home = [test for test in tests if around.is_at(test, job)]
    for test in reversed(at_home or tests):
        elsewhere = not at_home and not job.part
        is_whole = is_as(test.latest, job) or _is_only_relabelled(test, job, around)
        if is_whole or _only_lost_a_sheet(test.latest, job):
            is_copy = elsewhere and around.holder(test) is not None
            return Known(test.latest, is_copy, is_whole) if _stands(test) else None
        if not at_home and not job.faults and _is_stale(test, job):
            return Known(test.latest, elsewhere, is_whole=False)
    return None


def _is_only_relabelled(test: Test, job: Job, around: Surroundings) -> bool:
    """Whether only the label of the job's part has changed.

    That happens when a worksheet is renamed, or a retest is a pump's first test in another export.
    """
    if not (
        job.part
        and test.latest.part
        and is_as(test.latest, replace(job, part=replace(job.part, value=test.latest.part)))
    ):
        return False
    original = around.holder(test)
    return original is None or original.source != job.source


def _stands(test: Test) -> bool:
    """Whether an entry can go on standing for its job.

    A draft that another version computed cannot be approved, so it is made anew.
    """
    return test.draft is None or test.draft.software == __version__


def is_as(entry: Entry, job: Job) -> bool:
    """Whether nothing that bears on the result has changed."""
    return entry.essence_sha256 == fingerprints.inputs_mark(job, entry.summary) and not fingerprints.has_another_order(
        entry, job
    )


def _only_lost_a_sheet(entry: Entry, job: Job) -> bool:
    """Whether the job differs only by a sheet that has gone.

    That happens when files are moved out one by one, or a subfolder is run alone, and it corrects nothing.
    """
    return not (job.faults or fingerprints.has_another_order(entry, job)) and Counter(
        fingerprints.job_marks(job)
    ) < Counter(entry.summary["files"])


def _is_stale(test: Test, job: Job) -> bool:
    earlier = (entry for entry in test.entries[:-1] if entry.part == job.part_value)
    return not fingerprints.has_its_files(test.latest, job) and any(
        fingerprints.has_its_files(entry, job) for entry in earlier
    )
