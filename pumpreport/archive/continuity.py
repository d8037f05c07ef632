"""Notices when an archive is not the one it was: missing, shorter, or another."""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import read_links
from pumpreport.archive.read_position import Head, Trail
from pumpreport.archive.remembered_head import Memory, Note
from pumpreport.base.errors import Obstacle


class ArchiveChanged(Obstacle):
    """The output folder does not hold what it held."""


def changed(layout: Layout, was: Head, now: Head | None) -> ArchiveChanged:
    """The error that says how the archive has changed. `now` is None for a missing archive."""
    root = layout.root
    had = f"It had {was.entries} entries, the last being {was.record}. " if was.entries else ""
    resume = f'`pumpreport resume "{root}" --reason TEXT`, which goes on past the numbers already given'
    if now is None:
        return ArchiveChanged(
            f"The archive in {root} is missing, so nothing is issued. {had}If its drive or share is away, bring it "
            f"back. If it is lost, restore a backup and run {resume}. To begin a new archive, with numbers from 1, "
            f'run `pumpreport resume "{root}" --afresh`. Then start again.'
        )
    state = "is shorter than it was" if now.entries < was.entries else "is not the one it was"
    return ArchiveChanged(
        f"The archive in {root} {state}, so nothing is issued. {had}Its ledger no longer has that entry. Put the "
        f"right folder back; or, if you restored a backup on purpose, run {resume}. Then start again."
    )


def is_missing(layout: Layout, was: Head) -> bool:
    """Whether there is no archive. An archive without entries has only its mark."""
    return not (layout.ledger.exists() or (not was.entries and layout.mark.exists()))


def _variable(memory: Memory) -> str:
    return f"PUMPREPORT_HEAD_{memory.key.upper()}"


def expected_heads(memory: Memory, note: Note | None) -> list[Head]:
    """What a writer must find: the last head of a folder with running numbers, and that of its `serve` or `web`."""
    heads = [note.head] if note and note.gave_running_numbers else []
    watched = os.environ.get(_variable(memory))
    return [*heads, Head(*json.loads(watched))] if watched else heads


class Lookout:
    """Follows an archive for as long as `serve` or `web` runs. It only reads."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._memory = layout, Memory(layout.root)
        self._trail, self._one_at_a_time = Trail(), threading.Lock()
        self._seen: Head | None = None
        # Without running numbers, a folder may have been deleted before the start.
        note = self._memory.note()
        self._bygone = note if note and not note.gave_running_numbers else None

    def check(self) -> None:
        """Compares the archive with what is remembered of it, and raises ArchiveChanged if it is another.

        A damaged ledger is left to those who read or write it.
        """
        with self._one_at_a_time:
            note = self._memory.note()  # before the ledger, which a writer may be adding to
            heads = [note.head] if note and note != self._bygone else []
            heads += [self._seen] if self._seen else []
            for head in heads:
                if is_missing(self._layout, head):
                    raise changed(self._layout, head, None)
            if is_missing(self._layout, Head()) or not self._read_on():
                return
            for head in heads:
                if not self._trail.holds(head):
                    raise changed(self._layout, head, self._trail.head)
            self._seen = self._trail.head

    def _read_on(self) -> bool:
        if not self._trail.is_still_in(self._layout.ledger):
            self._trail = Trail()
        trail = self._trail
        for link, offset in read_links(self._layout.ledger, trail.offset, trail.head.entries + 1, trail.head.hash):
            if link.fault or link.entry is None:
                return False
            trail.follow(link, link.entry, offset)
        return True

    def guard(self) -> None:
        """Checks, and binds the writers of this process and of those it starts, even with no state folder."""
        self.check()
        if self._seen:
            os.environ[_variable(self._memory)] = json.dumps(self._seen)

    @contextmanager
    def on_guard(self) -> Iterator[None]:
        self.guard()
        try:
            yield
        finally:
            os.environ.pop(_variable(self._memory), None)
