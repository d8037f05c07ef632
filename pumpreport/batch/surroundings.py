"""Looks into the inbox and the records on behalf of the register's rules."""

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from pumpreport.archive.layout import Layout
from pumpreport.archive.ledger import Entry
from pumpreport.archive.records import Record
from pumpreport.inbox.discovery import Location, load, locate
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import split
from pumpreport.register import marks, rules
from pumpreport.register.book import Test
from pumpreport.register.marks import Summary

_DAMAGE = (OSError, ValueError, KeyError, TypeError)


def evaluated(job: Job) -> Summary:
    """In this process, and without a report. A pass with nothing new never loads the libraries for it."""
    from pumpreport.batch.summary import summary_of
    from pumpreport.pipeline import evaluate_job

    return summary_of(evaluate_job(job), job)


class Disk:
    """The surroundings of one pass. Its own locations know which bench.toml files apply."""

    def __init__(self, layout: Layout, locations: Iterable[Location] = ()) -> None:
        self._layout = layout
        self._located = {str(location.source): location for location in locations}
        self._jobs_at = lru_cache(maxsize=4)(self._load)
        self._points: dict[str, list[str]] = {}

    def _load(self, place: str) -> list[Job]:
        if not os.path.lexists(place):
            return []
        locations = [self._located[place]] if place in self._located else locate([Path(place)])
        return [job for location in locations for job in split(load(location))]

    def holder(self, test: Test) -> Job | None:
        latest = test.latest
        moved_along = os.path.abspath(self._layout.root / latest.source_from_output)  # noqa: PTH100
        # Where inbox and output were copied together, the one beside this output is the test's home.
        jobs = self._jobs_at(moved_along) or self._jobs_at(latest.source)
        for job in (job for job in jobs if job.part_value == latest.part):
            if any(entry.data_sha256 == job.data_sha256 for entry in test.entries):
                return job
            summary = evaluated(job)
            # A file that is being corrected may be rejected for now, and is still the test's.
            if summary["reasons"] or rules.has_readings_of(test, summary, self):
                return job
        return None

    def summary(self, entry: Entry) -> Summary:
        if "points" in entry.summary:
            return entry.summary
        try:
            result = Record(self._layout.bag(entry)).parsed("result.json")
            return entry.summary | {
                "points": marks.point_marks(result["readings"]),
                "departures": marks.departures_in(result),
                "lapsed": marks.lapsed_in(result),
            }
        except _DAMAGE:
            return entry.summary

    def points_now(self, entry: Entry) -> list[str]:
        if entry.record not in self._points:
            self._points[entry.record] = []
            with suppress(*_DAMAGE):
                record = Record(self._layout.bag(entry))
                self._points[entry.record] = (
                    evaluated(record.job())["points"] if record.parsed("result.json")["log"] else []
                )
        return self._points[entry.record]

    def under_old_defaults(self, job: Job, entry: Entry) -> Summary | None:
        shared_now = marks.file_marks(filter(marks.is_shared, job.inputs))
        try:
            shared = [file for file in Record(self._layout.bag(entry)).job().inputs if marks.is_shared(file)]
        except _DAMAGE:
            return evaluated(job) if set(shared_now) <= set(entry.summary["files"]) else None
        own = [file for file in job.inputs if not marks.is_shared(file)]
        summary = evaluated(replace(job, inputs=(*shared, *own)))
        return None if summary["reasons"] else summary
