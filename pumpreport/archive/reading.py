"""Looks records up without changing anything."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from filelock import FileLock

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry, Link, damaged, read_links
from pumpreport.base.errors import Obstacle


@contextmanager
def between_writes(layout: Layout) -> Iterator[None]:
    """Waits for a writer's record to be whole. An auditor's read-only copy has no writer and needs no lock."""
    with ExitStack() as stack:
        if layout.lock.exists():
            with suppress(OSError):
                stack.enter_context(FileLock(layout.lock))
        yield


def require_archive(layout: Layout) -> None:
    if not (layout.archive.is_dir() or layout.mark.exists()):
        raise Obstacle(f"{layout.root} holds no archive. Name the folder that was given to `run` as --out.")


def sound_links(layout: Layout) -> list[Link]:
    require_archive(layout)
    with between_writes(layout):
        links = [link for link, _ in read_links(layout.ledger)]
    for link in links:
        if link.fault:
            raise damaged(layout.ledger, link)
    return links


def entries_of(links: list[Link]) -> list[Entry]:
    return [link.entry for link in links if link.entry]


def find(entries: list[Entry], name: str) -> Entry:
    """By a record's id; or the latest revision by a report's number, a test's id or a serial number."""
    for entry in entries:
        if entry.record == name:
            return entry
    latest = {entry.number: entry for entry in entries if entry.number}
    matches = [
        entry for entry in latest.values() if name in (entry.number, entry.summary["test"], entry.summary["serial"])
    ]
    if len(matches) > 1:
        raise Obstacle(
            f"Several records match {name!r}. Name one: {', '.join(entry.record for entry in matches[:10])}."
        )
    if not matches:
        raise Obstacle(f"No record matches {name!r}. `pumpreport list` shows their ids.")
    return matches[0]
