"""The writer's side of a pass: what is to be done, and filing what the workers made."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.base.names import safe_name
from pumpreport.batch import capture
from pumpreport.batch.memo import Held, Memo
from pumpreport.batch.orders import Order, Outcome, Product, Work
from pumpreport.batch.plans import Plan, plan_for, register_of
from pumpreport.batch.surroundings import Disk, evaluated
from pumpreport.batch.writer import Writer, entry_for, new_issue
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes, split
from pumpreport.register import rules
from pumpreport.register.book import Book
from pumpreport.register.changes import changes_since
from pumpreport.register.rules import Decision, Known
from pumpreport.report.signing import signer_from
from pumpreport.version import __version__


def outcome_of(book: Book, job: Job, entry: Entry, action: str, note: str | None = None) -> Outcome:
    """What a pass tells of a job that this entry stands for."""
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
    )


def undone(book: Book, job: Job, decision: Decision) -> Outcome:
    """Of a decision that files nothing."""
    action = {"hold": "held", "copy": "copy", "keep": "unchanged"}[decision.action]
    if decision.test is None:
        return Outcome(job.name, job.source, action, note=decision.why)
    return outcome_of(book, job, decision.test.shown, action, decision.why or None)


def recognised(book: Book, job: Job, reason: str | None, disk: Disk) -> Known | None:
    """An upgrade reissues nothing by itself. Given a reason, it reissues the tests whose verdict it changes."""
    known = rules.recognise(book, job, disk)
    if known is None or known.is_copy or not reason:
        return known
    entry = known.entry
    if entry.software == __version__ or book.standing(entry) != "current" or not rules.is_as(entry, job):
        return known
    summary = evaluated(job)
    return known if summary["verdict"] == entry.summary["verdict"] and not summary["reasons"] else None


def _place(job: Job) -> str:
    return f"{job.source}\n{job.part_value or ''}"


class Registrar:
    """Applies the register's rules to one output folder, for one pass."""

    def __init__(self, out: Path, reason: str | None = None, certificate: Path | None = None) -> None:
        self._sign = signer_from(certificate) if certificate else None
        self._writer = Writer(out)
        self.book, self.layout = self._writer.book, self._writer.layout
        self._reason = reason.strip() if reason else None
        self._disk = Disk(self.layout)
        self._memo = Memo.read(self.layout)
        self._held: dict[str, Held | None] = {}  # by place, for each job of this pass
        self._open: dict[str, bool] = {}  # for each rejection that this pass has met
        self._promised: list[str] = []  # the jobs that are out to be rendered with the next running numbers
        self._captured: dict[Path, list[str]] = {}  # each captured version, and the digests of the jobs that hold it
        self._dealt_with: set[str] = set()
        self.notes: list[Path] = []  # that the last survey passed over

    def survey(self, paths: Iterable[Path], settle: float = 0) -> Iterator[Work | Outcome]:
        """Work for each job that is new or changed, and an outcome for each other one. Reads as it goes."""
        self._writer.refresh_index()
        locations, self.notes = jobs_and_notes(paths)
        self._disk = Disk(self.layout, locations)
        for one in capture.versions(self.layout, locations, settle):
            awaited = [] if one.is_held_by_a_capture else split(one.holder or one.job)
            self._captured[one.folder] = [job.digest for job in awaited]
            if one.holder is None:
                yield from self._survey_file(one.job)
        for location in capture.oldest_first(locations):
            if live := capture.settled_job(location, settle):
                yield from self._survey_file(live)
            else:
                yield Outcome(location.path.stem, str(location.path), "waiting", is_news=False)

    def is_new(self, whole: Job) -> bool:
        """Whether the archive lacks anything of this file, as it is now."""
        with self._writer.store.locked():
            return not all(rules.recognise(self.book, job, self._disk) for job in split(whole))

    def _survey_file(self, whole: Job) -> Iterator[Work | Outcome]:
        data = whole.one("data")
        try:
            jobs = list(split(whole))
        except Exception as error:  # one file must not stop the others
            yield Outcome(whole.name, whole.source, "lost", note=f"pumpreport could not split it ({error!r}).")
            return
        for job in jobs:
            if outcome := self._known(job) or self._still_held(job):
                self._dealt_with.add(job.digest)
                yield outcome
                continue
            # A report is rendered at once only where a worker can tell what it must say of itself.
            is_plain = "register" not in job.sheets.tables and not self.book.having("data", job.data_sha256)
            yield Work(Order(job, new_issue(), is_plain), data.content if data and job.part else None)

    def _known(self, job: Job) -> Outcome | None:
        known, last = recognised(self.book, job, self._reason, self._disk), self.book.last_from(job)
        if last and last.is_rejection:
            self._open[last.record] = known is not None and known.entry is last
        if known is None:
            return None
        self._held[_place(job)] = None
        self._writer.store.restore_copies(known.entry)
        return outcome_of(self.book, job, known.entry, "copy" if known.is_copy else "unchanged")

    def _still_held(self, job: Job) -> Outcome | None:
        held = self._memo.held.get(_place(job))
        if held is None or self._reason or (held.digest, held.software) != (job.digest, __version__):
            return None
        test = self.book.test_of_record(held.record)
        if test is None or test.latest.record != held.record:
            return None
        return replace(undone(self.book, job, Decision("hold", test, held.why)), is_news=False)

    def file(self, work: Work, product: Product) -> Outcome | Work:
        """Archives the product; or asks for it again, if its report must say something else about itself."""
        if product.trouble:
            return Outcome(work.order.job.name, work.order.job.source, "lost", note=product.trouble)
        filed = self._file(work, product)
        if isinstance(filed, Outcome):
            self._dealt_with.add(work.order.job.digest)
        return filed

    def _file(self, work: Work, product: Product) -> Outcome | Work:
        job, writer = work.order.job, self._writer
        with writer.store.locked():
            if outcome := self._known(job):
                return outcome
            self._held[_place(job)] = None
            if product.is_rejected:
                record = f"{safe_name(product.summary['test'], 60)}-rejected-{writer.store.count + 1}"
                product = replace(product, issue=new_issue())
                entry = entry_for(self.book, job, product.summary, "rejection", record, product.issue)
                return outcome_of(self.book, job, writer.add(entry, work, product), "rejected")
            decision = rules.decide(self.book, job, product.summary, self._reason, self._disk)
            if decision.action not in ("issue", "revise"):
                return self._not_filed(job, decision)
            plan = self._plan(job, product, decision)
            if "report.pdf" not in product.files or not plan.is_met_by(product.issue):
                return replace(work, order=Order(job, self._promise(job, product, decision, plan).issue))
            self._promised = [place for place in self._promised if place != job.digest + job.source]
            if self._sign and plan.kind != "draft":
                product = replace(
                    product, files=product.files | {"report.pdf": self._sign(product.files["report.pdf"])}
                )
            summary = product.summary | ({"test_key": plan.test_key} if plan.test_key != plan.issue.number else {})
            entry = entry_for(self.book, job, summary, plan.kind, plan.record, product.issue)
            return outcome_of(self.book, job, writer.add(entry, work, product), plan.action, decision.why or None)

    def _not_filed(self, job: Job, decision: Decision) -> Outcome:
        outcome = undone(self.book, job, decision)
        if decision.action != "hold":
            return outcome
        record = decision.test.latest.record if decision.test else None
        held = Held(name=outcome.name, why=decision.why, digest=job.digest, software=__version__, record=record)
        self._held[_place(job)] = held
        return replace(outcome, is_news=self._memo.held.get(_place(job)) != held)

    def _plan(self, job: Job, product: Product, decision: Decision, ahead: int = 0) -> Plan:
        issue, test = new_issue(), decision.test
        if test and test.reports:
            before, sheet = test.reports[-1], json.loads(product.files["sheet.json"])
            changes = changes_since(Record(self.layout.bag(before)), before, job, sheet, product.summary)
            issue = issue.model_copy(update={"changes": changes, "reason": self._reason})
        return plan_for(self.book, job, product.summary, test, issue, ahead)

    def _promise(self, job: Job, product: Product, decision: Decision, plan: Plan) -> Plan:
        """Several workers render the next running numbers at once, and each is filed only in its turn.

        One that comes back out of turn shows that the queue is wrong, so the queue begins anew with it.
        """
        if plan.kind != "issue" or not register_of(job).numbers:
            return plan
        if job.digest + job.source in self._promised:
            self._promised = []
        self._promised.append(job.digest + job.source)
        return self._plan(job, product, decision, ahead=len(self._promised) - 1)

    def finish(self) -> str:
        """Ends a pass: notes what is held or mended, and writes the overview. Returns the ledger's head."""
        with self._writer.store.locked():
            before = Memo.read(self.layout)
            held = {place: one for place, one in (before.held | self._held).items() if one and _is_there(place)}
            gone = {entry.record for entry in self.book.entries if entry.is_rejection and not self._lies_there(entry)}
            mended = (before.mended | gone | set(self._open)) - {
                record for record, still in self._open.items() if still
            }
            memo = Memo(held=held, mended=mended, announced=before.announced)
            if memo != before:
                memo.save(self.layout)
            for folder, digests in self._captured.items():
                if self._dealt_with.issuperset(digests):
                    shutil.rmtree(folder, ignore_errors=True)
            return self._writer.refresh_index(anew=memo != before)

    def _lies_there(self, entry: Entry) -> bool:
        return os.path.lexists(entry.source) or os.path.lexists(self.layout.root / entry.source_from_output)

    def untold(self) -> list[Entry]:
        """The approvals, withdrawals and repairs since the last call, which happened outside any flow."""
        with self._writer.store.locked():
            memo, count = Memo.read(self.layout), len(self.book.entries)
            fresh = self.book.entries[memo.announced or 0 :]
            events = [entry for entry in fresh if entry.is_event or entry.summary.get("approved_by")]
            if events:
                memo.model_copy(update={"announced": count}).save(self.layout)
            return events


def _is_there(place: str) -> bool:
    return os.path.lexists(place.rsplit("\n", 1)[0])
