"""The register as rows and figures, for lists, exports and pages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.register.book import Book, Test


@dataclass(frozen=True)
class Yield:
    """How many of one model's judged pumps passed their first test."""

    passed: int
    pumps: int


def listed(book: Book) -> list[Entry]:
    """Reports, rejections, and the drafts that nothing has followed."""
    return [
        entry
        for entry in book.entries
        if not entry.is_event and (entry.kind != "draft" or book.standing(entry) != "replaced")
    ]


def withdrawal_of(book: Book, entry: Entry) -> Entry | None:
    """The withdrawal of an entry's test, or of this draft alone."""
    test = book.test_of(entry)
    return test.discarded.get(entry.record, test.withdrawal) if test else None


def shown_outcome(summary: Mapping[str, Any]) -> str:
    """The verdict; or, without one, whether the test is an analysis or merely lacks a guarantee."""
    return str(summary["verdict"] or ("analysed" if summary.get("is_analysis") else "evaluated"))


def row_of(book: Book, entry: Entry) -> dict[str, Any]:
    """An entry as `list --json` prints it."""
    test, successor, withdrawal = book.test_of(entry), book.successor(entry), withdrawal_of(book, entry)
    before = book.test_before(test) if test else None
    return {
        "id": entry.record,
        "kind": entry.kind,
        "number": entry.number,
        "revision": entry.revision,
        "replaces": entry.replaces,
        "replaced_by": successor.record if successor else None,
        "status": "rejected" if entry.is_rejection else "evaluated",
        **{key: entry.summary[key] for key in ("test", "model", "serial", "customer", "date", "verdict", "reasons")},
        "issued_at": entry.time,
        "issued_on": entry.filed_on,
        "issued_by": entry.user,
        "source": entry.source,
        "file": main_copy_of(entry),
        "standing": book.standing(entry),
        "retest_of": before.name if before else None,
        "approved_by": entry.summary.get("approved_by"),
        "withdrawn_for": withdrawal.summary["reason"] if withdrawal else None,
    }


def first_pass_yields(book: Book, tests: Iterable[Test]) -> dict[str, Yield]:
    """Each model's first-pass yield.

    A test without a serial number counts as a pump of its own; a withdrawn one does not count.
    """
    verdicts: dict[str, list[str]] = {}
    for test in tests:
        model, verdict = test.shown.summary["model"], test.shown.summary["verdict"]
        if model and verdict and test.reports and not test.withdrawal and not _was_judged_before(book, test):
            verdicts.setdefault(model, []).append(verdict)
    return {model: Yield(own.count("pass"), len(own)) for model, own in sorted(verdicts.items())}


def _was_judged_before(book: Book, test: Test) -> bool:
    return any(one.shown.summary["verdict"] for one in book.tests_before(test))


def standing_in_words(book: Book, entry: Entry) -> str:
    """A record's standing and its pump's history, in sentences for the reader of an export."""
    test, successor, withdrawal = book.test_of(entry), book.successor(entry), withdrawal_of(book, entry)
    if test is None:
        return f"It is a {entry.kind}, and no report."
    lines = [f"The report is report.pdf. Its status at the time of export: {book.standing(entry)}."]
    if successor:
        lines.append(f"It has been replaced by {successor.record}.")
    if withdrawal:
        lines.append(f"It was WITHDRAWN on {withdrawal.filed_on}: {withdrawal.summary['reason']}")
    history = book.history(entry.summary["serial"], entry.summary["model"])
    if len(history) > 1:
        lines.append(f"The tests of pump {entry.summary['serial']}:")
        for shown in (one.shown for one in history):
            lines.append(
                f"  {shown.record}  {shown.summary['date'] or 'no date'}  {shown.outcome}  {book.standing(shown)}"
            )
    return "\n".join(lines)
