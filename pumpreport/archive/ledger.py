"""The ledger: one line of JSON for each report, rejection and event, each chained to the one before."""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

from pumpreport.base.errors import Obstacle

# The format that each kind of entry needs. An archive with only the first three is of format 1 throughout.
FORMATS = {
    "issue": 1, "revision": 1, "rejection": 1, "draft": 2, "withdrawal": 2, "repair": 2,
    "dismissal": 3, "resumption": 3,
}  # fmt: skip
EVENTS = ("withdrawal", "repair", "dismissal", "resumption")
TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
TORN = "is cut off or is no ledger entry"
START = "0" * 64
_LINE = re.compile(rb'\{"hash":"([0-9a-f]{64})","previous":"([0-9a-f]{64})","entry":(\{.*\})\}\n')


@dataclass(frozen=True, slots=True)
class Entry:
    """One line of the ledger. docs/archive.md describes the keys."""

    format: int
    sequence: int
    kind: str
    record: str
    number: str | None
    revision: int | None
    replaces: str | None
    time: str
    user: str
    software: str
    source: str
    source_from_output: str
    part: str | None
    inputs_sha256: str
    essence_sha256: str
    data_sha256: str | None
    export_sha256: str | None
    tagmanifest_sha256: str
    summary: dict[str, Any]

    @property
    def is_rejection(self) -> bool:
        return self.kind == "rejection"

    @property
    def is_report(self) -> bool:
        return self.kind in ("issue", "revision")

    @property
    def is_event(self) -> bool:
        """Whether the entry holds no job, and its summary none of a test's keys."""
        return self.kind in EVENTS

    @property
    def answer(self) -> dict[str, Any] | None:
        """The answer to the question that this entry settles. An approval only repeats that of its draft."""
        return None if self.summary.get("approved_by") else self.summary.get("decision")

    @property
    def outcome(self) -> str:
        return "rejected" if self.is_rejection else self.summary["verdict"] or "evaluated"

    @property
    def day(self) -> str:
        """The day of the test, or else of the issue."""
        return str(self.summary["date"] or self.filed_on)

    @property
    def filed_on(self) -> str:
        """The laboratory's day, as its report prints it. Earlier versions printed the day in UTC."""
        return str(self.summary.get("local_day") or self.time[:10])

    @property
    def has_running_number(self) -> bool:
        """Whether the report's number is from a counter. Any other report is numbered by its test's key."""
        return self.is_report and self.summary.get("test_key", self.number) != self.number

    @property
    def names_used(self) -> list[str]:
        """The report numbers and revisions that it gives or voids."""
        if self.is_event:
            bags = (name.rpartition("/") for name in self.summary.get("set_aside", ()))
            return [*self.summary.get("numbers", ()), *(name for folder, _, name in bags if folder.endswith("records"))]
        return [self.number, self.record] if self.is_report and self.number else []


_KEYS = [field.name for field in fields(Entry)]


class Link(NamedTuple):
    """A line as it was found. Its entry is None unless the line matches its own hash."""

    line: int
    hash: str
    previous: str
    text: bytes
    entry: Entry | None
    fault: str | None


def sha256(content: bytes) -> str:
    """The hash, as 64 lower-case hex digits."""
    return hashlib.sha256(content).hexdigest()


def chained(previous: str, entry_sha256: str) -> str:
    """The hash that links an entry to the line before.

    It covers the entry's hash and not its text, so that a proof need not show other customers' entries.
    """
    return sha256((previous + entry_sha256).encode())


def line_for(entry: Entry, previous: str) -> bytes:
    """The entry as it is appended after the line whose hash is `previous`."""
    text = json.dumps({key: getattr(entry, key) for key in _KEYS}, separators=(",", ":")).encode()
    return b'{"hash":"%s","previous":"%s","entry":%s}\n' % (
        chained(previous, sha256(text)).encode(),
        previous.encode(),
        text,
    )


def read_link(raw: bytes, line: int, previous: str) -> Link:
    """Parses and checks one line. `previous` is the hash of the line before, or empty where that cannot be read."""
    match = _LINE.fullmatch(raw)
    if not match:
        # The next line is judged on its own, since this one's hash cannot be read.
        return Link(line, "", previous, raw, None, TORN)
    stated, follows, text = match[1].decode(), match[2].decode(), match[3]
    entry = _entry_in(text)
    fault = None
    if chained(follows, sha256(text)) != stated:
        entry, fault = None, "was changed: it does not match its hash"
    elif entry is None:
        fault = "is no entry of a known format; a newer pumpreport may have written it"
    elif previous and follows != previous:
        fault = (
            f"holds entry {entry.sequence}, which does not follow the line before: an entry was removed, added or moved"
        )
    return Link(line, stated, follows, text, entry, fault)


def _entry_in(text: bytes) -> Entry | None:
    try:
        values = json.loads(text)
        entry = Entry(*[values[key] for key in _KEYS])
        # Both become paths, which must stay inside the archive.
        safe = re.fullmatch(r"\w[\w.-]*", entry.record) and re.fullmatch(r"[0-9a-f]*", entry.export_sha256 or "")
        whole = entry.is_event or (entry.outcome and entry.day)
        return entry if safe and entry.format == FORMATS[entry.kind] and whole else None
    except (ValueError, KeyError, TypeError, RecursionError):
        return None


def read_links(path: Path, offset: int = 0, line: int = 1, previous: str = START) -> Iterator[tuple[Link, int]]:
    """Each line from `offset` on, with the offset after it."""
    if not path.exists():
        return
    with path.open("rb") as file:
        file.seek(offset)
        for number, raw in enumerate(file, line):
            link = read_link(raw, number, previous)
            offset, previous = offset + len(raw), link.hash
            yield link, offset


def damaged(path: Path, link: Link) -> Obstacle:
    """Why nothing can be added to this ledger."""
    return Obstacle(
        f"{path}, line {link.line} {link.fault}. The sound records can still be listed and exported. If it is the last "
        "line, `pumpreport repair` sets it aside; otherwise run `pumpreport verify`, and restore it from a backup."
    )
