"""The writer's side of a pass: what is to be done, and filing what the workers made."""

import datetime
import getpass
import json
import socket
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from pumpreport.archive import bags, seal
from pumpreport.archive.layout import main_copy_of
from pumpreport.archive.ledger import FORMAT, Entry
from pumpreport.archive.records import Record, payload_for
from pumpreport.archive.store import Store
from pumpreport.base.errors import Obstacle
from pumpreport.base.names import safe_name
from pumpreport.batch.orders import Order, Outcome, Product
from pumpreport.inbox.discovery import Location, load
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes, split
from pumpreport.parts.issue import Issue
from pumpreport.register import history
from pumpreport.register.changes import changes_since
from pumpreport.register.history import History
from pumpreport.report.signing import signer_from
from pumpreport.version import __version__

# A file's clock may run this far ahead of ours; beyond, its times say nothing.
_CLOCK_SKEW = 60


@dataclass(frozen=True)
class Work:
    order: Order
    export: bytes | None = None  # the whole file that the job is a part of


def _user() -> str:
    try:
        return f"{getpass.getuser()}@{socket.gethostname()}"
    except (KeyError, OSError):
        return f"@{socket.gethostname()}"


def _is_being_written(location: Location, settle: float) -> bool:
    for _, path in location.files:
        try:
            status = path.stat()
        except OSError:
            continue
        # A copy keeps its old modification time, but not its change time.
        if any(-_CLOCK_SKEW < time.time() - moment < settle for moment in (status.st_mtime, status.st_ctime)):
            return True
    return False


def _outcome(job: Job, entry: Entry, action: str) -> Outcome:
    summary = entry.summary
    return Outcome(
        summary["test"],
        job.source,
        action,
        entry.outcome,
        main_copy_of(entry),
        summary["model"],
        summary["serial"],
        tuple(summary["reasons"]),
        summary["warnings"],
    )


class Desk:
    def __init__(self, out: Path, reason: str | None = None, certificate: Path | None = None) -> None:
        self._sign = certificate and signer_from(certificate)
        self._history = History(out)
        self._store = Store(out, self._history.add)
        self._reason, self._user = reason, _user()

    def survey(self, paths: Iterable[Path], settle: float = 0) -> Iterator[Work | Outcome]:
        """Work for each job that is new or changed, and an outcome for each other one. Reads as it goes."""
        self.refresh_index()
        for location in jobs_and_notes(paths)[0]:
            whole = None if settle and _is_being_written(location, settle) else load(location)
            if whole is None or (settle and _is_being_written(location, settle)):
                yield Outcome(location.path.stem, str(location.path), "waiting")
                continue
            data = whole.one("data")
            for job in split(whole):
                if done := self._done(job):
                    self._store.restore_copies(done)
                    yield _outcome(job, done, "unchanged")
                else:
                    order = Order(job, self._issue(), render=not self._history.knows_readings_of(job))
                    yield Work(order, data.content if data and job.part else None)

    def _done(self, job: Job) -> Entry | None:
        """An upgrade reissues nothing by itself. Given a reason, it reissues the tests whose verdict it changes."""
        done = self._history.already_done(job)
        if done and self._reason and self._history.may_be_outdated(done, job):
            from pumpreport.pipeline import evaluate_job

            result = evaluate_job(job)
            return done if done.outcome == (result.verdict or result.status) else None
        return done

    def _issue(self) -> Issue:
        return Issue(issued_at=datetime.datetime.now(datetime.UTC).replace(microsecond=0), issued_by=self._user)

    def file(self, work: Work, product: Product) -> Outcome | Work:
        """Archives the product; or asks for it again, if its report must say something else about itself."""
        job = work.order.job
        with self._store.locked():
            if done := self._done(job):
                return _outcome(job, done, "unchanged")
            if product.is_rejected:
                record = f"{safe_name(product.summary['test'], 60)}-rejected-{self._store.count + 1}"
                issue = self._issue()
                return _outcome(job, self._add(work, product, "rejection", record, issue, product.files), "rejected")
            due = self._issue_due(job, product)
            if "report.pdf" not in product.files or (due.number, due.revision) != (
                product.issue.number,
                product.issue.revision,
            ):
                return replace(work, order=Order(job, due))
            files = product.files | ({"report.pdf": self._sign(product.files["report.pdf"])} if self._sign else {})
            kind, action = ("revision", "revised") if due.replaces else ("issue", "issued")
            return _outcome(
                job, self._add(work, product, kind, f"{due.number}-r{due.revision}", product.issue, files), action
            )

    def _issue_due(self, job: Job, product: Product) -> Issue:
        before = self._history.replaced_by(job, product.summary, on_purpose=bool(self._reason))
        if before is None:
            number = self._history.free_number(history.first_number(job, product.summary))
            return self._issue().model_copy(update={"number": number})
        record = Record(self._store.layout.bag(before))
        try:
            changes = changes_since(record, before, job, json.loads(product.files["sheet.json"]), product.summary)
        except (FileNotFoundError, ValueError, KeyError):
            raise Obstacle(
                f"{record.bag} is damaged, so it cannot be revised. Run `pumpreport verify` on the folder."
            ) from None
        update = {"number": before.number, "revision": (before.revision or 0) + 1, "replaces": before.record}
        return self._issue().model_copy(update=update | {"changes": changes, "reason": self._reason})

    def _add(
        self, work: Work, product: Product, kind: str, record: str, issue: Issue, files: dict[str, bytes]
    ) -> Entry:
        job = work.order.job
        entry = Entry(
            format=FORMAT,
            sequence=0,
            kind=kind,
            record=record,
            number=issue.number,
            revision=issue.revision if issue.number else None,
            replaces=issue.replaces,
            time=issue.issued_at.strftime("%Y-%m-%dT%H:%M:%SZ"),
            user=self._user,
            software=__version__,
            source=job.source,
            source_from_output=self._history.from_output(job.source),
            part=job.part_value,
            inputs_sha256=job.digest,
            essence_sha256=history.essence(job, product.summary),
            data_sha256=job.data_sha256,
            export_sha256=job.part.export_sha256 if job.part else None,
            tagmanifest_sha256="",
            summary=product.summary,
        )
        return self._store.add(entry, payload_for(job, files, issue, product.environment), work.export)

    def refresh_index(self) -> str:
        """Returns the ledger's head."""
        with self._store.locked():
            index, head = self._store.layout.index, self._store.head
            shown = seal.head_shown(index)
            if shown and shown not in self._store.heads:
                raise Obstacle(
                    f"{index} shows entries that the ledger no longer has. Run `pumpreport verify` on the folder. "
                    "If you restored an older backup on purpose, delete that page."
                )
            if shown != head:
                from pumpreport.register.overview import overview_of, usual_language
                from pumpreport.report.overview import overview_page

                entries = self._history.entries
                page = overview_page(overview_of(entries), usual_language(entries), head)
                bags.replace_atomically(index, seal.sealed(page, head))
            return head
