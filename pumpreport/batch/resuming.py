"""Going on with an archive that was restored or lost, and beginning a new one in its place."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from pumpreport.archive import overview_checksum
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.remembered_head import Memory
from pumpreport.base.errors import Obstacle
from pumpreport.base.findings import quoted
from pumpreport.batch.writer import Writer, user

_LONGEST_TEXT = 2000
_NAME = re.compile(r"(?P<number>(?=.*\d)\w[\w.-]{0,79}?)(?:-r(?P<revision>\d{1,3}))?")


def resume(out: Path, reason: str, by: str | None = None, after: Sequence[str] = ()) -> Entry:
    """Records that the archive goes on as it is, and voids each number and revision that it has lost."""
    reason, by = _stated(reason, "the reason"), None if by is None else _stated(by, "the person's name")
    named = {name for text in after for name in _names_up_to(text)}
    if not out.is_dir():
        raise Obstacle(f"{out} is not there. Restore a backup to it; or, if there is none, make it as an empty folder.")
    writer = Writer(out, resuming=True)
    store, book, memory = writer.store, writer.book, Memory(out)
    with store.locked():
        note, remembered = memory.note(), memory.names()
        if any(entry.has_running_number for entry in book.entries):
            _require_alike(after, {name for entry in book.entries for name in entry.names_used} | remembered)
        # A backup that was copied over the folder leaves the later records lying there.
        lying = {name for bag in (store.layout.archive / "records").glob("*-r*") for name in _names_of(bag.name)}
        lost = note.head if note and not store.trail.holds(note.head) else None
        summary = {
            "reason": reason,
            "by": by,
            "after": list(after),
            "numbers": sorted((remembered | named | lying) - book.taken),
            "lost_head": lost.hash if lost else None,
            "lost_head_sequence": lost.entries if lost else None,
        }
        entry = store.add_event("resumption", f"resumption-{store.count + 1}", user(), summary, {})
        if overview_checksum.head_shown(store.layout.index) not in store.heads:
            store.layout.index.unlink(missing_ok=True)
        writer.refresh_index()
    return entry


def start_afresh(out: Path) -> None:
    """Forgets the folder. An archive that still lies there would give its lost numbers again, without a record."""
    ledger = Layout(out).ledger
    if ledger.exists() and ledger.stat().st_size:
        raise Obstacle(
            f"{out} still holds an archive. To begin a new one, move that folder away first. To go on with it, "
            "give --reason in place of --afresh."
        )
    Memory(out).forget()


def _stated(text: str, what: str) -> str:
    if not 0 < len(text.strip()) <= _LONGEST_TEXT:
        raise Obstacle(f"Give {what}, in at most {_LONGEST_TEXT} characters.")
    return quoted(" ".join(text.split()), _LONGEST_TEXT)


def _names_of(record: str) -> tuple[str, str]:
    return record, record.rpartition("-r")[0]


def _names_up_to(text: str) -> Iterator[str]:
    """A number; and for one with a revision, every revision up to that."""
    match = _NAME.fullmatch(text)
    if not match:
        raise Obstacle(f"{quoted(text)} is no report number. Write it in full, as the report prints it.")
    yield match["number"]
    yield from (f"{match['number']}-r{revision}" for revision in range(1, int(match["revision"] or 0) + 1))


def _require_alike(after: Sequence[str], known: set[str]) -> None:
    """Refuses a number of another pattern, such as 42 for TR-2026-0042, which would move no counter."""
    shapes = {re.sub(r"\d+", "0", name) for name in known}
    for text in after:
        if re.sub(r"\d+", "0", text) not in shapes:
            raise Obstacle(
                f"{text} is unlike this archive's numbers, which `pumpreport list` shows. Write it in full, as the "
                "report prints it."
            )
