"""Checks every byte of an output folder against its ledger."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from pumpreport.archive.bags import MANIFEST, TAGMANIFEST, read_manifest
from pumpreport.archive.layout import Layout, bag_of, copies_of
from pumpreport.archive.ledger import START, Entry, read_links
from pumpreport.archive.overview_checksum import head_shown
from pumpreport.archive.reading import between_writes, require_archive
from pumpreport.inbox.discovery import OWN_FOLDERS

_LEDGER = "archive/ledger.jsonl"
# What a file manager leaves in any folder that it shows. Inside a bag it counts, as it does for BagIt tools.
_CLUTTER = (".DS_Store", "Thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Verification:
    """What a check of the whole folder found."""

    problems: list[str]
    head: str
    entries: int
    added_since: int | None  # entries after the head that was given


def _files_under(root: Path, folder: str) -> Iterator[str]:
    try:
        found = list(os.scandir(root / folder))
    except OSError:
        return
    for item in found:
        if item.is_dir(follow_symlinks=False):
            yield from _files_under(root, f"{folder}/{item.name}")
        elif item.name not in _CLUTTER or folder.count("/") > 1:
            yield f"{folder}/{item.name}"


class _Checker:
    """Gathers the problems, and the files that the ledger accounts for."""

    def __init__(self, root: Path) -> None:
        self._root = f"{root}/"
        self.problems: list[str] = []
        self.expected: set[str] = set()
        self.unreadable_bags: set[str] = set()

    def check(self, name: str, digest: str, keep: bool = False) -> bytes | None:
        """Checks one file, and gives its content if it is sound and is to be kept."""
        self.expected.add(name)
        hasher, content = hashlib.sha256(), b""
        try:
            # Not blocking, so that a pipe in a file's place cannot hang the check.
            descriptor = os.open(
                self._root + name, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0) | getattr(os, "O_BINARY", 0)
            )
            try:
                while chunk := os.read(descriptor, 2**18):
                    hasher.update(chunk)
                    content += chunk if keep else b""
            finally:
                os.close(descriptor)
        except OSError as error:
            self.problems.append(f"{name}: {'missing' if isinstance(error, FileNotFoundError) else error.strerror}")
            return None
        if hasher.hexdigest() != digest:
            self.problems.append(f"{name}: changed")
            return None
        return content

    def check_bag(self, entry: Entry) -> dict[str, str]:
        """Checks a bag, and returns the payload's hashes as far as the ledger vouches for them."""
        bag = bag_of(entry)
        payload: dict[str, str] = {}
        tags = self.check(f"{bag}/{TAGMANIFEST}", entry.tagmanifest_sha256, keep=True)
        for name, digest in read_manifest(tags or b"").items():
            payload |= read_manifest(self.check(f"{bag}/{name}", digest, keep=name == MANIFEST) or b"")
        for name, digest in payload.items():
            if ".." in name.split("/"):
                self.problems.append(f"{bag}/{MANIFEST}: names a file outside the record")
            else:
                self.check(f"{bag}/{name}", digest)
        if not payload:
            self.unreadable_bags.add(bag)
        return payload

    def check_entry(self, entry: Entry) -> None:
        payload = self.check_bag(entry)
        for copy, original in copies_of(entry).items():
            self.expected.add(copy)
            if original in payload:
                self.check(copy, payload[original])
        if entry.export_sha256 and (name := f"archive/exports/{entry.export_sha256}") not in self.expected:
            self.check(name, entry.export_sha256)


def record_problems(layout: Layout, entry: Entry) -> list[str]:
    """What is wrong with one entry's bag."""
    checker = _Checker(layout.root)
    checker.check_bag(entry)
    return checker.problems


def sound_files(layout: Layout, entry: Entry, names: Sequence[str]) -> list[bytes] | None:
    """These files of an entry's record, or None if one is not as the ledger vouches. Its other files are not opened."""
    checker, bag = _Checker(layout.root), bag_of(entry)
    tags = read_manifest(checker.check(f"{bag}/{TAGMANIFEST}", entry.tagmanifest_sha256, keep=True) or b"")
    payload = read_manifest(checker.check(f"{bag}/{MANIFEST}", tags.get(MANIFEST, ""), keep=True) or b"")
    found = [checker.check(f"{bag}/data/{name}", payload.get(f"data/{name}", ""), keep=True) or b"" for name in names]
    return None if checker.problems else found


def vouched_files(layout: Layout, entry: Entry) -> dict[str, str]:
    """The hash that each file of a bag's payload should have; none if its manifests are damaged."""
    return _Checker(layout.root).check_bag(entry)


def verify(root: Path, kept_head: str | None = None) -> Verification:
    """Checks the whole folder. `kept_head` is one that was printed earlier, and must still be in the ledger."""
    layout = Layout(root)
    require_archive(layout)
    # Records never change, so only the listing needs the lock.
    with between_writes(layout):
        links = [link._replace(text=b"") for link, _ in read_links(layout.ledger)]
        present = {name for folder in OWN_FOLDERS for name in _files_under(root, folder)}
        shown, interrupted = head_shown(layout.index), layout.staging.exists()
    checker = _Checker(root)
    problems = checker.problems
    problems += [f"{_LEDGER}, line {link.line} {link.fault}" for link in links if link.fault]
    if interrupted:
        problems.append("archive/staging: a write was interrupted; the next `run` finishes it")
    if (present or not layout.archive.is_dir()) and not layout.ledger.exists() and not interrupted:
        problems.append(f"{_LEDGER}: missing")
    for link in links:
        if link.entry:
            checker.check_entry(link.entry)
    unlisted = sorted(present - checker.expected - {_LEDGER})
    skipped = ("archive/staging/", *(f"{bag}/" for bag in checker.unreadable_bags))
    problems += [f"{name}: added; the ledger does not list it" for name in unlisted if not name.startswith(skipped)]

    hashes = [START, *(link.hash for link in links)]
    if links and shown is None:
        state = "changed" if layout.index.exists() else "missing"
        problems.append(f"index.html: {state}; the next `run` writes it anew")
    elif shown and shown not in hashes:
        problems.append(
            f"index.html: shows the head {shown}, which is not in the ledger; entries were removed or rewritten"
        )
    kept = kept_head and kept_head.strip().lower()
    if kept is not None and kept not in hashes:
        problems.append(
            f"{_LEDGER}: the head {kept} is not in it; it was cut or rewritten since, or is another archive's"
        )
    added = len(hashes) - 1 - hashes.index(kept) if kept in hashes else None
    return Verification(problems, hashes[-1], len(links), added)
