"""The commands on the archive."""

import datetime
import json
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pumpreport.cli import terminal

if TYPE_CHECKING:
    from pumpreport.archive.ledger import Entry
    from pumpreport.batch.replay import Replay

Folder = Annotated[
    Path, typer.Argument(exists=True, file_okay=False, metavar="DIR", help="The folder that was given as --out.")
]
_ID_HELP = "A record's id; or a report number, test id or serial, for its latest revision."


class Outcome(StrEnum):
    passed = "pass"
    fail = "fail"
    inconclusive = "inconclusive"
    evaluated = "evaluated"
    rejected = "rejected"


def verify(
    folder: Folder,
    head: Annotated[
        str | None, typer.Option(metavar="HASH", help="A head that was printed earlier and kept elsewhere.")
    ] = None,
) -> None:
    """Check every file against the ledger, and print the head hash."""
    from pumpreport.archive.verify import verify as verified
    from pumpreport.base.findings import quoted

    found = verified(folder, head)
    for problem in found.problems:
        terminal.data_line(quoted(problem, 1000))
    if found.problems:
        terminal.stop(
            f"The archive is NOT intact: {len(found.problems)} problems in {found.entries} entries.", terminal.REJECTED
        )
    terminal.data_line(found.head)
    since = "" if found.added_since is None else f" It holds the given head, and {found.added_since} entries after it."
    terminal.say(f"The archive is intact: {found.entries} entries.{since} Keep the head hash above somewhere else.")


def replay(folder: Folder, name: Annotated[str | None, typer.Argument(metavar="[ID]", help=_ID_HELP)] = None) -> None:
    """Recompute from the archived bytes alone, and show every difference."""
    from pumpreport.archive import reading
    from pumpreport.archive.layout import Layout
    from pumpreport.base.findings import quoted
    from pumpreport.batch.replay import replay as replayed

    layout = Layout(folder)
    entries = reading.entries_of(reading.sound_links(layout))
    successors = {entry.replaces: entry.record for entry in entries}
    entries = [reading.find(entries, name)] if name else entries
    failed = recomputed = 0
    for entry in entries:
        found = replayed(layout, entry)
        failed += found.fails
        recomputed += bool(found.recomputed) and not found.fails
        terminal.data_line(f"{entry.record}: {_replay_headline(found, entry, successors.get(entry.record))}")
        for line in [*found.differences, *found.recomputed, *(f"note: {remark}" for remark in found.remarks)]:
            terminal.data_line(f"  {quoted(line, 1000)}")
    closing = f"{len(entries) - failed - recomputed} of {len(entries)} records give the same result."
    if recomputed:
        closing += f" {recomputed} more, from an earlier version, keep their verdict with other numbers."
    terminal.stop(closing, terminal.REJECTED if failed else 0)


def _replay_headline(found: "Replay", entry: "Entry", successor: str | None) -> str:
    if found.verdicts:
        mend = f"It was replaced by {successor}." if successor else 'To reissue it, run its test with --reason "TEXT".'
        return f"VERDICT CHANGES from {found.verdicts[0]} (version {entry.software}) to {found.verdicts[1]}. {mend}"
    if found.recomputed:
        standing = "was a rejection" if entry.is_rejection else "same verdict"
        return f"{standing}; this version computes the following otherwise than {entry.software} did"
    return "DIFFERS" if found.differences else "same result"


def _row(entry: "Entry", replaced: dict[str | None, str]) -> dict[str, Any]:
    from pumpreport.archive.layout import main_copy_of

    return {
        "id": entry.record,
        "kind": entry.kind,
        "number": entry.number,
        "revision": entry.revision,
        "replaces": entry.replaces,
        "replaced_by": replaced.get(entry.record),
        "status": "rejected" if entry.is_rejection else "evaluated",
        **{key: entry.summary[key] for key in ("test", "model", "serial", "customer", "date", "verdict", "reasons")},
        "issued_at": entry.time,
        "issued_by": entry.user,
        "source": entry.source,
        "file": main_copy_of(entry),
    }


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
    as_json: Annotated[bool, typer.Option("--json", help="Print each record as one line of JSON.")] = False,
) -> None:
    """List the reports. A test without a date counts under the day of its issue."""
    from pumpreport.archive import reading
    from pumpreport.archive.layout import Layout
    from pumpreport.sheet.layers import same_name

    entries = reading.entries_of(reading.sound_links(Layout(folder)))
    replaced = {entry.replaces: entry.record for entry in entries}
    first, last = (
        day.date().isoformat() if day else end for day, end in ((date or since, ""), (date or until, "9999"))
    )
    chosen = [
        entry
        for entry in entries
        if (entry.outcome == verdict.value if verdict else not entry.is_rejection)
        and (serial is None or same_name(serial, entry.summary["serial"]))
        and (model is None or same_name(model, entry.summary["model"]))
        and first <= entry.day <= last
    ]
    if as_json:
        for entry in chosen:
            terminal.data_line(json.dumps(_row(entry, replaced), ensure_ascii=False))
        return
    rows = [
        (
            e.record,
            e.summary["model"],
            e.summary["serial"],
            e.day,
            terminal.styled(e.outcome),
            "replaced" if e.record in replaced else "",
        )
        for e in chosen
    ]
    terminal.print_table(terminal.table_of(["Id", "Model", "Serial", "Date", "Outcome", ""], rows))


def export(
    folder: Folder,
    name: Annotated[str, typer.Argument(metavar="ID", help=_ID_HELP)],
    output: Annotated[Path, typer.Option("--output", "-o", dir_okay=False, help="The zip file to write.")],
) -> None:
    """Write one record as a zip, with the proof that it is in the ledger."""
    from pumpreport.archive import reading
    from pumpreport.archive.export import export as exported
    from pumpreport.archive.layout import Layout
    from pumpreport.inbox.discovery import OWN_FOLDERS

    layout = Layout(folder)
    if output.suffix.lower() != ".zip" or any(
        output.resolve().is_relative_to((folder / own).resolve()) for own in OWN_FOLDERS
    ):
        terminal.stop("The name after -o must end in .zip, and lie outside the archive's own folders.", terminal.USAGE)
    links = reading.sound_links(layout)
    entry = reading.find(reading.entries_of(links), name)
    exported(layout, links, entry, output)
    terminal.say(f"Wrote {entry.record} to {terminal.short(output)}.")
