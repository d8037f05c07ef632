"""One output folder, open for writing: its store, its register and its overview page."""

import datetime
import getpass
import socket
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pumpreport.archive import bags, seal
from pumpreport.archive.ledger import FORMATS, TIME_FORMAT, Entry
from pumpreport.archive.records import payload_for
from pumpreport.archive.store import Store
from pumpreport.base.errors import Obstacle
from pumpreport.batch.memo import Memo
from pumpreport.batch.orders import Product, Work
from pumpreport.batch.questions import Questions
from pumpreport.inbox.job import Job
from pumpreport.parts.issue import Issue
from pumpreport.register import marks
from pumpreport.register.book import Book
from pumpreport.version import __version__


def user() -> str:
    """Who runs this, as the machine says."""
    try:
        return f"{getpass.getuser()}@{socket.gethostname()}"
    except (KeyError, OSError):
        return f"@{socket.gethostname()}"


def new_issue() -> Issue:
    """Of this moment and user, and as yet without a number."""
    return Issue(issued_at=datetime.datetime.now(datetime.UTC).replace(microsecond=0), issued_by=user())


def entry_for(book: Book, job: Job, summary: Mapping[str, Any], kind: str, record: str, issue: Issue) -> Entry:
    """As the next line of the ledger, but for its bag's hash."""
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
        essence_sha256=marks.inputs_mark(job, summary),
        data_sha256=job.data_sha256,
        export_sha256=job.part.export_sha256 if job.part else None,
        tagmanifest_sha256="",
        summary=dict(summary),
    )


class Writer:
    """`book` is up to date whenever `store` is locked."""

    def __init__(self, out: Path) -> None:
        self.book = Book(out)
        self.store = Store(out, self.book.add)
        self.layout = self.store.layout

    def add(self, entry: Entry, work: Work, product: Product) -> Entry:
        """Under the lock. Gives the entry as the book holds it."""
        payload = payload_for(work.order.job, product.files, product.issue, product.environment)
        self.store.add(entry, payload, work.export)
        return self.book.entries[-1]

    def refresh_index(self, anew: bool = False) -> str:
        """Returns the ledger's head. The page is written if it shows another, or if asked for `anew`."""
        with self.store.locked():
            index, head = self.layout.index, self.store.head
            shown = seal.head_shown(index)
            if shown and shown not in self.store.heads:
                raise Obstacle(
                    f"{index} shows entries that the ledger no longer has. Run `pumpreport verify` on the folder. "
                    "If you restored an older backup on purpose, delete that page."
                )
            if anew or shown != head:
                from pumpreport.register.overview import overview_of, usual_language
                from pumpreport.report.overview import overview_page

                memo = Memo.read(self.layout)
                held = [{"id": one.id, "name": one.name, "why": one.why} for one in Questions(self.layout)]
                data = overview_of(self.book, memo.mended, held)
                page = overview_page(data, usual_language(self.book.entries), head)
                bags.replace_atomically(index, seal.sealed(page, head))
            return head
