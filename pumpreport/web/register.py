"""The inbox and the register as the page lists them."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pumpreport.archive.export import export
from pumpreport.archive.layout import Layout, main_copy_of
from pumpreport.archive.ledger import Link
from pumpreport.archive.reading import entries_of, links_of
from pumpreport.base.language import tr
from pumpreport.batch.questions import Questions
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes
from pumpreport.register import listing
from pumpreport.register.book import Book
from pumpreport.sheet.layers import same_name
from pumpreport.web.folders import Folders, Refused
from pumpreport.web.questions import Asked, asked_on_the_page

MOST_ROWS = 200
_SEARCHED = ("test", "model", "serial", "customer", "date")


@dataclass(frozen=True)
class InboxRow:
    """One file, and the register's last entry from its place."""

    name: str
    changed: float
    filed: dict[str, Any] | None


def _has_all(words: str, *texts: object) -> bool:
    whole = " ".join(str(text) for text in texts if text).casefold()
    return all(word in whole for word in words.casefold().split())


class Register:
    """The archive as it is at this moment. Before the first report it is empty."""

    def __init__(self, folders: Folders) -> None:
        self._folders, self._layout = folders, Layout(folders.out)
        self.links: list[Link] = links_of(self._layout) if self._layout.ledger.exists() else []
        self.book = Book(folders.out, entries_of(self.links))

    def inbox(self, words: str) -> list[InboxRow]:
        """The newest first."""
        rows = []
        for location in jobs_and_notes([self._folders.inbox])[0]:
            path = location.source
            if path.is_file() and self._folders.is_input(path) and _has_all(words, name := self._folders.name_of(path)):
                entry = self.book.last_from(Job(path.stem, str(path), ()))
                filed = listing.row_of(self.book, entry) if entry else None
                rows.append(InboxRow(name, path.stat().st_mtime, filed))
        return sorted(rows, key=lambda row: -row.changed)

    def search(self, words: str, standing: str, serial: str) -> tuple[list[dict[str, Any]], int]:
        """The newest rows, and how many there are."""
        found = [
            entry
            for entry in reversed(listing.listed(self.book))
            if not entry.is_rejection
            and standing in ("", self.book.standing(entry))
            and (not serial or same_name(serial, entry.summary["serial"]))
            and _has_all(words, entry.record, *(entry.summary[key] for key in _SEARCHED))
        ]
        return [listing.row_of(self.book, entry) for entry in found[:MOST_ROWS]], len(found)

    def waiting(self) -> list[dict[str, Any]]:
        return [listing.row_of(self.book, test.draft) for test in self.book.tests.values() if test.draft]

    def questions(self) -> list[Asked]:
        """The oldest first."""
        return [asked_on_the_page(one, self.book, self._folders) for one in Questions(self._layout)][:MOST_ROWS]

    def yields(self) -> dict[str, listing.Yield]:
        return listing.first_pass_yields(self.book, self.book.tests.values())

    def report(self, record: str) -> Path:
        """The readable copy of a record's report."""
        path = self._folders.out / main_copy_of(self.book.find(record))
        if not (path.is_file() and path.resolve().is_relative_to(self._folders.out.resolve())):
            raise Refused(tr("The report's file is missing. Run `pumpreport repair`."), 404)
        return path

    def exported(self, record: str) -> bytes:
        """The zip of `export`."""
        entry = self.book.find(record)
        with tempfile.TemporaryDirectory() as scratch:
            target = Path(scratch, "record.zip")
            export(self._layout, self.links, entry, listing.standing_in_words(self.book, entry), target)
            return target.read_bytes()
