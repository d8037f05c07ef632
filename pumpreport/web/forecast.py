"""What issuing would do with the inbox's files, by the register's own rules. Nothing is written."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.batch.capture import oldest_first
from pumpreport.batch.dry_run import outcome_for
from pumpreport.batch.inbox_lookup import Disk
from pumpreport.batch.ledger_summary import summary_of
from pumpreport.batch.work_orders import Outcome
from pumpreport.inbox.discovery import Drafts, Location, load
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import jobs_and_notes, split
from pumpreport.pipeline import evaluate_job
from pumpreport.register.book import Book
from pumpreport.register.fingerprints import Summary
from pumpreport.register.listing import shown_outcome
from pumpreport.web.folders import Folders

_MOST_REMEMBERED = 5000
_summaries: dict[tuple[str, str, str], Summary] = {}


@dataclass(frozen=True)
class Foreseen:
    """One test. `summary` is of its files as they are now, and `filed` what the archive last got from them."""

    file: str
    digest: str
    data_sha256: str | None
    outcome: Outcome
    summary: Summary
    filed: Entry | None

    @property
    def verdict(self) -> str:
        return "rejected" if self.outcome.outcome == "rejected" else shown_outcome(self.summary)

    @property
    def is_news(self) -> bool:
        return self.outcome.action in ("issued", "revised", "drafted")

    @property
    def record(self) -> str | None:
        """The report or draft that stands for it until then."""
        if self.outcome.path and self.outcome.outcome != "rejected":
            return PurePosixPath(self.outcome.path).stem
        return self.filed.record if self.filed and not self.filed.is_rejection else None


def _summary(job: Job) -> Summary:
    key = (job.source, job.name, job.digest)
    if (summary := _summaries.get(key)) is None:
        if len(_summaries) >= _MOST_REMEMBERED:
            _summaries.clear()
        summary = _summaries[key] = summary_of(evaluate_job(job), job)
    return summary


def tests_in(folders: Folders, drafts: Drafts | None = None) -> list[Location]:
    """Where the inbox's tests lie, once the drafts are saved."""
    found = jobs_and_notes([folders.inbox], drafts)[0]
    return [one for one in found if one.source.is_file() and folders.is_input(one.source)]


def foresee(
    folders: Folders,
    entries: Iterable[Entry],
    locations: Sequence[Location],
    drafts: Drafts | None = None,
    reason: str | None = None,
) -> Iterator[Foreseen]:
    """Each test in the order of a pass. One that names a file outside the inbox is passed over."""
    book, seen = Book(folders.out, entries), set[Path]()
    disk = Disk(book, Layout(folders.out), locations)
    for location in oldest_first(locations):
        paths = {path for _, path in location.files}
        if not all(map(folders.is_input, paths - seen)):
            continue
        seen |= paths
        for job in split(load(location, drafts or {})):
            filed, outcome = book.last_from(job), outcome_for(book, job, reason, disk, _summary)
            is_as_filed = filed and outcome.action == "unchanged" and filed.summary["verdict"]
            summary = filed.summary if filed and is_as_filed else _summary(job)
            yield Foreseen(folders.name_of(location.source), job.digest, job.data_sha256, outcome, summary, filed)


def touched_by(folders: Folders, entries: Sequence[Entry], drafts: Drafts) -> list[Foreseen]:
    """The filed tests that would be revised, held or rejected once these settings are saved, and not before."""
    book = Book(folders.out, entries)

    def filed(drafts: Drafts) -> Iterator[Foreseen]:
        own = [one for one in tests_in(folders, drafts) if book.tests_from(str(one.source))]
        return foresee(folders, entries, own, drafts)

    after = [
        one
        for one in filed(drafts)
        if one.filed and one.record and one.outcome.action not in ("unchanged", "copy")
        if one.verdict == "rejected" or one.data_sha256 == one.filed.data_sha256
    ]
    before = {(one.file, one.outcome, one.verdict) for one in filed({})} if after else set()
    return [one for one in after if (one.file, one.outcome, one.verdict) not in before]
