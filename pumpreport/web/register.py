"""The register as the page lists it."""

import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from pumpreport.archive.layout import Layout, main_copy_of
from pumpreport.archive.ledger import START, Entry, Link, read_link, read_links
from pumpreport.archive.reading import between_writes, entries_of
from pumpreport.base.language import tr
from pumpreport.batch.questions import Questions
from pumpreport.register import listing
from pumpreport.register.book import Book
from pumpreport.register.exports import export_many, export_one
from pumpreport.register.filters import Filters
from pumpreport.web.folders import Folders, Refused
from pumpreport.web.questions import Asked, asked_on_the_page

_MOST_QUESTIONS = 50
_SEARCHED = ("test", "model", "serial", "customer", "order", "date")


def has_all(words: str, *texts: object) -> bool:
    """Whether each word stands in one of the texts."""
    whole = " ".join(str(text) for text in texts if text).casefold() if words else ""
    return all(word in whole for word in words.casefold().split())


def _version(layout: Layout) -> tuple[int, ...]:
    status = layout.ledger.stat() if layout.ledger.exists() else None
    return (status.st_size, status.st_mtime_ns, status.st_ctime_ns) if status else (0,)


class Register:
    """The archive as it was at one moment. Before the first report it is empty."""

    def __init__(self, folders: Folders, earlier: "Register | None" = None) -> None:
        self._folders, self.layout = folders, Layout(folders.out)
        with between_writes(self.layout):
            self._version = _version(self.layout)
            self.links: list[Link] = list(earlier.links) if earlier and earlier._has_only_grown() else []
            start, head = (earlier._version[0], self.links[-1].hash) if earlier and self.links else (0, START)
            self.links += [link for link, _ in read_links(self.layout.ledger, start, len(self.links) + 1, head)]
        self.book = Book(folders.out, entries_of(self.links))
        self.is_damaged = any(link.fault for link in self.links)

    def _has_only_grown(self) -> bool:
        """Whether the last line that was read lies where it lay, with more after it."""
        size = self._version[0]
        if self.is_damaged or not self.links or _version(self.layout)[0] <= size:
            return False
        with self.layout.ledger.open("rb") as file:
            file.seek(max(size - 2 * len(self.links[-1].text) - 1000, 0))
            tail = file.read(size - file.tell())
        return read_link(tail.splitlines(keepends=True)[-1], 0, "").hash == self.links[-1].hash

    def as_it_is_now(self) -> "Register":
        return self if self._version == _version(self.layout) else Register(self._folders, self)

    def search(self, words: str, filters: Filters) -> list[Entry]:
        """In the order of the ledger."""
        return [
            entry
            for entry in filters.chosen(self.layout, self.book)
            if not words or has_all(words, entry.record, *map(entry.summary.get, _SEARCHED))
        ]

    def questions(self) -> list[Asked]:
        """The oldest first."""
        questions = list(Questions(self.layout))[:_MOST_QUESTIONS]
        return [asked_on_the_page(one, self.book, self._folders) for one in questions]

    @cached_property
    def yields(self) -> dict[str, listing.Yield]:
        return listing.first_pass_yields(self.book, self.book.tests.values())

    @cached_property
    def models(self) -> list[str]:
        return sorted({test.shown.summary["model"] for test in self.book.tests.values()} - {None})

    @cached_property
    def months(self) -> list[str]:
        """In which anything was tested, the latest first."""
        return sorted({test.shown.day[:7] for test in self.book.tests.values()}, reverse=True)

    def report(self, record: str) -> Path:
        """The readable copy of a record's report."""
        path = self._folders.out / main_copy_of(self.book.find(record))
        if not (path.is_file() and path.resolve().is_relative_to(self._folders.out.resolve())):
            raise Refused(tr("The report's file is missing. Run `pumpreport repair`."), 404)
        return path

    def exported(self, chosen: Entry | Sequence[Entry]) -> bytes:
        """The zip of `export`."""
        with tempfile.TemporaryDirectory() as scratch:
            target = Path(scratch, "records.zip")
            if isinstance(chosen, Entry):
                export_one(self.layout, self.links, self.book, chosen, target)
            else:
                export_many(self.layout, self.links, self.book, chosen, target)
            return target.read_bytes()
