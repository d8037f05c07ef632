"""Looks records up without changing anything."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from filelock import FileLock

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry, Link, damaged, read_links
from pumpreport.base.disk import on_windows
from pumpreport.base.errors import Obstacle


@contextmanager
def between_writes(layout: Layout) -> Iterator[None]:
    """Waits for a writer's record to be whole. An auditor's read-only copy has no writer and needs no lock."""
    with ExitStack() as stack:
        if on_windows():  # where the lock's file is deleted on release
            with suppress(OSError):
                layout.lock.touch()
        if layout.lock.exists():
            with suppress(OSError):
                stack.enter_context(FileLock(layout.lock))
        yield


def require_archive(layout: Layout) -> None:
    """Checks that the folder holds an archive, or raises Obstacle."""
    if not (layout.archive.is_dir() or layout.mark.exists()):
        raise Obstacle(f"{layout.root} holds no archive. Name the folder that was given to `run` as --out.")


def links_of(layout: Layout) -> list[Link]:
    """Every line of the ledger. A damaged one has a fault, and hides none of the others."""
    require_archive(layout)
    with between_writes(layout):
        return [link for link, _ in read_links(layout.ledger)]


def sound_entries(layout: Layout) -> list[Entry]:
    """Every entry of the ledger. Raises Obstacle if any line is damaged."""
    links = links_of(layout)
    if faulty := next((link for link in links if link.fault), None):
        raise damaged(layout.ledger, faulty)
    return entries_of(links)


def entries_of(links: list[Link]) -> list[Entry]:
    """The ledger's entries that match their own hash."""
    return [link.entry for link in links if link.entry]
