"""Exports records with what the register knows of them."""

from collections.abc import Sequence
from pathlib import Path

from pumpreport.archive.export import export, export_several
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry, Link
from pumpreport.register.book import Book
from pumpreport.register.listing import standing_in_words
from pumpreport.register.results_table import results_file


def export_one(layout: Layout, links: list[Link], book: Book, entry: Entry, target: Path) -> None:
    """One record, with its standing and its pump's history."""
    export(layout, links, entry, standing_in_words(book, entry), target)


def export_many(layout: Layout, links: list[Link], book: Book, entries: Sequence[Entry], target: Path) -> None:
    """Several records, with the workbook of their results."""
    standings = {entry.record: standing_in_words(book, entry) for entry in entries}
    export_several(layout, links, standings, results_file(layout, book, entries, ".xlsx"), target)
