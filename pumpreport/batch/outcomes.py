"""What a pass tells of each job."""

from dataclasses import replace

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.batch.questions import Question
from pumpreport.batch.run_reason import has_another_reference
from pumpreport.batch.work_orders import Outcome
from pumpreport.inbox.job import Job
from pumpreport.register.book import Book
from pumpreport.register.decisions import Decision
from pumpreport.register.unchanged import Known

_RENEWED = "its reference has changed since; a run with --reason revises the report"


def outcome_of(book: Book, job: Job, entry: Entry, action: str, note: str | None = None) -> Outcome:
    """The outcome of a job that this entry stands for."""
    summary, test = entry.summary, book.test_of(entry)
    before = book.test_before(test) if test else None
    return Outcome(
        job.name if action == "copy" else summary["test"],
        job.source,
        action,
        entry.outcome,
        main_copy_of(entry),
        summary["model"],
        summary["serial"],
        tuple(summary["reasons"]),
        summary["warnings"],
        book.standing(entry),
        before.name if before else None,
        f"a copy of {test.name}, which it does not change" if test and action == "copy" else note,
        is_news=action not in ("unchanged", "copy"),
        number=entry.number,
        order=summary.get("order"),
        missed=tuple(summary.get("missed", ())),
    )


def as_before(book: Book, job: Job, known: Known) -> Outcome:
    """The outcome of a job that the archive holds already."""
    note = _RENEWED if has_another_reference(book, known.entry, job) else None
    return outcome_of(book, job, known.entry, "copy" if known.is_copy else "unchanged", note)


def undone(book: Book, job: Job, decision: Decision) -> Outcome:
    """The outcome of a decision that files nothing."""
    action = {"hold": "held", "copy": "copy", "keep": "unchanged"}[decision.action]
    if decision.test is None:
        return Outcome(job.name, job.source, action, note=decision.why, is_news=action == "held")
    return outcome_of(book, job, decision.test.shown, action, decision.why or None)


def asked(book: Book, question: Question, is_news: bool = False) -> Outcome:
    """The outcome of a job with an open question.

    Its verdict and file are those of the report that stands meanwhile.
    """
    decision = Decision("hold", book.tests.get(question.test_key or ""), question.why)
    held = undone(book, Job(question.name, question.source, ()), decision)
    names = {"name": question.name, "serial": question.summary["serial"], "model": question.summary["model"]}
    names |= {"order": question.summary.get("order")}
    return replace(
        held, **names, question=question.id, held_outcome=question.summary["verdict"] or "evaluated", is_news=is_news
    )
