"""What a pass would do. Nothing is written."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import damaged
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.batch import capture
from pumpreport.batch.inbox_lookup import Disk, evaluated
from pumpreport.batch.outcomes import asked, outcome_of, undone
from pumpreport.batch.report_plans import plan_for
from pumpreport.batch.run_reason import lies_under, overwritten_questions, recognised, to_ask_again
from pumpreport.batch.work_orders import Outcome
from pumpreport.batch.writer import entry_for, new_issue
from pumpreport.inbox.discovery import Location, load
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import split
from pumpreport.register import rules
from pumpreport.register.book import Book


def forecast(paths: Sequence[Path], locations: Sequence[Location], out: Path, reason: str | None) -> Iterator[Outcome]:
    """Each job is entered into a register in memory, so that the later ones meet the earlier."""
    layout = Layout(out)
    links = links_of(layout) if layout.ledger.exists() else []
    if faulty := next((link for link in links if link.fault), None):
        raise damaged(layout.ledger, faulty)
    book = Book(out, entries_of(links))
    disk = Disk(book, layout, locations)
    again = {question.id: job for question, job in to_ask_again(disk, paths, reason)}
    for question in overwritten_questions(disk, paths):
        yield _outcome(book, again[question.id], reason, disk) if question.id in again else asked(book, question)
    for one in capture.versions(layout, locations, 0):
        for job in split(one.job) if one.holder is None else ():
            yield _outcome(book, job, reason if lies_under(job.source, paths) else None, disk)
    for location in capture.oldest_first(locations):
        for job in split(load(location)):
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
