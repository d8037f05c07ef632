"""What a report that is due must say of itself, and under which name it is filed."""

from dataclasses import dataclass
from itertools import count

from pumpreport.inbox.job import Job
from pumpreport.parts.issue import Issue
from pumpreport.register.book import Book, Test, is_repeated_by
from pumpreport.register.fingerprints import Summary
from pumpreport.register.numbers import own_number, running_number
from pumpreport.sheet.paperwork import Register


@dataclass(frozen=True)
class Plan:
    """The next entry of a test."""

    kind: str
    record: str
    test_key: str
    issue: Issue

    @property
    def action(self) -> str:
        return {"issue": "issued", "revision": "revised", "draft": "drafted"}[self.kind]

    def is_met_by(self, issue: Issue) -> bool:
        """Whether a report that was rendered with `issue` says the same."""
        keys = {"number", "revision", "replaces", "draft", "retest_of"}
        return issue.model_dump(include=keys) == self.issue.model_dump(include=keys)


def register_of(job: Job) -> Register:
    """The [register] settings of a job that was not rejected, and whose sheets are so known to be sound."""
    return Register.model_validate(job.sheets.tables.get("register", {}))


def plan_for(book: Book, job: Job, summary: Summary, test: Test | None, issue: Issue, ahead: int = 0) -> Plan:
    """Plans a test's next entry.

    `test` is None for a new one. A running number may be planned so many `ahead` of the next.
    """
    register = register_of(job)
    key = test.key if test else own_number(job, summary, book.taken)
    before = test.reports[-1] if test and test.reports else None
    earlier = _test_before(book, summary, test)
    issue = issue.model_copy(
        update={"replaces": before.record if before else None, "retest_of": earlier.name if earlier else None}
    )
    if register.approval and not issue.approved_by:
        draft = next(name for number in count(1) if (name := f"{key}-d{number}") not in book.taken)
        return Plan("draft", draft, key, issue.model_copy(update={"draft": draft}))
    if before:
        number, first = before.number, (before.revision or 0) + 1
    elif register.numbers:
        number, first = running_number(register.numbers, issue.issued_at.astimezone().year, book.taken, ahead), 1
    else:
        number, first = key, 1
    # A revision that a repair has set aside may have been sent out, so its name is not used again.
    revision = next(revision for revision in count(first) if f"{number}-r{revision}" not in book.taken)
    issue = issue.model_copy(update={"number": number, "revision": revision})
    return Plan("revision" if before else "issue", f"{number}-r{revision}", key, issue)


def _test_before(book: Book, summary: Summary, test: Test | None) -> Test | None:
    """The same pump's latest issued test that is not of a later day."""
    day = summary["date"] or "9999"
    earlier = [
        other
        for other in book.history(summary["serial"], summary["model"])
        if other is not test and other.reports and not other.withdrawal
        if (other.shown.summary["date"] or "") <= day and is_repeated_by(other.shown.summary, summary)
        if test is None or other.entries[0].sequence < test.entries[0].sequence
    ]
    return earlier[-1] if earlier else None
