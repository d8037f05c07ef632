"""The writer's side of a pass: what is to be done, and filing what the workers made."""

import os
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from pumpreport.archive.ledger import Entry
from pumpreport.base.findings import own_failure
from pumpreport.base.names import safe_name
from pumpreport.batch import capture
from pumpreport.batch.filing import answer_given, file_report, plan_of
from pumpreport.batch.inbox_lookup import Disk, lacks_only_its_data
from pumpreport.batch.last_events import LastPass, order_lists_of
from pumpreport.batch.outcomes import as_before, asked, outcome_of, undone
from pumpreport.batch.pass_cache import Memo, Unfiled, place_of
from pumpreport.batch.report_plans import Plan, register_of
from pumpreport.batch.run_reason import lies_under, overwritten_questions, recognised, to_ask_again
from pumpreport.batch.work_orders import Order, Outcome, Product, Work
from pumpreport.batch.writer import Writer, entry_for, new_issue
from pumpreport.inbox.discovery import Location
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes, split
from pumpreport.register import rules
from pumpreport.register.decisions import Decision
from pumpreport.register.unchanged import recognise
from pumpreport.report.signing import signer_from
from pumpreport.version import __version__


class Registrar:
    """Applies the register's rules to one output folder, for one pass."""

    def __init__(self, out: Path, reason: str | None = None, certificate: Path | None = None) -> None:
        self._sign = signer_from(certificate) if certificate else None
        self._writer = Writer(out)
        self.book, self.layout = self._writer.book, self._writer.layout
        self._reason = reason.strip() if reason else None
        self._disk = Disk(self.book, self.layout)
        self._memo = Memo.read(self.layout)
        self._unfiled: dict[str, Unfiled | None] = {}  # by place, for each job of this pass
        self._met: set[str] = set()  # the questions that this pass has told of
        self._open: dict[str, bool] = {}  # for each rejection that this pass has met
        self._promised: list[str] = []  # the jobs that are out to be rendered with the next running numbers
        self._captured: dict[Path, list[str]] = {}  # each captured version, and the digests of the jobs that hold it
        self._asked_before = [(one.id, one.why) for one in self._disk.questions]
        self._dealt_with: set[str] = set()
        self._this_pass: LastPass | None = None

    def survey(
        self, paths: Iterable[Path], settle: float = 0, found: list[Location] | None = None
    ) -> Iterator[Work | Outcome]:
        """Work for each job that is new or changed, and an outcome for each other one. Reads as it goes.

        The paths are searched, unless the caller has `found` their jobs.
        """
        self._writer.refresh_index()
        paths = list(paths)
        locations = jobs_and_notes(paths)[0] if found is None else found
        self._disk = Disk(self.book, self.layout, locations)
        this_pass = self._this_pass = LastPass(order_lists=order_lists_of(locations, LastPass.read(self.layout)))
        for question, job in to_ask_again(self._disk, paths, self._reason):
            self._met.add(question.id)
            yield Work(Order(job, new_issue(), False), question.export(), self._reason, False)
        for one in capture.versions(self.layout, locations, settle):
            awaited = [] if one.is_held_by_a_capture else split(one.holder or one.job)
            self._captured[one.folder] = [job.digest for job in awaited]
            if one.holder is None:
                yield from self._survey_file(
                    one.job, self._reason if lies_under(one.job.source, paths) else None, False
                )
        for location in capture.oldest_first(locations):
            if (live := capture.settled_job(location, settle)) and not (settle and self._awaits_its_data(live)):
                yield from self._survey_file(live, self._reason, True)
            else:
                this_pass.waiting.append(str(location.path))
                yield Outcome(location.path.stem, str(location.path), "waiting", is_news=False)
        yield from (
            asked(self.book, one) for one in overwritten_questions(self._disk, paths) if one.id not in self._met
        )

    def _awaits_its_data(self, job: Job) -> bool:
        """Whether this is a sheet that has come before its data. Under a schedule that is no fault."""
        return job.one("data") is None and not recognise(self.book, job, self._disk) and lacks_only_its_data(job)

    def is_new(self, whole: Job) -> bool:
        """Whether the archive lacks anything of this file, as it is now."""
        with self._writer.store.locked():
            self._disk.jobs_at.cache_clear()
            return not (
                self._awaits_its_data(whole) or all(recognise(self.book, job, self._disk) for job in split(whole))
            )

    def _survey_file(self, whole: Job, reason: str | None, is_live: bool) -> Iterator[Work | Outcome]:
        data = whole.one("data")
        try:
            jobs = list(split(whole))
        except Exception as error:  # one file must not stop the others
            yield Outcome(whole.name, whole.source, "lost", note=own_failure(error))
            return
        for job in jobs:
            # A report is rendered at once only where a worker can tell what it must say of itself.
            is_plain = "register" not in job.sheets.tables and not self.book.having("data", job.data_sha256)
            work = Work(Order(job, new_issue(), is_plain), data.content if data and job.part else None, reason, is_live)
            if outcome := self._known(work) or self._as_before(work):
                self._dealt_with.add(job.digest)
            yield outcome or work

    def _known(self, work: Work) -> Outcome | None:
        job = work.order.job
        known, last = recognised(self.book, job, work.reason, self._disk), self.book.last_from(job)
        if last and last.is_rejection:
            self._open[last.record] = known is not None and known.entry is last
        if known is None:
            return None
        self._unfiled[place_of(job)] = None
        self._writer.store.restore_copies(known.entry)
        if known.is_whole and not known.is_copy:
            self._lies_here(work, known.entry)
        return as_before(self.book, job, known)

    def _lies_here(self, work: Work, entry: Entry) -> None:
        """Notes the test's place, and closes the questions that are void now that the entry stands for the job."""
        job, test = work.order.job, self.book.test_of(entry)
        if test is None:
            return
        if work.is_live and (self._disk.is_at(test, job) or entry.source == job.source or not self._disk.holder(test)):
            self._disk.note(test, job)
        if self._disk.questions.settled_by(job, entry, test.key):
            with self._writer.store.locked():
                for question in self._disk.questions.settled_by(job, entry, test.key):
                    self._disk.questions.close(question)

    def _as_before(self, work: Work) -> Outcome | None:
        """What an earlier pass found of a job that it did not file, if nothing has changed since."""
        job = work.order.job
        before = self._memo.unfiled.get(place_of(job))
        if before is None or work.reason or (before.digest, before.software) != (job.digest, __version__):
            return None
        test = self.book.test_of_record(before.record)
        if (test.latest.record if test else None) != before.record:
            return None
        if before.question:
            question = next((one for one in self._disk.questions if one.id == before.question), None)
            self._met.add(before.question)
            return asked(self.book, question) if question else None
        if test and before.action == "copy" and before.beside_its_test != bool(self._disk.holder(test)):
            return None
        return undone(self.book, job, Decision(before.action, test, before.why))

    def file(self, work: Work, product: Product) -> Outcome | Work:
        """Archives the product; or asks for it again, if its report must say something else about itself."""
        if product.trouble:
            if self._this_pass:
                self._this_pass.lost.append(work.order.job.source)
            return Outcome(work.order.job.name, work.order.job.source, "lost", note=product.trouble)
        filed = self._file(work, product)
        if isinstance(filed, Outcome):
            self._dealt_with.add(work.order.job.digest)
        return filed

    def _file(self, work: Work, product: Product) -> Outcome | Work:
        job, writer = work.order.job, self._writer
        with writer.store.locked():
            if outcome := self._known(work):
                return outcome
            self._unfiled[place_of(job)] = None
            if product.is_rejected:
                record = f"{safe_name(product.summary['test'], 60)}-rejected-{writer.store.count + 1}"
                product = replace(product, issue=new_issue())
                entry = entry_for(self.book, job, product.summary, "rejection", record, product.issue)
                return outcome_of(self.book, job, writer.add(entry, work, product), "rejected")
            decision = rules.decide(self.book, job, product.summary, work.reason, self._disk)
            if decision.action not in ("issue", "revise"):
                return self._not_filed(work, product, decision)
            plan = plan_of(writer, work, product, decision)
            if "report.pdf" not in product.files or not plan.is_met_by(product.issue):
                return replace(work, order=Order(job, self._promise(work, product, decision, plan).issue))
            self._promised = [place for place in self._promised if place != job.digest + job.source]
            decided = answer_given(decision.answer, work.reason, None) if decision.answer else None
            entry = file_report(writer, work, product, plan, self._sign, decided)
            self._lies_here(work, entry)
            return outcome_of(self.book, job, entry, plan.action, decision.why or None)

    def _not_filed(self, work: Work, product: Product, decision: Decision) -> Outcome:
        job, test, outcome = work.order.job, decision.test, undone(self.book, work.order.job, decision)
        has_moved = test and work.is_live and self._disk.asked_about(job, product.summary) is test
        if test and has_moved and not self._disk.holder(test):
            self._disk.note(test, job)
        if decision.action == "hold":
            question, is_news = self._disk.questions.ask(work, product, decision, len(self.book.entries))
            outcome = asked(self.book, question, is_news)
            self._met.add(question.id)
        if work.is_live:
            self._unfiled[place_of(job)] = Unfiled(
                action=decision.action,
                why=decision.why,
                digest=job.digest,
                software=__version__,
                record=test.latest.record if test else None,
                question=outcome.question,
                beside_its_test=bool(test and decision.action == "copy" and self._disk.holder(test)),
            )
        return outcome

    def _promise(self, work: Work, product: Product, decision: Decision, plan: Plan) -> Plan:
        """Sets the next running number aside for a job.

        Several workers render the next running numbers at once, and each is filed only in its turn. One that comes back
        out of turn shows that the queue is wrong, so the queue begins anew with it.
        """
        job = work.order.job
        if plan.kind != "issue" or not register_of(job).numbers:
            return plan
        if job.digest + job.source in self._promised:
            self._promised = []
        self._promised.append(job.digest + job.source)
        return plan_of(self._writer, work, product, decision, ahead=len(self._promised) - 1)

    def finish(self) -> str:
        """Ends a pass: notes what is unfiled, moved or mended, and writes the overview. Returns the ledger's head."""
        with self._writer.store.locked():
            before = Memo.read(self.layout)
            unfiled = {
                place: one for place, one in (before.unfiled | self._unfiled).items() if one and _is_there(place)
            }
            gone = {entry.record for entry in self.book.entries if entry.is_rejection and not self._lies_there(entry)}
            mended = (before.mended | gone | set(self._open)) - {
                record for record, still in self._open.items() if still
            }
            memo = Memo(unfiled=unfiled, lying=self._disk.lying, mended=mended, announced=before.announced)
            if memo != before:
                memo.save(self.layout)
            for folder, digests in self._captured.items():
                if self._dealt_with.issuperset(digests):
                    shutil.rmtree(folder, ignore_errors=True)
            if self._this_pass:
                self._this_pass.save(self.layout)
            questions = [(one.id, one.why) for one in self._disk.questions]
            return self._writer.refresh_index(anew=memo != before or questions != self._asked_before)

    def _lies_there(self, entry: Entry) -> bool:
        return os.path.lexists(entry.source) or os.path.lexists(self.layout.root / entry.source_from_output)

    def untold(self) -> list[Entry]:
        """The answers, approvals, withdrawals and repairs since the last call, which happened outside any flow."""
        with self._writer.store.locked():
            memo, count = Memo.read(self.layout), len(self.book.entries)
            fresh = self.book.entries[memo.announced or 0 :]
            events = [entry for entry in fresh if entry.is_event or entry.answer or entry.summary.get("approved_by")]
            if events:
                memo.model_copy(update={"announced": count}).save(self.layout)
            return events


def _is_there(place: str) -> bool:
    return os.path.lexists(place.rsplit("\n", 1)[0])
