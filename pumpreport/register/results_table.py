"""The register as a table for Excel or an ERP system."""

import datetime
from collections.abc import Sequence
from typing import Any

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.base.language import display_unit, later, speaking, tr
from pumpreport.base.quantities import label
from pumpreport.register.book import Book
from pumpreport.register.figures import UNITS, figures_of
from pumpreport.register.listing import row_of
from pumpreport.register.overview import usual_language
from pumpreport.report.spreadsheet import Cell, Rows, csv_file, workbook

_OPENING = {
    "serial": later("Serial number"), "order": later("Order"), "customer": later("Customer"), "model": later("Model"),
    "date": later("Test date"), "outcome": later("Verdict"), "standing": later("Status"), "number": later("Report"),
    "revision": later("Revision"),
}  # fmt: skip
_CLOSING = {
    "missed": later("What was missed"), "warnings": later("Warnings"), "test": later("Test"),
    "retest_of": later("Retest of"), "issued_on": later("Issued"), "approved_by": later("Approved by"),
    "file": later("File"),
}  # fmt: skip
_WORDS = {
    "pass": later("Pass"), "fail": later("Fail"), "inconclusive": later("Inconclusive"),
    "evaluated": later("No guarantee"), "rejected": later("Rejected"), "current": later("In force"),
    "replaced": later("Replaced"), "withdrawn": later("Withdrawn"), "awaiting-approval": later("Awaiting approval"),
}  # fmt: skip
_ALWAYS = ("flow", "head", "efficiency", "power")


def full_row(layout: Layout, book: Book, entry: Entry) -> dict[str, Any]:
    """An entry as `list --json` prints it."""
    return row_of(book, entry) | figures_of(layout, entry)


def _figure_headers(rows: Sequence[dict[str, Any]]) -> dict[str, str]:
    headers = {}
    for name, unit in UNITS.items():
        if name in _ALWAYS or any(row[f"{name}_guaranteed_{unit}"] is not None for row in rows):
            words = {"quantity": "NPSH3" if name == "npsh" else label(name), "unit": display_unit(unit).symbol}
            headers[f"{name}_guaranteed_{unit}"] = tr("{quantity}, guaranteed [{unit}]", **words)
            headers[f"{name}_{unit}"] = tr("{quantity}, measured [{unit}]", **words)
            headers[f"{name}_margin_pct"] = tr("{quantity}, margin [%]", quantity=words["quantity"])
    return headers


def results_table(layout: Layout, book: Book, entries: Sequence[Entry]) -> Rows:
    """A row for each entry, in the current language."""
    rows, words = (
        [full_row(layout, book, entry) for entry in entries],
        {key: str(tr(text)) for key, text in _WORDS.items()},
    )
    headers = {key: tr(text) for key, text in _OPENING.items()} | _figure_headers(rows)
    headers |= {key: tr(text) for key, text in _CLOSING.items()}
    table: list[list[Cell]] = [list(headers.values())]
    for entry, row in zip(entries, rows, strict=True):
        row |= {key: row[key] and datetime.date.fromisoformat(row[key]) for key in ("date", "issued_on")}
        row |= {
            "outcome": words[entry.outcome],
            "standing": words.get(row["standing"]),
            "warnings": entry.summary["warnings"],
        }
        row["missed"] = "; ".join(row["missed"] or row["reasons"]) or None
        table.append([row[key] for key in headers])
    return table


def results_file(
    layout: Layout, book: Book, entries: Sequence[Entry], suffix: str, language: str | None = None
) -> bytes:
    """That table as ".csv" or ".xlsx". By default it is in the language that most of the reports have."""
    with speaking(language or usual_language(entries)):
        table = results_table(layout, book, entries)
        return csv_file(table) if suffix.lower() == ".csv" else workbook({tr("Pump tests"): table})
