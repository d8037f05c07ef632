"""The one writer of an archive. A record is prepared aside, and its ledger line decides whether it exists."""

import datetime
import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock

from pumpreport.archive import bags
from pumpreport.archive.continuity import changed, expected_heads, is_missing
from pumpreport.archive.layout import Layout, copies_of
from pumpreport.archive.ledger import FORMATS, TIME_FORMAT, TORN, Entry, damaged, line_for, read_link, read_links
from pumpreport.archive.read_position import Head, Trail
from pumpreport.archive.remembered_head import Memory
from pumpreport.base.disk import patiently, sync, write_durably
from pumpreport.base.encoding import as_json
from pumpreport.base.errors import Obstacle
from pumpreport.inbox.discovery import OWN_FOLDERS
from pumpreport.version import __version__

_MARK_TEXT = b"pumpreport writes to this folder, and does not take what it wrote as input.\n"


class Store:
    """Appends to one archive, beside any other writers."""

    def __init__(self, root: Path, on_entry: Callable[[Entry], None], resuming: bool = False) -> None:
        """`on_entry` is told of every entry, this writer's or another's, in the ledger's order.

        Only a store that is `resuming` takes an archive that is not the one it was.
        """
        self.layout, self.trail = Layout(root), Trail()
        self._on_entry, self._memory, self._resuming = on_entry, Memory(root), resuming
        self.torn = b""
        if not resuming:
            self._require_present(expected_heads(self._memory, self._memory.note()))
        if not (self.layout.mark.exists() or self.layout.ledger.exists()):
            taken = [name for name in OWN_FOLDERS if any((root / name).glob("*"))]
            # Another run may have begun this very moment.
            if taken and not self.layout.mark.exists():
                raise Obstacle(
                    f"{root / taken[0]} holds files that pumpreport did not write. Choose another output folder."
                )
        self.layout.archive.mkdir(parents=True, exist_ok=True)
        if not self.layout.mark.exists():
            self.layout.mark.write_bytes(_MARK_TEXT)
        self._lock = FileLock(self.layout.lock)

    @property
    def head(self) -> str:
        return self.trail.head.hash

    @property
    def count(self) -> int:
        return self.trail.head.entries

    @property
    def heads(self) -> set[str]:
        return self.trail.hashes

    @contextmanager
    def locked(self, mending: bool = False) -> Iterator[None]:
        """Holds the archive's lock, with any interrupted write finished and other writers' entries read.

        A repair is `mending`: it may go on from the line before a torn last one, whose bytes are then in `torn`.
        """
        self._require_present([self.trail.head])  # before the lock, which would make its folder
        with self._lock:
            if not self.trail.is_still_in(self.layout.ledger):
                raise changed(self.layout, self.trail.head, self._head_now())
            self._finish_staged()
            self._catch_up(mending)
            # A torn line is repaired first, since nothing can be recorded after it.
            if not self.torn and (lost := self._remember()) and not self._resuming:
                raise changed(self.layout, lost, self.trail.head)
            try:
                yield
            except (KeyboardInterrupt, SystemExit):
                self._finish_staged()  # an ordinary stop leaves an archive that verifies
                raise

    def _require_present(self, heads: list[Head]) -> None:
        for head in heads:
            if is_missing(self.layout, head):
                raise changed(self.layout, head, None)

    def _head_now(self) -> Head:
        return Head(sum(1 for _ in read_links(self.layout.ledger)))

    def _remember(self, resumed: bool = False) -> Head | None:
        """Notes the head outside the folder; or gives an earlier one that the ledger must hold and does not."""
        note = self._memory.note()
        lost = next((head for head in expected_heads(self._memory, note) if not self.trail.holds(head)), None)
        if resumed or not (lost or self._resuming):
            self._memory.keep(self.trail, note)
        return lost

    def close_last_line(self) -> bool:
        """Adds the line break, if that is all that a torn line lacks. Call it under `locked(mending=True)`."""
        if not self.torn or read_link(self.torn + b"\n", self.count + 1, self.head).fault:
            return False
        self._append(self.trail.offset, self.torn + b"\n", over_a_torn_line=False)
        self._catch_up()
        return True

    def restore_copies(self, entry: Entry) -> None:
        """Puts back the readable copies that were deleted. A changed one is left for `verify` to name."""
        for copy, original in copies_of(entry).items():
            if not os.path.lexists(f"{self.layout.root}/{copy}"):
                with self.locked(), suppress(OSError):  # a damaged record is for `verify` to name
                    bags.write_copy(self.layout.root, copy, (self.layout.bag(entry) / original).read_bytes())

    def _catch_up(self, mending: bool = False) -> None:
        self.torn = b""
        for link, offset in read_links(self.layout.ledger, self.trail.offset, self.count + 1, self.head):
            if mending and link.fault == TORN and offset == self.layout.ledger.stat().st_size:
                self.torn = link.text
                return
            if link.fault or link.entry is None:
                raise damaged(self.layout.ledger, link)
            self.trail.follow(link, link.entry, offset)
            self._on_entry(link.entry)

    def add(self, entry: Entry, payload: Mapping[str, bytes], export: bytes | None) -> Entry:
        """Archives a record, under `locked`. Fills in the entry's sequence and the bag's hash."""
        layout, staging = self.layout, self.layout.staging
        if layout.bag(entry).exists():
            raise Obstacle(
                f"{layout.bag(entry)} exists, but the ledger does not list it. Run `pumpreport verify` on the folder."
            )
        try:
            digest = bags.write_bag(staging / "bag", payload, entry.record, entry.time[:10])
            if export is not None and entry.export_sha256 and not layout.export(entry.export_sha256).exists():
                write_durably(staging / "export", export)
            entry = replace(entry, sequence=self.count + 1, tagmanifest_sha256=digest)
            bags.replace_atomically(staging / "line", b"%d\n%s" % (self.trail.offset, line_for(entry, self.head)))
        except OSError:
            shutil.rmtree(staging, ignore_errors=True)  # gives a full disk its room back
            raise
        bags.sync_folder(staging)

        def note_it() -> None:
            self._catch_up()
            self._remember(resumed=entry.kind == "resumption")

        self._finish_staged(note_it)  # before the report can be opened, and so sent out
        return entry

    def add_event(
        self, kind: str, record: str, user: str, summary: dict[str, Any], files: Mapping[str, bytes]
    ) -> Entry:
        """Archives an entry that holds no job, under `locked`."""
        now = datetime.datetime.now(datetime.UTC)
        time, summary = now.strftime(TIME_FORMAT), summary | {"local_day": now.astimezone().date().isoformat()}
        entry = Entry(
            format=FORMATS[kind], sequence=0, kind=kind, record=record, number=None, revision=None, replaces=None,
            time=time, user=user, software=__version__, source="", source_from_output="", part=None, inputs_sha256="",
            essence_sha256="", data_sha256=None, export_sha256=None, tagmanifest_sha256="", summary=summary,
        )  # fmt: skip
        event = as_json({"format": entry.format, "kind": kind, "time": time, "user": user, **summary})
        return self.add(entry, {**files, "event.json": event}, None)

    def _finish_staged(self, once_appended: Callable[[], None] = lambda: None) -> None:
        """Moves a staged record into its place.

        Every step can be done again, so a kill or a full disk at any of them is mended by the next call.
        """
        layout, staging = self.layout, self.layout.staging
        if not staging.exists():
            return
        if (staging / "line").exists():
            offset, _, line = (staging / "line").read_bytes().partition(b"\n")
            link = read_link(line, 0, "")
            if link.fault or link.entry is None or not offset.isdigit():
                raise Obstacle(
                    f"{staging} holds a damaged record. Move that folder away, then run `pumpreport verify`."
                )
            self._append(int(offset), line, over_a_torn_line=bool(link.entry.summary.get("torn_bytes")))
            once_appended()
            bag = layout.bag(link.entry)
            for source, target in (
                (staging / "export", layout.export(link.entry.export_sha256 or "")),
                (staging / "bag", bag),
            ):
                if source.exists():
                    target.parent.mkdir(exist_ok=True)
                    patiently(partial(source.rename, target))
                    bags.sync_folder(target.parent)
            for copy, original in copies_of(link.entry).items():
                bags.write_copy(layout.root, copy, (bag / original).read_bytes())
            patiently((staging / "line").unlink)
        patiently(lambda: shutil.rmtree(staging))

    def _append(self, offset: int, line: bytes, over_a_torn_line: bool) -> None:
        """Adds whatever part of the line is not there yet. Only a torn line that a repair holds is ever overwritten."""
        with patiently(lambda: self.layout.ledger.open("a+b")) as ledger:
            size = ledger.seek(0, os.SEEK_END)
            ledger.seek(offset)
            written = ledger.read(len(line))
            if over_a_torn_line and size >= offset and not line.startswith(written):
                ledger.truncate(offset)
            elif size < offset or not line.startswith(written):
                raise Obstacle(
                    f"{self.layout.ledger} was changed during an interrupted write. Run `pumpreport verify`."
                )
            ledger.write(line[len(written) :] if line.startswith(written) else line)
            ledger.flush()
            sync(ledger.fileno())
