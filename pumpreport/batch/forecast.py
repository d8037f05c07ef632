"""What a pass would do. Nothing is written."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import damaged
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.batch import capture
from pumpreport.batch.orders import Outcome
from pumpreport.batch.plans import plan_for
from pumpreport.batch.registrar import outcome_of, recognised, undone
from pumpreport.batch.surroundings import Disk, evaluated
from pumpreport.batch.writer import entry_for, new_issue
from pumpreport.inbox.discovery import load
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes, split
from pumpreport.register import rules
from pumpreport.register.book import Book


def forecast(paths: Iterable[Path], out: Path, reason: str | None) -> Iterator[Outcome]:
    """Each job is entered into a register in memory, so that the later ones meet the earlier."""
    layout, locations = Layout(out), jobs_and_notes(paths)[0]
    links = links_of(layout) if layout.ledger.exists() else []
    if faulty := next((link for link in links if link.fault), None):
        raise damaged(layout.ledger, faulty)
    book, disk = Book(out, entries_of(links)), Disk(layout, locations)
    overwritten = (one.job for one in capture.versions(layout, locations, 0) if one.holder is None)
    for wholes in (overwritten, map(load, capture.oldest_first(locations))):
        for job in (job for whole in wholes for job in split(whole)):
            yield _outcome(book, job, reason, disk)


def _outcome(book: Book, job: Job, reason: str | None, disk: Disk) -> Outcome:
    if known := recognised(book, job, reason, disk):
        return outcome_of(book, job, known.entry, "copy" if known.is_copy else "unchanged")
    summary = evaluated(job)
    if summary["reasons"]:
        return Outcome(summary["test"], job.source, "rejected", "rejected", reasons=tuple(summary["reasons"]))
    decision = rules.decide(book, job, summary, reason, disk)
    if decision.action not in ("issue", "revise"):
        return undone(book, job, decision)
    was = decision.test.shown.outcome if decision.test else None
    plan = plan_for(book, job, summary, decision.test, new_issue())
    entry = entry_for(book, job, {**summary, "test_key": plan.test_key}, plan.kind, plan.record, plan.issue)
    book.add(entry)
    return replace(outcome_of(book, job, entry, plan.action, f"was {was}" if was else decision.why or None), path=None)
