"""Whether a PDF or a zip that somebody holds is one of ours, unchanged, and still in force."""

import hashlib
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from pumpreport.archive.bags import MANIFEST, TAGMANIFEST, read_manifest
from pumpreport.archive.export import NOT_OF_A_RECORD
from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry, Link, sha256
from pumpreport.archive.verify import vouched_files
from pumpreport.base import limits
from pumpreport.base.findings import quoted
from pumpreport.base.language import tr
from pumpreport.register.book import Book
from pumpreport.register.listing import withdrawal_of

_REPORT = "data/report.pdf"
_MOST_ADDITIONS = 50


class Answer(NamedTuple):
    """What is found of one report or file."""

    is_good: bool  # it is ours, unchanged and in force
    sentence: str


@dataclass(frozen=True)
class Examiner:
    """Compares files with one archive."""

    layout: Layout
    links: Sequence[Link]
    book: Book

    def examine(self, name: str, file: IO[bytes]) -> list[Answer]:
        """An answer for a PDF, or for each report in a zip and each file that is none of ours."""
        is_pdf = file.read(5) == b"%PDF-"
        file.seek(0)
        if is_pdf or not zipfile.is_zipfile(file):
            file.seek(0)
            answers = [self._of_a_pdf(name, file.read(limits.FILE_BYTES))]
        else:
            answers = self._of_a_zip(name, file)
        if any(link.fault for link in self.links):
            answers.append(
                Answer(False, tr("The archive's ledger is damaged, so a later revision or withdrawal may be hidden."))
            )
        return answers

    @cached_property
    def _by_hash(self) -> dict[str, Entry]:
        """The ledger has each report's hash; for an earlier version's entry, its record has."""
        reports = (entry for test in self.book.tests.values() for entry in test.entries)
        return {
            entry.summary.get("report_sha256") or vouched_files(self.layout, entry).get(_REPORT, ""): entry
            for entry in reports
        }

    def _of_a_pdf(self, name: str, content: bytes) -> Answer:
        if entry := self._by_hash.get(sha256(content)):
            return self._standing(entry)
        # A comment or a further signature is appended to a PDF, and may cover anything on its pages.
        for end in list(re.finditer(rb"%%EOF\r?\n?", content))[:_MOST_ADDITIONS]:
            if entry := self._by_hash.get(sha256(content[: end.end()])):
                message = tr(
                    "{name} is NOT as issued. It is the report {report} with a comment, a signature or more added.",
                    name=quoted(name, 200),
                    report=entry.record,
                )
                return Answer(False, message)
        return Answer(
            False,
            tr("{name} is NOT a report of this archive, or it has been changed or saved anew.", name=quoted(name, 200)),
        )

    def _standing(self, entry: Entry) -> Answer:
        standing, successor, withdrawal = (
            self.book.standing(entry),
            self.book.successor(entry),
            withdrawal_of(self.book, entry),
        )
        if standing == "current":
            return Answer(True, tr("The report {report} is ours, unchanged and in force.", report=entry.record))
        if withdrawal:
            words = {
                "report": entry.record,
                "day": withdrawal.filed_on,
                "reason": quoted(withdrawal.summary["reason"], 300),
            }
            return Answer(
                False, tr("The report {report} is ours and unchanged, but was WITHDRAWN on {day}: {reason}", **words)
            )
        if successor and entry.is_report:
            words = {"report": entry.record, "other": successor.record}
            return Answer(False, tr("The report {report} is ours and unchanged, but was REPLACED by {other}.", **words))
        return Answer(
            False,
            tr(
                "{report} is ours and unchanged, but is a draft or a rejection, and NO issued report.",
                report=entry.record,
            ),
        )

    def _of_a_zip(self, name: str, file: IO[bytes]) -> list[Answer]:
        try:
            with zipfile.ZipFile(file) as bundle:
                answers = list(dict.fromkeys(self._in(bundle)))
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, OSError):
            return [Answer(False, tr("{name} is damaged or locked, and cannot be read.", name=quoted(name, 200)))]
        return answers or [Answer(False, tr("{name} holds no report.", name=quoted(name, 200)))]

    def _in(self, bundle: zipfile.ZipFile) -> Iterator[Answer]:
        members = [one for one in bundle.infolist() if not one.is_dir()]
        entries = {entry.record: entry for entry in self.book.entries if not entry.is_event}
        # An export may have been unpacked into a folder, and packed again.
        readmes = (one.filename.removesuffix("README.txt") for one in members if one.filename.endswith("README.txt"))
        top = min(readmes, key=len, default="")
        bags: dict[str, list[zipfile.ZipInfo]] = {}
        for member in members:
            name = member.filename.removeprefix(top)
            if (folder := name.partition("/")[0]) in entries and member.filename.startswith(top):
                bags.setdefault(folder, []).append(member)
            elif not NOT_OF_A_RECORD.fullmatch(name):
                with bundle.open(member) as stream:
                    content = stream.read(limits.FILE_BYTES)
                named, held = entries.get(PurePosixPath(name).stem), self._by_hash.get(sha256(content))
                if named and held and named is not held:
                    words = {"name": quoted(name, 200), "report": held.record}
                    yield Answer(False, tr("{name} is NOT the report that its name says, but {report}.", **words))
                else:
                    yield self._of_a_pdf(member.filename, content)
        for record, own in bags.items():
            if wrong := _wrong_in(bundle, f"{top}{record}/", own, entries[record]):
                yield Answer(
                    False,
                    tr(
                        "The record {report} has been CHANGED: {files}.",
                        report=record,
                        files=quoted(", ".join(wrong), 300),
                    ),
                )
            else:
                yield self._standing(entries[record])


def _wrong_in(bundle: zipfile.ZipFile, folder: str, members: Sequence[zipfile.ZipInfo], entry: Entry) -> list[str]:
    """The files that are changed, added or missing. The ledger vouches for the manifests, and they for the rest."""
    found = []
    for member in members:
        with bundle.open(member) as stream:
            found.append((member.filename.removeprefix(folder), hashlib.file_digest(stream, "sha256").hexdigest()))  # type: ignore[call-overload]
    expected = {TAGMANIFEST: entry.tagmanifest_sha256}
    for manifest in (TAGMANIFEST, MANIFEST):
        if {digest for name, digest in found if name == manifest} != {expected.get(manifest)}:
            return [manifest]
        with suppress(KeyError):
            expected |= read_manifest(bundle.read(folder + manifest))
    return sorted({name for name, _ in set(found) ^ set(expected.items())})
