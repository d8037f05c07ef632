"""The one writer of an archive. A record is prepared aside, and its ledger line decides whether it exists."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from pumpreport.archive import bags
from pumpreport.archive.layout import Layout, copies_of
from pumpreport.archive.ledger import START, Entry, damaged, line_for, read_link, read_links
from pumpreport.base.errors import Obstacle
from pumpreport.inbox.discovery import OWN_FOLDERS

_MARK_TEXT = b"pumpreport writes to this folder, and does not take what it wrote as input.\n"


class Store:
    def __init__(self, root: Path, on_entry: Callable[[Entry], None]) -> None:
        """`on_entry` is told of every entry, this writer's or another's, in the ledger's order."""
        self.layout = Layout(root)
        self.head, self.count = START, 0
        self._offset, self._on_entry = 0, on_entry
        self.heads = {START}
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

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Alone with the archive, with any interrupted write finished and other writers' entries read."""
        with self._lock:
            self._finish_staged()
            self._catch_up()
            try:
                yield
            except (KeyboardInterrupt, SystemExit):
                self._finish_staged()  # an ordinary stop leaves an archive that verifies
                raise

    def restore_copies(self, entry: Entry) -> None:
        """Puts back the readable copies that were deleted. A changed one is left for `verify` to name."""
        for copy, original in copies_of(entry).items():
            if not os.path.lexists(f"{self.layout.root}/{copy}"):
                with self.locked(), suppress(FileNotFoundError):
                    bags.replace_atomically(self.layout.root / copy, (self.layout.bag(entry) / original).read_bytes())

    def _catch_up(self) -> None:
        for link, offset in read_links(self.layout.ledger, self._offset, self.count + 1, self.head):
            if link.fault or link.entry is None:
                raise damaged(self.layout.ledger, link)
            self.head, self.count, self._offset = link.hash, link.line, offset
            self.heads.add(link.hash)
            self._on_entry(link.entry)

    def add(self, entry: Entry, payload: Mapping[str, bytes], export: bytes | None) -> Entry:
        """Under `locked`. Fills in the entry's sequence and the bag's hash."""
        layout, staging = self.layout, self.layout.staging
        if layout.bag(entry).exists():
            raise Obstacle(
                f"{layout.bag(entry)} exists, but the ledger does not list it. Run `pumpreport verify` on the folder."
            )
        try:
            digest = bags.write_bag(staging / "bag", payload, entry.record, entry.time[:10])
            if export is not None and entry.export_sha256 and not layout.export(entry.export_sha256).exists():
                bags.write_durably(staging / "export", export)
            entry = replace(entry, sequence=self.count + 1, tagmanifest_sha256=digest)
            bags.replace_atomically(staging / "line", b"%d\n%s" % (self._offset, line_for(entry, self.head)))
        except OSError:
            shutil.rmtree(staging, ignore_errors=True)  # gives a full disk its room back
            raise
        bags.sync_folder(staging)
        self._finish_staged()
        self._catch_up()
        return entry

    def _finish_staged(self) -> None:
        """Every step can be done again, so a kill or a full disk at any of them is mended by the next call."""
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
            self._append(int(offset), line)
            bag = layout.bag(link.entry)
            for source, target in (
                (staging / "export", layout.export(link.entry.export_sha256 or "")),
                (staging / "bag", bag),
            ):
                if source.exists():
                    target.parent.mkdir(exist_ok=True)
                    source.rename(target)
                    bags.sync_folder(target.parent)
            for copy, original in copies_of(link.entry).items():
                bags.replace_atomically(layout.root / copy, (bag / original).read_bytes())
            (staging / "line").unlink()
        shutil.rmtree(staging)

    def _append(self, offset: int, line: bytes) -> None:
        """Adds whatever part of the line is not there yet; nothing in the ledger is ever overwritten."""
        with self.layout.ledger.open("a+b") as ledger:
            size = ledger.seek(0, os.SEEK_END)
            ledger.seek(offset)
            written = ledger.read(len(line))
            if size < offset or not line.startswith(written):
                raise Obstacle(
                    f"{self.layout.ledger} was changed during an interrupted write. Run `pumpreport verify`."
                )
            ledger.write(line[len(written) :])
            ledger.flush()
            os.fsync(ledger.fileno())
