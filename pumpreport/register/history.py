"""Whether a job is new, a revision of an archived test, or archived already."""

import json
import os
from collections import defaultdict
from collections.abc import Mapping
from itertools import chain
from pathlib import Path
from typing import Any

from pumpreport.archive.ledger import Entry, sha256
from pumpreport.base.names import safe_name
from pumpreport.inbox.job import Job
from pumpreport.sheet.layers import DEFAULTS_NAME, same_name
from pumpreport.version import __version__

Summary = Mapping[str, Any]
_EVERY_MODEL = object()
_NAMES = ("stated_id", "model", "serial", "date")


def _hash_of(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True, default=str).encode())


def short_hashes(job: Job) -> list[str]:
    return [file.sha256[:16] for file in job.inputs]


def essence(job: Job, summary: Summary) -> str:
    """The job's hash without what cannot touch its result: file names, the lines above an export's header, and in
    bench.toml the comments and the other models. Else one new model there would reissue every report in the inbox.
    """
    # A rejected job may not have got as far as its model.
    model = _EVERY_MODEL if summary["reasons"] else summary["model"]
    parts: list[object] = [job.part_value, job.data_sha256, len(job.faults)]
    shared = {layer.file: layer.tables for layer in job.sheets.sound if layer.file.rsplit("/", 1)[-1] == DEFAULTS_NAME}
    for file in job.inputs:
        if file.role != "data":
            parts.append(_for_model(shared[file.name], model) if file.name in shared else file.sha256)
    return _hash_of(parts)


def _for_model(tables: dict[str, Any], model: object) -> dict[str, Any]:
    models = tables.get("models", {})
    if model is _EVERY_MODEL or not isinstance(models, dict):
        return tables
    return tables | {"models": [entry for name, entry in models.items() if same_name(name, model)]}


def _identity(summary: Summary, part: str | None) -> tuple[object, ...]:
    return (part, *(summary[key] for key in _NAMES))


def first_number(job: Job, summary: Summary) -> str:
    """The report number of a new test. It needs no counter, so a worker can print it before the ledger has it."""
    place = None if summary["stated_id"] else job.source
    return f"{safe_name(summary['test'], 60)}-{_hash_of([place, _identity(summary, job.part_value)])[:8]}"


class History:
    def __init__(self, output: Path) -> None:
        self._output = os.path.abspath(output)  # noqa: PTH100
        self.entries: list[Entry] = []
        self._latest: dict[str | None, Entry] = {}  # by report number
        self._index: defaultdict[tuple[object, ...], list[Entry]] = defaultdict(list)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        keys: list[tuple[object, ...]] = [
            ("place", source, entry.part) for source in {entry.source, entry.source_from_output}
        ]
        if entry.number:
            self._latest[entry.number] = entry
            keys += [("data", entry.data_sha256), ("readings", entry.summary["readings"], entry.summary["serial"])]
            keys += [_identity(entry.summary, entry.part)] if entry.summary["stated_id"] else []
        for key in keys:
            self._index[key].append(entry)

    def _with(self, *key: object) -> list[Entry]:
        return self._index.get(key, [])

    def from_output(self, source: str) -> str:
        """The way from the output folder to a source, which holds when the two are moved together."""
        try:
            return os.path.relpath(source, self._output).replace(os.sep, "/")
        except ValueError:  # another drive
            return source

    def _from_its_place(self, job: Job) -> list[Entry]:
        own, moved = (
            self._with("place", source, job.part_value) for source in (job.source, self.from_output(job.source))
        )
        return max(own, moved, key=lambda entries: entries[-1].sequence if entries else 0)

    def _has_moved(self, entry: Entry, job: Job) -> bool:
        """Whether the job may be that entry's test under another path: renamed, exported again, or given a sheet."""
        data = job.one("data")
        places = [Path(entry.source), Path(self._output, entry.source_from_output)]
        claimed = data and os.path.normpath(Path(job.source).parent / data.name) == entry.source
        return entry.part == job.part_value and bool(job.part or claimed or not any(map(os.path.lexists, places)))

    def knows_readings_of(self, job: Job) -> bool:
        return any(entry.number and entry.data_sha256 == job.data_sha256 for entry in self._from_its_place(job))

    def already_done(self, job: Job) -> Entry | None:
        """The entry that makes this job needless."""
        here = self._from_its_place(job)
        if here and not here[-1].is_rejection and here[-1].inputs_sha256 == job.digest:
            return here[-1]
        # Another version may well read what this one refused.
        if here and here[-1].is_rejection and here[-1].software == __version__ and self._is_as(here[-1], job):
            return here[-1]
        issued = [entry for entry in here if entry.number]
        for entry in reversed(self._with("data", job.data_sha256)):
            current = self._latest[entry.number] is entry
            if any(entry is one for one in issued):
                counts = current or entry is issued[-1]
            else:
                counts = current and not issued and (entry.inputs_sha256 == job.digest or self._has_moved(entry, job))
            if counts and (self._is_as(entry, job) or self._only_lost_a_sheet(entry, job)):
                return entry
        return None

    def may_be_outdated(self, entry: Entry, job: Job) -> bool:
        """Whether `entry` is this very job's current report, as another version computed it."""
        return entry.software != __version__ and self._latest.get(entry.number) is entry and self._is_as(entry, job)

    @staticmethod
    def _is_as(entry: Entry, job: Job) -> bool:
        return entry.essence_sha256 == essence(job, entry.summary)

    @staticmethod
    def _only_lost_a_sheet(entry: Entry, job: Job) -> bool:
        """As when files are moved out one by one, or a subfolder is run alone. That corrects nothing."""
        return not job.faults and set(short_hashes(job)) < set(entry.summary["files"])

    def replaced_by(self, job: Job, summary: Summary, on_purpose: bool) -> Entry | None:
        """The latest revision of the test that this job is a change of. `on_purpose`: a reason was given."""

        def differs(entry: Entry, key: str) -> bool:
            return bool(entry.summary[key] and summary[key] and entry.summary[key] != summary[key])

        def is_the_same(entry: Entry) -> bool:
            # With an id the date may be corrected; without one, another day's test is another test.
            if all(entry.summary[key] == summary[key] for key in (_NAMES[:3] if summary["stated_id"] else _NAMES)):
                return True
            renamed = differs(entry, "stated_id") or differs(entry, "serial")
            return entry.summary["readings"] == summary["readings"] and (on_purpose or not renamed)

        same_readings = self._with("readings", summary["readings"], summary["serial"]) if summary["readings"] else []
        found = chain(
            (entry for entry in reversed(self._from_its_place(job)) if entry.number and is_the_same(entry)),
            reversed(self._with(*_identity(summary, job.part_value))),
            (
                entry
                for entry in reversed(same_readings)
                if self._has_moved(self._latest[entry.number], job) and is_the_same(entry)
            ),
        )
        return next((self._latest[entry.number] for entry in found), None)

    def free_number(self, number: str) -> str:
        while number in self._latest:
            number = f"{number[:-8]}{_hash_of(number)[:8]}"
        return number
