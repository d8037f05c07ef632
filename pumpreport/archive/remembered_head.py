"""What this account remembers of an output folder. It lies elsewhere, so that it outlasts the folder."""

import json
import logging
import os
import shutil
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_state_path

from pumpreport.archive.ledger import sha256
from pumpreport.archive.read_position import Head, Trail


class Note(NamedTuple):
    """The archive as it was last seen."""

    head: Head
    gave_running_numbers: bool


@cache  # so it is said once
def _warn(folder: Path) -> None:
    logging.getLogger(__name__).warning(
        "Warning: %s cannot be written, so a lost or restored archive may go unnoticed and give a number twice. "
        "Let this account write there.",
        folder,
    )


class Memory:
    """The note on one output folder.

    It is written under the archive's lock, after the ledger, so it may lag behind but is never ahead.
    """

    def __init__(self, root: Path) -> None:
        self._root = os.path.realpath(root)
        self.key = sha256(os.fsencode(os.path.normcase(self._root)))[:32]
        self._folder = user_state_path("pumpreport", appauthor=False) / "archives" / self.key
        # The names only grow, and lie apart so that noting an entry costs the same in an archive of any size.
        self._note, self._names = self._folder / "head.json", self._folder / "names.txt"

    def note(self) -> Note | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            saved = json.loads(self._note.read_bytes())
            head = Head(int(saved["entries"]), str(saved["hash"]), str(saved["record"]))
            return Note(head, bool(saved["gave_running_numbers"]))
        return None

    def names(self) -> set[str]:
        """Every report number and revision that was seen in this folder."""
        with suppress(OSError):
            return set(self._names.read_text("utf-8", errors="replace").split())
        return set()

    def keep(self, trail: Trail, before: Note | None) -> None:
        """Saves the note. A state folder that cannot be written stops no report."""
        note = Note(trail.head, trail.gave_running_numbers or bool(before and before.gave_running_numbers))
        if note == before:
            return
        known = before.head.entries if before and before.head.hash in trail.hashes else 0
        saved = {"folder": self._root, **note.head._asdict(), "gave_running_numbers": note.gave_running_numbers}
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with self._names.open("a" if trail.names else "w", encoding="utf-8") as file:
                # The line break goes first, to end a line that a kill has cut off.
                file.write("".join(f"\n{name}" for names in trail.names[known:] for name in names))
            partial = self._note.with_suffix(".partial")
            partial.write_text(json.dumps(saved), "utf-8")
            partial.replace(self._note)
        except OSError:
            if note.gave_running_numbers:
                _warn(self._folder.parent)

    def forget(self) -> None:
        with suppress(FileNotFoundError, NotADirectoryError):
            shutil.rmtree(self._folder)
