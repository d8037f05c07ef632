"""An open question as the page shows it: the filed test and the held one, side by side."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pumpreport.archive.layout import Layout
from pumpreport.archive.records import Record
from pumpreport.base.language import tr
from pumpreport.base.quantities import label
from pumpreport.batch.questions import Question
from pumpreport.register.book import Book
from pumpreport.register.fingerprints import Summary
from pumpreport.web.folders import Folders

_MOST_ROWS = 60

Cell = tuple[str, bool]  # its text, and whether the other side differs


@dataclass(frozen=True)
class Side:
    """One version of a test."""

    outcome: str
    names: list[tuple[str, Cell]]
    headings: list[str]
    rows: list[list[Cell]]


@dataclass(frozen=True)
class Asked:
    """A question as the page shows it.

    `file` is the held one's, if that is in this inbox. `record` and `filed` are those of the report that stands.
    """

    question: Question
    file: str | None
    record: str | None
    filed: Side | None
    held: Side


def _columns(record: Record) -> dict[str, list[str]]:
    with suppress(OSError, ValueError, KeyError, TypeError):  # a damaged record, or a test without readings
        columns: list[dict[str, Any]] = record.parsed("result.json")["readings"]["columns"]
        return {
            f"{label(one['quantity'])} ({one['unit']})": ["" if it is None else f"{it:z.6g}" for it in one["values"]]
            for one in columns
        }
    return {}


def _side(summary: Summary, own: dict[str, list[str]], other: tuple[Summary, dict[str, list[str]]]) -> Side:
    titles = {"stated_id": tr("Test"), "model": tr("Model"), "serial": tr("Serial number"), "date": tr("Test date")}
    names = [
        (title, (summary[key] or "–", summary[key] != other[0][key]))
        for key, title in titles.items()
        if summary[key] or other[0][key]
    ]
    rows = list(zip(*own.values(), strict=True))[:_MOST_ROWS]
    others = [dict(zip(other[1], row, strict=True)) for row in zip(*other[1].values(), strict=True)]

    def marked(row: tuple[str, ...]) -> list[Cell]:
        """The rows with their changed cells marked.

        Against the likest row of the other side, so that a row which is added shifts nothing.
        """
        cells = dict(zip(own, row, strict=True))
        likest = max(others, key=lambda one: len(one.items() & cells.items()), default={})
        return [(text, likest.get(heading) != text) for heading, text in cells.items()]

    return Side(summary["verdict"] or "evaluated", names, list(own), list(map(marked, rows)))


def asked_on_the_page(question: Question, book: Book, folders: Folders) -> Asked:
    """Prepares a question for the page, in the current language."""
    path, test = Path(question.source), book.tests.get(question.test_key or "")
    file = folders.name_of(path) if path.is_relative_to(folders.inbox) and path.is_file() else None
    held = (question.summary, _columns(question.record))
    if test is None:
        return Asked(question, file, None, None, _side(*held, held))
    filed = (test.shown.summary, _columns(Record(Layout(folders.out).bag(test.shown))))
    return Asked(question, file, test.shown.record, _side(*filed, held), _side(*held, filed))
