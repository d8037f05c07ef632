"""The commands that check an archive: `verify` and `replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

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


def read_archive(folder: Path) -> tuple[list["Link"], "Book"]:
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
    file: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, help="Check only this PDF or zip, as a customer holds it."),
    ] = None,
) -> None:
    """Check every file against the ledger, and print the head hash."""
    from pumpreport.archive.continuity import ArchiveChanged, Lookout
    from pumpreport.archive.layout import Layout
    from pumpreport.archive.verify import verify as verified
    from pumpreport.base.findings import quoted
    from pumpreport.batch.last_events import LastVerification

    if file:
        _verify_file(folder, file, head)
    found = verified(folder, head)
    # A head that is not found may be a slip of the pen, which says nothing of the archive.
    if not (head and found.problems):
        LastVerification(head=found.head, problems=len(found.problems)).save(Layout(folder))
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


def _verify_file(folder: Path, file: Path, head: str | None) -> NoReturn:
    from pumpreport.archive.layout import Layout
    from pumpreport.register.held_files import Examiner

    if head:
        terminal.stop("Give either --file or --head.", terminal.USAGE)
    with file.open("rb") as stream:
        answers = Examiner(Layout(folder), *read_archive(folder)).examine(file.name, stream)
    for answer in answers:
        terminal.data_line(answer.sentence)
    raise typer.Exit(0 if all(answer.is_good for answer in answers) else terminal.REJECTED)


def replay(folder: Folder, name: Annotated[str | None, typer.Argument(metavar="[ID]", help=ID_HELP)] = None) -> None:
    """Recompute from the archived bytes alone, and show every difference."""
    from pumpreport.archive.layout import Layout
    from pumpreport.base.findings import quoted
    from pumpreport.batch.replay import replay as replayed

    layout, (_, book) = Layout(folder), read_archive(folder)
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


def day_option(help: str) -> Any:
    """An option that takes a day."""
    return typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help=help)
