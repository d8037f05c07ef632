"""What a pass would do. Nothing is written."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.reading import sound_entries
from pumpreport.batch import capture
from pumpreport.batch.inbox_lookup import Disk, evaluated
from pumpreport.batch.outcomes import as_before, asked, outcome_of, undone
from pumpreport.batch.report_plans import plan_for
from pumpreport.batch.run_reason import lies_under, overwritten_questions, recognised, to_ask_again
from pumpreport.batch.work_orders import Outcome
from pumpreport.batch.writer import entry_for, new_issue
from pumpreport.inbox.discovery import Location, load
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import split
from pumpreport.register import rules
from pumpreport.register.book import Book
from pumpreport.register.fingerprints import Summary


def forecast(paths: Sequence[Path], locations: Sequence[Location], out: Path, reason: str | None) -> Iterator[Outcome]:
    """Each job is entered into a register in memory, so that the later ones meet the earlier."""
    layout = Layout(out)
    book = Book(out, sound_entries(layout) if layout.ledger.exists() else ())
    disk = Disk(book, layout, locations)
    again = {question.id: job for question, job in to_ask_again(disk, paths, reason)}
    for question in overwritten_questions(disk, paths):
        yield outcome_for(book, again[question.id], reason, disk) if question.id in again else asked(book, question)
    for one in capture.versions(layout, locations, 0):
        for job in split(one.job) if one.holder is None else ():
            yield outcome_for(book, job, reason if lies_under(job.source, paths) else None, disk)
    for location in capture.oldest_first(locations):
        for job in split(load(location)):
            yield outcome_for(book, job, reason, disk)


def outcome_for(
    book: Book, job: Job, reason: str | None, disk: Disk, evaluate: Callable[[Job], Summary] = evaluated
) -> Outcome:
    """What would become of one job. What it would file is added to the book."""
    if known := recognised(book, job, reason, disk):
        return as_before(book, job, known)
    summary = evaluate(job)
    if summary["reasons"]:
        return Outcome(summary["test"], job.source, "rejected", "rejected", reasons=tuple(summary["reasons"]))
    decision = rules.decide(book, job, summary, reason, disk)
    if decision.action not in ("issue", "revise"):
        return undone(book, job, decision)
    was = decision.test.shown.outcome if decision.test else None
    plan = plan_for(book, job, summary, decision.test, new_issue())
    entry = entry_for(book, job, {**summary, "test_key": plan.test_key}, plan.kind, plan.record, plan.issue)
    book.add(entry)
    note = f"was {was}" if was else decision.why or None
    return replace(outcome_of(book, job, entry, plan.action, note), path=None, amends=bool(was))
