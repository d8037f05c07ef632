"""Looks into the inbox and the records on behalf of the register's rules."""

import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.batch.pass_cache import Memo, place_of
from pumpreport.batch.questions import Questions
from pumpreport.inbox.discovery import Location, load, locate
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import split
from pumpreport.register import fingerprints, matching
from pumpreport.register.book import Book, Test
from pumpreport.register.fingerprints import Summary

_DAMAGE = (OSError, ValueError, KeyError, TypeError)
_OF_THE_READINGS = ("readings", "points", "rows", "size", "table", "drops")


def evaluated(job: Job) -> Summary:
    """Evaluates a job in this process, without a report. A pass with nothing new never loads the libraries for it."""
    from pumpreport.batch.ledger_summary import summary_of
    from pumpreport.pipeline import evaluate_job

    return summary_of(evaluate_job(job), job)


@lru_cache(maxsize=256)
def lacks_only_its_data(job: Job) -> bool:
    """Whether a job without a data file has no other fault, and wants that file for its report or its guarantee."""
    from pumpreport.pipeline import evaluate_job

    result = evaluate_job(job)
    if result.status == "rejected":
        return all(one.code == "file-missing" for one in result.findings if one.severity == "error")
    return result.acceptance is not None and result.acceptance.run is None and result.npsh is None


class Disk:
    """The surroundings of one pass. Its own locations know which bench.toml files apply."""

    def __init__(self, book: Book, layout: Layout, locations: Iterable[Location] = ()) -> None:
        self._book, self._layout = book, layout
        self._located = {str(location.source): location for location in locations}
        self.questions = Questions(layout)
        self.lying = Memo.read(layout).lying
        self._moved_to = {key: place for place, key in self.lying.items()}
        self.jobs_at = lru_cache(maxsize=4)(self._load)
        self._evaluated = lru_cache(maxsize=4)(evaluated)
        self._summaries: dict[str, Summary] = {}

    def _load(self, source: str) -> list[Job]:
        if not os.path.lexists(source):
            return []
        locations = [self._located[source]] if source in self._located else locate([Path(source)])
        return [job for location in locations for job in split(load(location))]

    def note(self, test: Test, job: Job) -> None:
        """Notes that the test lies at this job's place now."""
        place = place_of(job)
        self.lying.pop(self._moved_to.pop(test.key, ""), None)
        self._moved_to.pop(self.lying.pop(place, ""), None)
        if self._book.last_from(job) is not test.latest:
            self.lying[place], self._moved_to[test.key] = test.key, place

    def where(self, test: Test) -> tuple[list[str], str]:
        """Where a test's file may be, and its part.

        Where inbox and output were copied together, the copy comes first.
        """
        if place := self._moved_to.get(test.key):
            source, part = place.rsplit("\n", 1)
            return [source], part
        latest = test.latest
        return [os.path.abspath(self._layout.root / latest.source_from_output), latest.source], latest.part or ""  # noqa: PTH100

    def is_at(self, test: Test, job: Job) -> bool:
        sources, part = self.where(test)
        was, now = test.latest.summary.get("table"), fingerprints.table_of(job)
        if part != (job.part_value or "") or (was and was[0] and now[0] and was[0] != now[0]):
            return False
        if job.source in sources or fingerprints.data_path(job) not in sources:
            return job.source in sources
        # A sheet of another name has come to name the test's data file.
        return all(other.source not in sources for other in self.jobs_at(fingerprints.data_path(job) or ""))

    def tests_at(self, job: Job) -> list[Test]:
        noted = self._book.tests.get(self.lying.get(place_of(job), ""))
        filed = self._book.having("source", *self._book.places_of(job), fingerprints.data_path(job))
        tests = [
            *filter(None, [noted]),
            *sorted(filed, key=lambda test: (test.arrival, test.latest.sequence), reverse=True),
        ]
        return [test for test in dict.fromkeys(tests) if self.is_at(test, job)]

    def holder(self, test: Test) -> Job | None:
        sources, part = self.where(test)
        for job in next(filter(None, map(self.jobs_at, sources)), []):
            if (job.part_value or "") == part and self._may_be(test, job):
                return job
        return None

    def _may_be(self, test: Test, job: Job) -> bool:
        if owners := self._book.having("data", job.data_sha256):
            return test in owners
        # A file that is being corrected may be rejected for now, and is still the test's.
        summary, filed = self._evaluated(job), self.summary(test.latest)
        return not matching.file_says_otherwise(filed, summary) and matching.what_is_left(filed, summary) != "nothing"

    def asked_about(self, job: Job, summary: Summary) -> Test | None:
        keys = (one.test_key for one in self.questions if one.test_key and one.is_on(job, summary))
        tests = [self._book.tests[key] for key in keys if key in self._book.tests]
        # A question on settings alone says nothing of where these readings belong.
        return next((test for test in tests if test.latest.summary["readings"] != summary["readings"]), None)

    def joined_in(self, job: Job) -> Test | None:
        value = re.sub(r" \(\d+\)$", "", job.part_value or "")

        def rows_of(one: Job) -> set[bytes]:
            return {line for file in one.all_of("data") for line in file.content.splitlines() if value.encode() in line}

        for test in self._book.having("part", value) if value else ():
            with suppress(*_DAMAGE):
                if "rows" not in test.latest.summary and rows_of(job) < rows_of(
                    Record(self._layout.bag(test.latest)).job()
                ):
                    return test
        return None

    def summary(self, entry: Entry) -> Summary:
        if "rows" in entry.summary:
            return entry.summary
        if entry.record not in self._summaries:
            self._summaries[entry.record] = entry.summary
            with suppress(*_DAMAGE):
                self._summaries[entry.record] = self._completed(entry)
        return self._summaries[entry.record]

    def _completed(self, entry: Entry) -> Summary:
        """An old record's summary, with the verdict as it was issued and the readings as this version finds them.

        In a log they may be others.
        """
        record = Record(self._layout.bag(entry))
        result, now = record.parsed("result.json"), evaluated(record.job())
        issued = {
            "departures": fingerprints.departures_in(result),
            "lapsed": fingerprints.lapsed_in(result),
            "unlisted_model": now["unlisted_model"],
            "points": fingerprints.point_marks(result["readings"]),
        }
        return entry.summary | issued | ({} if now["reasons"] else {key: now[key] for key in _OF_THE_READINGS})

    def under_old_defaults(self, job: Job, entry: Entry) -> Summary | None:
        shared_now = fingerprints.file_marks(filter(fingerprints.is_shared, job.inputs))
        try:
            shared = [file for file in Record(self._layout.bag(entry)).job().inputs if fingerprints.is_shared(file)]
        except _DAMAGE:
            return evaluated(job) if set(shared_now) <= set(entry.summary["files"]) else None
        own = [file for file in job.inputs if not fingerprints.is_shared(file)]
        summary = evaluated(replace(job, inputs=(*shared, *own)))
        return None if summary["reasons"] else summary
