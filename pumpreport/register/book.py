"""The ledger's entries as tests, each with its reports, its drafts and its standing."""

import os
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal

from pumpreport.archive.ledger import Entry
from pumpreport.base.disk import path_from
from pumpreport.base.errors import Obstacle
from pumpreport.base.names import without_zeros
from pumpreport.inbox.job import Job
from pumpreport.sheet.layers import same_name

Standing = Literal["current", "replaced", "withdrawn", "awaiting-approval"]


@dataclass(eq=False)
class Test:
    """One test of one pump, and all that was made of it."""

    key: str
    entries: list[Entry] = field(default_factory=list)  # its reports and drafts, in order
    withdrawal: Entry | None = None
    discarded: dict[str, Entry] = field(default_factory=dict)  # the withdrawal of a draft alone, by its record

    @property
    def latest(self) -> Entry:
        return self.entries[-1]

    @property
    def reports(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.is_report]

    @property
    def shown(self) -> Entry:
        """The test's latest report, or else its draft."""
        return (self.reports or self.entries)[-1]

    @property
    def draft(self) -> Entry | None:
        """The test's draft that awaits approval."""
        waits = self.latest.kind == "draft" and not self.withdrawal and self.latest.record not in self.discarded
        return self.latest if waits else None

    @property
    def arrival(self) -> float:
        """When its latest version was seen, as a place in the ledger. An answer or an approval may come much later."""
        entry = next(
            one for one in reversed(self.entries) if one is self.entries[0] or not one.summary.get("approved_by")
        )
        return float((entry.answer or {}).get("asked_after", entry.sequence - 0.5))

    @property
    def name(self) -> str:
        return self.shown.number or self.shown.record


class Book:
    """The register's tests, built from each entry in the ledger's order and looked up by their fingerprints."""

    def __init__(self, output: Path, entries: Iterable[Entry] = ()) -> None:
        self.output = os.path.abspath(output)  # noqa: PTH100
        self._way_to = lru_cache(maxsize=64)(partial(path_from, self.output))
        self.entries: list[Entry] = []
        self.tests: dict[str, Test] = {}
        self.taken: set[str] = set()  # numbers and records; also those that a repair has set aside
        self.keeps_a_register = False
        self.dismissed: set[str] = set()  # the marks of versions that a person chose to ignore
        self._test_of: dict[str, Test] = {}
        self._last_from: dict[tuple[str, str | None], Entry] = {}
        self._index: defaultdict[tuple[object, ...], dict[Test, None]] = defaultdict(dict)
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.taken.add(entry.record)
        summary = entry.summary
        if entry.kind == "repair":
            self.taken |= {*summary["numbers"], *(name.rsplit("/", 1)[-1] for name in summary["set_aside"])}
        elif entry.kind == "resumption":
            self.taken |= set(summary["numbers"])
        elif entry.kind == "withdrawal":
            self._withdraw(entry)
        elif entry.kind == "dismissal":
            self.dismissed |= set(summary["marks"])
        elif not entry.is_event:
            for source in (entry.source, entry.source_from_output):
                self._last_from[source, entry.part] = entry
            if not entry.is_rejection:
                self._file(entry)

    def _withdraw(self, entry: Entry) -> None:
        record = entry.summary["withdraws"]
        if test := self._test_of.get(record):
            if test.reports and record not in (report.record for report in test.reports):
                test.discarded[record] = entry
            else:
                test.withdrawal = entry

    def _file(self, entry: Entry) -> None:
        summary = entry.summary
        key = summary.get("test_key") or entry.number or entry.record
        test = self._test_of[entry.record] = self.tests.setdefault(key, Test(key))
        test.entries.append(entry)
        self.taken |= {key, entry.number or key}
        self.keeps_a_register |= bool(summary.get("registered"))
        keys: list[tuple[object, ...]] = [("source", entry.source), ("source", entry.source_from_output)]
        keys += [("data", entry.data_sha256), ("readings", summary["readings"])]
        keys += [("serial", without_zeros(summary["serial"])), ("part", entry.part)]
        for index_key in keys:
            if index_key[1] is not None:
                self._index[index_key][test] = None

    def having(self, kind: str, *values: object) -> list[Test]:
        """The tests that have any of these fingerprints of one kind."""
        return list({test: None for value in values for test in self._index.get((kind, value), ())})

    def from_output(self, source: str) -> str:
        """The way from the output folder to a source, which holds when the two are moved together."""
        folder, name = os.path.split(source)
        way = self._way_to(folder)
        return name if way == "." else f"{way.rstrip('/')}/{name}"

    def places_of(self, job: Job) -> tuple[str, str]:
        return job.source, self.from_output(job.source)

    def last_from(self, job: Job) -> Entry | None:
        """The latest entry from the job's own place, which may be a rejection."""
        found = filter(None, (self._last_from.get((place, job.part_value)) for place in self.places_of(job)))
        return max(found, key=lambda entry: entry.sequence, default=None)

    def tests_from(self, source: str) -> list[Test]:
        """The tests that were ever filed from this file."""
        return self.having("source", source, self.from_output(source))

    def is_last_from_its_place(self, entry: Entry) -> bool:
        return (
            self._last_from[entry.source_from_output, entry.part] is entry is self._last_from[entry.source, entry.part]
        )

    def test_of(self, entry: Entry) -> Test | None:
        return self._test_of.get(entry.record)

    def test_of_record(self, record: str | None) -> Test | None:
        return self._test_of.get(record or "")

    def standing(self, entry: Entry) -> Standing | None:
        """Where a report or a draft stands today. It is None for a rejection or an event."""
        test = self.test_of(entry)
        if test is None:
            return None
        if entry is test.draft:
            return "awaiting-approval"
        if entry.record in test.discarded or (test.withdrawal and entry is test.shown):
            return "withdrawn"
        return "current" if entry.is_report and entry is test.shown else "replaced"

    def successor(self, entry: Entry) -> Entry | None:
        """The report that replaced a report, or whatever followed a draft."""
        test = self.test_of(entry)
        later = [] if test is None else test.reports if entry.is_report else test.entries
        return next((one for one in later if one.sequence > entry.sequence), None)

    def history(self, serial: str | None, model: str | None) -> list[Test]:
        """One pump's tests in the order of their days. Two models may share a serial number."""
        tests = [
            test
            for test in self.having("serial", without_zeros(serial))
            if without_zeros(serial) == without_zeros(test.shown.summary["serial"])
            and (not model or not test.shown.summary["model"] or same_name(model, test.shown.summary["model"]))
        ]
        if all(test.shown.summary["date"] for test in tests):
            return sorted(tests, key=lambda test: (test.shown.summary["date"], test.entries[0].sequence))
        return sorted(tests, key=lambda test: test.entries[0].sequence)

    def test_before(self, test: Test) -> Test | None:
        """The test of which this one is a retest."""
        earlier = reversed(self.tests_before(test))
        return next((one for one in earlier if is_repeated_by(one.shown.summary, test.shown.summary)), None)

    def tests_before(self, test: Test) -> list[Test]:
        """The same pump's earlier tests that were not withdrawn."""
        history = self.history(test.shown.summary["serial"], test.shown.summary["model"])
        return [one for one in history[: history.index(test)] if not one.withdrawal] if test in history else []

    def find(self, name: str, drafts_first: bool = False) -> Entry:
        """Looks up a record by its id, or a test's latest report by its number, the test's id or a serial number."""
        if found := next((entry for entry in self.entries if entry.record == name), None):
            return found
        tests = [test for test in self.tests.values() if name in _names_of(test)]
        if drafts_first:
            tests = [test for test in tests if test.draft] or tests
        matches = [test.draft or test.shown if drafts_first else test.shown for test in tests]
        if len(matches) > 1:
            records = ", ".join(entry.record for entry in matches[:10])
            raise Obstacle(f"Several records match {name!r}. Name one: {records}.")
        if not matches:
            raise Obstacle(f"No record matches {name!r}. `pumpreport list` shows their ids.")
        return matches[0]


def is_repeated_by(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> bool:
    """Whether a pump's later test is a retest. A cavitation test after curves that passed is only a further test."""
    return bool(earlier["verdict"] != "pass" or earlier.get("has_curves", True) == later.get("has_curves", True))


def _names_of(test: Test) -> set[str | None]:
    return {test.key, test.shown.number, test.shown.summary["test"], test.shown.summary["serial"]}
