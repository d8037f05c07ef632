"""One output folder, open for writing: its store, its register and its overview page."""

import datetime
import getpass
import socket
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pumpreport.archive import bags, overview_checksum
from pumpreport.archive.ledger import FORMATS, TIME_FORMAT, Entry, sha256
from pumpreport.archive.records import payload_for
from pumpreport.archive.store import Store
from pumpreport.base.errors import Obstacle
from pumpreport.batch.pass_cache import Memo
from pumpreport.batch.questions import Questions
from pumpreport.batch.work_orders import Product, Work
from pumpreport.inbox.job import Job
from pumpreport.ingest.orders.own_row import narrowed
from pumpreport.parts.issue import Issue
from pumpreport.register import fingerprints
from pumpreport.register.book import Book
from pumpreport.version import __version__

# Between two machines that share a folder. A Windows domain allows as much.
_CLOCKS_DIFFER = datetime.timedelta(minutes=5)


def user() -> str:
    """Who runs this, as the machine says."""
    try:
        return f"{getpass.getuser()}@{socket.gethostname()}"
    except (KeyError, OSError):
        return f"@{socket.gethostname()}"


def new_issue() -> Issue:
    """An issue of this moment and user, as yet without a number."""
    now = datetime.datetime.now(datetime.UTC).replace(microsecond=0)
    return Issue(issued_at=now, local_day=now.astimezone().date(), issued_by=user())


def entry_for(book: Book, job: Job, summary: Mapping[str, Any], kind: str, record: str, issue: Issue) -> Entry:
    """The next line of the ledger for a product, but for its bag's hash."""
    return Entry(
        format=FORMATS[kind],
        sequence=len(book.entries) + 1,
        kind=kind,
        record=record,
        number=issue.number,
        revision=issue.revision if issue.number else None,
        replaces=issue.replaces,
        time=issue.issued_at.strftime(TIME_FORMAT),
        user=user(),
        software=__version__,
        source=job.source,
        source_from_output=book.from_output(job.source),
        part=job.part_value,
        inputs_sha256=job.digest,
        essence_sha256=fingerprints.inputs_mark(job, summary),
        data_sha256=job.data_sha256,
        export_sha256=job.part.export_sha256 if job.part else None,
        tagmanifest_sha256="",
        summary={**summary, "local_day": issue.day.isoformat()},
    )


class Writer:
    """Adds entries to one output folder. `book` is up to date whenever `store` is locked."""

    def __init__(self, out: Path, resuming: bool = False) -> None:
        self.book = Book(out)
        self._latest_time = ""
        self.store = Store(out, self._learn, resuming)
        self.layout = self.store.layout

    def _learn(self, entry: Entry) -> None:
        self.book.add(entry)
        # The latest and not the last, or one rejection under a wrong clock would let the numbering go on.
        self._latest_time = entry.time if entry.kind == "resumption" else max(self._latest_time, entry.time)

    def _require_sound_clock(self) -> None:
        """Refuses to file while the clock is behind the ledger.

        It asks the clock itself, since workers' times of issue are out of order.
        """
        now = datetime.datetime.now(datetime.UTC)
        if (now + _CLOCKS_DIFFER).strftime(TIME_FORMAT) < self._latest_time:
            raise Obstacle(
                f"This computer's clock says {now.strftime(TIME_FORMAT)}, but the ledger has an entry of "
                f"{self._latest_time} (both in UTC), so no report is numbered. Set the clock, and run again. If the "
                "clock is right, and that entry was made while it ran ahead, record that with "
                f'`pumpreport resume "{self.layout.root}" --reason TEXT`.'
            )

    def add(self, entry: Entry, work: Work, product: Product) -> Entry:
        """Archives an entry, and gives it as the book holds it. The caller holds the lock."""
        if entry.has_running_number:
            self._require_sound_clock()
        job = narrowed(work.order.job, entry.summary["model"], entry.summary["serial"])
        payload = payload_for(job, product.files, product.issue, product.environment)
        if "report.pdf" in product.files:
            entry = replace(entry, summary=entry.summary | {"report_sha256": sha256(product.files["report.pdf"])})
        self.store.add(entry, payload, work.export)
        return self.book.entries[-1]

    def refresh_index(self, anew: bool = False) -> str:
        """Writes the overview page if it shows another head, or if asked for `anew`. Returns the ledger's head."""
        with self.store.locked():
            index, head = self.layout.index, self.store.head
            shown = overview_checksum.head_shown(index)
            if shown and shown not in self.store.heads:
                raise Obstacle(
                    f"{index} shows entries that the ledger no longer has. Run `pumpreport verify` on the folder. "
                    f'If you restored an older backup on purpose, run `pumpreport resume "{self.layout.root}" '
                    "--reason TEXT`."
                )
            if anew or shown != head:
                from pumpreport.register.overview import overview_of, usual_language
                from pumpreport.report.overview import overview_page

                memo = Memo.read(self.layout)
                held = [{"id": one.id, "name": one.name, "why": one.why} for one in Questions(self.layout)]
                data = overview_of(self.book, memo.mended, held)
                page = overview_page(data, usual_language(self.book.entries), head)
                bags.replace_atomically(index, overview_checksum.sealed(page, head))
            return head
