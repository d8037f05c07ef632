"""The commands that read an archive: `verify`, `replay`, `list` and `export`."""

import datetime
import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pumpreport.cli import terminal

if TYPE_CHECKING:
    from pumpreport.archive.ledger import Entry, Link
    from pumpreport.batch.replay import Replay
    from pumpreport.register.book import Book

Folder = Annotated[
    Path, typer.Argument(exists=True, file_okay=False, metavar="DIR", help="The folder that was given as --out.")
]
ID_HELP = "A record's id; or a report number, test id or serial, for its latest revision."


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


def _read(folder: Path) -> tuple[list["Link"], "Book"]:
    """Reads the ledger's sound entries. Damage is told, and hides none of them."""
    from pumpreport.archive.layout import Layout
    from pumpreport.archive.ledger import START
    from pumpreport.archive.overview_checksum import head_shown
    from pumpreport.archive.reading import entries_of, links_of
    from pumpreport.register.book import Book

    layout = Layout(folder)
    shown, links = head_shown(layout.index), links_of(layout)  # in this order, since a writer may be adding to both
    for link in [link for link in links if link.fault][:10]:
        terminal.say(
            f"Warning: line {link.line} of the ledger {link.fault}. A report may be missing here, or may have been "
            "replaced or withdrawn there. Run `pumpreport verify`."
        )
    if shown and shown not in {START, *(link.hash for link in links)}:
        terminal.say(
            "Warning: the overview shows entries that the ledger no longer has. A report may be missing here, or may "
            "have been replaced or withdrawn since. Run `pumpreport verify`."
        )
    return links, Book(folder, entries_of(links))


def verify(
    folder: Folder,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="A head that was printed earlier and kept elsewhere.")
    ] = None,
) -> None:
    """Check every file against the ledger, and print the head hash."""
    from pumpreport.archive.continuity import ArchiveChanged, Lookout
    from pumpreport.archive.layout import Layout
    from pumpreport.archive.verify import verify as verified
    from pumpreport.base.findings import quoted

    found = verified(folder, head)
    try:  # an older backup is sound in itself, so only the remembered head can tell
        Lookout(Layout(folder)).check()
    except ArchiveChanged as error:
        terminal.say(f"Warning: {error}")
    except OSError:
        pass  # it is among the problems
    for problem in found.problems:
        terminal.data_line(quoted(problem, 1000))
    if found.problems:
        terminal.stop(
            f"The archive is NOT intact: {len(found.problems)} problems in {found.entries} entries.", terminal.REJECTED
        )
    terminal.data_line(found.head)
    since = "" if found.added_since is None else f" It holds the given head, and {found.added_since} entries after it."
    terminal.say(f"The archive is intact: {found.entries} entries.{since} Keep the head hash above somewhere else.")


def replay(folder: Folder, name: Annotated[str | None, typer.Argument(metavar="[ID]", help=ID_HELP)] = None) -> None:
    """Recompute from the archived bytes alone, and show every difference."""
    from pumpreport.archive.layout import Layout
    from pumpreport.base.findings import quoted
    from pumpreport.batch.replay import replay as replayed

    layout, (_, book) = Layout(folder), _read(folder)
    entries = [book.find(name)] if name else [entry for entry in book.entries if not entry.is_event]
    failed = recomputed = 0
    for entry in entries:
        found = replayed(layout, entry)
        failed += found.fails
        recomputed += bool(found.recomputed) and not found.fails
        terminal.data_line(f"{entry.record}: {_replay_headline(found, entry, book)}")
        for line in [*found.differences, *found.recomputed, *(f"note: {remark}" for remark in found.remarks)]:
            terminal.data_line(f"  {quoted(line, 1000)}")
    closing = f"{len(entries) - failed - recomputed} of {len(entries)} records give the same result."
    if recomputed:
        closing += f" {recomputed} more, from an earlier version, keep their verdict with other numbers."
    terminal.stop(closing, terminal.REJECTED if failed else 0)


def _replay_headline(found: "Replay", entry: "Entry", book: "Book") -> str:
    if found.verdicts:
        successor = book.successor(entry)
        mend = (
            f"It was replaced by {successor.record}."
            if successor
            else 'To reissue it, run its test with --reason "TEXT".'
        )
        mend = "It was withdrawn." if book.standing(entry) == "withdrawn" else mend
        return f"VERDICT CHANGES from {found.verdicts[0]} (version {entry.software}) to {found.verdicts[1]}. {mend}"
    if found.recomputed:
        standing = "was a rejection" if entry.is_rejection else "same verdict"
        return f"{standing}; this version computes the following otherwise than {entry.software} did"
    return "DIFFERS" if found.differences else "same result"


def _day(help: str) -> Any:
    return typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=help)


def list_records(
    folder: Folder,
    serial: Annotated[str | None, typer.Option(help="Only this serial number.")] = None,
    model: Annotated[str | None, typer.Option(help="Only this model.")] = None,
    verdict: Annotated[
        Outcome | None, typer.Option(help="Only this outcome. Rejections are listed only when asked for.")
    ] = None,
    date: Annotated[datetime.datetime | None, _day("Only tests of this day.")] = None,
    since: Annotated[datetime.datetime | None, _day("Only from this day on.")] = None,
    until: Annotated[datetime.datetime | None, _day("Only up to this day.")] = None,
    standing: Annotated[Standing | None, typer.Option(help="Only reports of this standing.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print each record as one line of JSON.")] = False,
) -> None:
    """List the reports; with --serial, a pump's history. An undated test is filtered by its day of issue."""
    from pumpreport.base.findings import quoted
    from pumpreport.register import listing
    from pumpreport.sheet.layers import same_name

    _, book = _read(folder)
    first, last = (
        day.date().isoformat() if day else end for day, end in ((date or since, ""), (date or until, "9999"))
    )
    chosen = [
        entry
        for entry in listing.listed(book)
        if (entry.outcome == verdict.value if verdict else not entry.is_rejection)
        and (serial is None or same_name(serial, entry.summary["serial"]))
        and (model is None or same_name(model, entry.summary["model"]))
        and (standing is None or book.standing(entry) == standing.value)
        and first <= entry.day <= last
    ]
    rows = [listing.row_of(book, entry) for entry in chosen]
    if as_json:
        for row in rows:
            terminal.data_line(json.dumps(row, ensure_ascii=False))
        return
    cells = [
        (
            *map(row.get, ("id", "model", "serial", "date")),
            row["issued_on"],
            terminal.styled(entry.outcome),
            row["standing"],
            row["retest_of"],
        )
        for entry, row in zip(chosen, rows, strict=True)
    ]
    headers = ["Id", "Model", "Serial", "Test date", "Filed", "Outcome", "Standing", "Retest of"]
    terminal.print_table(terminal.table_of(headers, cells))
    models = {entry.summary["model"] for entry in chosen}
    for name, share in listing.first_pass_yields(book, book.tests.values()).items():
        if name in models:
            terminal.say(
                f"First-pass yield of {quoted(name)}, in the whole archive: {share.passed} of {share.pumps} pumps."
            )


def export(
    folder: Folder,
    name: Annotated[str, typer.Argument(metavar="ID", help=ID_HELP)],
    output: Annotated[Path, typer.Option("--output", "-o", dir_okay=False, help="The zip file to write.")],
) -> None:
    """Write one record as a zip, with the proof that it is in the ledger."""
    from pumpreport.archive.export import export as exported
    from pumpreport.archive.layout import Layout
    from pumpreport.inbox.discovery import OWN_FOLDERS
    from pumpreport.register.listing import standing_in_words

    layout = Layout(folder)
    if output.suffix.lower() != ".zip" or any(
        output.resolve().is_relative_to((folder / own).resolve()) for own in OWN_FOLDERS
    ):
        terminal.stop("The name after -o must end in .zip, and lie outside the archive's own folders.", terminal.USAGE)
    links, book = _read(folder)
    entry = book.find(name)
    exported(layout, links, entry, standing_in_words(book, entry), output)
    terminal.say(f"Wrote {entry.record} to {terminal.short(output)}.")
