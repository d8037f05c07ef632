"""The commands `list` and `export`, which take the same filters."""

import datetime
import json
from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pumpreport.cli import terminal
from pumpreport.cli.archive import ID_HELP, Folder, day_option, read_archive
from pumpreport.cli.check_and_preview import Language

if TYPE_CHECKING:
    from pumpreport.archive.layout import Layout
    from pumpreport.archive.ledger import Entry
    from pumpreport.register.book import Book
    from pumpreport.register.filters import Filters


class Outcome(StrEnum):
    """What an evaluation came to."""

    passed = "pass"
    fail = "fail"
    inconclusive = "inconclusive"
    evaluated = "evaluated"
    rejected = "rejected"


class Standing(StrEnum):
    """What a report is worth today."""

    current = "current"
    replaced = "replaced"
    withdrawn = "withdrawn"
    awaiting_approval = "awaiting-approval"


Serial = Annotated[str | None, typer.Option(help="Only this serial number.")]
Model = Annotated[str | None, typer.Option(help="Only this model.")]
Order = Annotated[str | None, typer.Option(help="Only this order.")]
Customer = Annotated[str | None, typer.Option(help="Only this customer.")]
Verdict = Annotated[Outcome | None, typer.Option(help="Only this outcome. Rejections are taken only when asked for.")]
WithStanding = Annotated[Standing | None, typer.Option(help="Only reports of this status.")]
Date = Annotated[datetime.datetime | None, day_option("Only tests of this day.")]
Since = Annotated[datetime.datetime | None, day_option("Only from this day on.")]
Until = Annotated[datetime.datetime | None, day_option("Only up to this day.")]


def _filters(
    names: tuple[str | None, ...], verdict: Verdict, standing: WithStanding, since: Since, until: Until
) -> "Filters":
    from pumpreport.register.filters import Filters

    (serial, model, order, customer), (first, last) = names, (day.date() if day else None for day in (since, until))
    return Filters(serial, model, order, customer, verdict and verdict.value, standing and standing.value, first, last)


def _require_target(layout: "Layout", output: Path, *suffixes: str) -> None:
    if output.suffix.lower() not in suffixes or layout.owns(output):
        endings = " or ".join(suffixes)
        terminal.stop(
            f"The name after -o must end in {endings}, and lie outside the archive's own folders.", terminal.USAGE
        )
    output.parent.mkdir(parents=True, exist_ok=True)


def list_records(
    folder: Folder,
    serial: Serial = None,
    model: Model = None,
    order: Order = None,
    customer: Customer = None,
    verdict: Verdict = None,
    date: Date = None,
    since: Since = None,
    until: Until = None,
    standing: WithStanding = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print each record as one line of JSON.")] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", dir_okay=False, help="Write the results to this .xlsx or .csv file."),
    ] = None,
    language: Annotated[Language | None, typer.Option(help="Of that file. By default that of the reports.")] = None,
) -> None:
    """List the reports; with --serial, a pump's history. An undated test is filtered by its day of issue."""
    from pumpreport.archive.layout import Layout
    from pumpreport.base.disk import replace_atomically
    from pumpreport.register.results_table import full_row, results_file
    from pumpreport.report.spreadsheet import SUFFIXES

    layout = Layout(folder)
    if output:
        _require_target(layout, output, *SUFFIXES)
    _, book = read_archive(folder)
    chosen = _filters((serial, model, order, customer), verdict, standing, date or since, date or until).chosen(
        layout, book
    )
    if output:
        replace_atomically(output, results_file(layout, book, chosen, output.suffix, language and language.value))
        terminal.say(f"Wrote {terminal.short(output)}. Rows: {len(chosen)}.")
    if as_json:
        for entry in chosen:
            terminal.data_line(json.dumps(full_row(layout, book, entry), ensure_ascii=False))
    elif not output:
        _show(book, chosen)


def _show(book: "Book", chosen: list["Entry"]) -> None:
    from pumpreport.base.findings import quoted
    from pumpreport.register import listing

    cells = [
        (
            *map(row.get, ("id", "model", "serial", "date", "issued_on")),
            terminal.Styled(entry.outcome),
            row["standing"],
            row["retest_of"],
        )
        for entry, row in ((entry, listing.row_of(book, entry)) for entry in chosen)
    ]
    terminal.print_table(["Id", "Model", "Serial", "Test date", "Filed", "Outcome", "Status", "Retest of"], cells)
    models = {entry.summary["model"] for entry in chosen}
    tests = (test for test in book.tests.values() if test.shown.summary["model"] in models)
    lines = [
        f"First-pass yield of {quoted(name)}, in the whole archive: {share.passed} of {share.pumps} pumps."
        for name, share in listing.first_pass_yields(book, tests).items()
    ]
    if lines:
        terminal.say("\n".join(lines))


def export(
    folder: Folder,
    output: Annotated[Path, typer.Option("--output", "-o", dir_okay=False, help="The zip file to write.")],
    name: Annotated[str | None, typer.Argument(metavar="[ID]", help=ID_HELP)] = None,
    serial: Serial = None,
    model: Model = None,
    order: Order = None,
    customer: Customer = None,
    verdict: Verdict = None,
    date: Date = None,
    since: Since = None,
    until: Until = None,
    standing: WithStanding = None,
) -> None:
    """Write one record, or the reports in force that filters choose, as a zip with the proof from the ledger."""
    from pumpreport.archive.layout import Layout
    from pumpreport.register.exports import export_many, export_one

    layout = Layout(folder)
    filters = _filters((serial, model, order, customer), verdict, standing, date or since, date or until)
    if bool(filters) == (name is not None):
        terminal.stop("Give either an ID, or a filter such as --order.", terminal.USAGE)
    _require_target(layout, output, ".zip")
    links, book = read_archive(folder)
    if name is not None:
        entry = book.find(name)
        export_one(layout, links, book, entry, output)
        terminal.say(f"Wrote {entry.record} to {terminal.short(output)}.")
        return
    if not standing and verdict != Outcome.rejected:
        filters = replace(filters, standing="current")
    if not (chosen := filters.chosen(layout, book)):
        terminal.stop("No report fits these filters, so nothing was written.", terminal.USAGE)
    export_many(layout, links, book, chosen, output)
    terminal.say(f"Wrote {terminal.short(output)}. Reports: {len(chosen)}.")
