"""How far a ledger has been read, and whether it holds a head that was seen before."""

from pathlib import Path
from typing import NamedTuple

from pumpreport.archive.ledger import START, Entry, Link, read_link


class Head(NamedTuple):
    """A ledger's last entry at some moment."""

    entries: int = 0
    hash: str = START
    record: str = ""


class Trail:
    """The reader's place in a ledger. It is told of each sound line, in order."""

    def __init__(self) -> None:
        self.head, self.offset = Head(), 0
        self.hashes = {START}
        self.names: list[list[str]] = []  # that each entry has used up
        self.gave_running_numbers = False
        self._start_of_last = 0
        self._set_aside: set[tuple[int, str]] = set()

    def follow(self, link: Link, entry: Entry, offset: int) -> None:
        """Moves on past a line. `offset` is the one after the line."""
        self.head = Head(link.line, link.hash, entry.record)
        self._start_of_last, self.offset = self.offset, offset
        self.hashes.add(link.hash)
        self.names.append(entry.names_used)
        self.gave_running_numbers |= entry.has_running_number or bool(entry.is_event and entry.summary.get("after"))
        if entry.kind == "repair":
            self._set_aside |= {(link.line, name.rsplit("/", 1)[-1]) for name in entry.summary["set_aside"]}

    def holds(self, head: Head) -> bool:
        """Whether the ledger holds that head; also where its entry was torn, and a repair has kept its record."""
        return head.hash in self.hashes or (head.entries, head.record) in self._set_aside

    def is_still_in(self, ledger: Path) -> bool:
        """Whether the last line read lies where it lay. Its hash vouches for those before it."""
        if not self.offset:
            return True
        try:
            with ledger.open("rb") as file:
                file.seek(self._start_of_last)
                line = file.read(self.offset - self._start_of_last)
        except (FileNotFoundError, NotADirectoryError):
            return False
        return read_link(line, 0, "").hash == self.head.hash
