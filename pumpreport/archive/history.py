"""Whether a job is new, a revision of an archived test, or archived already."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pumpreport.archive.ledger import Entry, sha256
from pumpreport.archive.records import Record
from pumpreport.findings import Refusal, quoted
from pumpreport.job import Job
from pumpreport.names import safe_name
from pumpreport.report.issue import Change
from pumpreport.sheet.layers import DEFAULTS_NAME, parse_layer, same_name
from pumpreport.version import __version__

Summary = Mapping[str, Any]
_MOST_CHANGES = 40


def _hash_of(value: object) -> str:
    return sha256(json.dumps(value, sort_keys=True, default=str).encode())


def essence(job: Job, model: str | None) -> str:
    """The job's hash without the parts of bench.toml that cannot touch it: comments, and other models.

    Otherwise adding one model to bench.toml would reissue every report in the inbox.
    """
    parts: list[object] = [job.part_value, len(job.faults)]
    for file in job.inputs:
        try:
            shared = file.role == "sheet" and file.name.rsplit("/", 1)[-1] == DEFAULTS_NAME
            parts.append(
                _for_model(parse_layer(file.name, file.content).tables, model) if shared else [file.name, file.sha256]
            )
        except Refusal:
            parts.append(file.sha256)
    return _hash_of(parts)


def _for_model(tables: dict[str, Any], model: str | None) -> dict[str, Any]:
    models = tables.get("models", {})
    own = [entry for name, entry in models.items() if same_name(name, model)] if isinstance(models, dict) else models
    return tables | {"models": own}


def _stated_identity(summary: Summary, part: str | None) -> tuple[object, ...] | None:
    return (summary["stated_id"], part, summary["model"], summary["serial"]) if summary["stated_id"] else None


def first_number(job: Job, summary: Summary) -> str:
    """The report number of a new test. It needs no counter, so a worker can print it before the ledger has it."""
    part = job.part_value
    identity = _stated_identity(summary, part) or (
        job.source,
        part,
        summary["model"],
        summary["serial"],
        summary["date"],
    )
    return f"{safe_name(summary['test'], 60)}-{_hash_of(identity)[:8]}"


class History:
    def __init__(self, output: Path) -> None:
        self._output = os.path.abspath(output)  # noqa: PTH100
        self.entries: list[Entry] = []
        self._latest: dict[str, Entry] = {}  # by report number
        self._from_source: dict[tuple[str, str | None], list[Entry]] = {}
        self._with_inputs: dict[str, Entry] = {}
        self._with_identity: dict[tuple[object, ...], Entry] = {}

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        for source in {entry.source, entry.source_from_output}:
            self._from_source.setdefault((source, entry.part), []).append(entry)
        if entry.number:
            self._latest[entry.number] = self._with_inputs[entry.inputs_sha256] = entry
            if identity := _stated_identity(entry.summary, entry.part):
                self._with_identity[identity] = entry

    def from_output(self, source: str) -> str:
        """The way from the output folder to a source, which holds when the two are moved together."""
        try:
            return Path(os.path.relpath(source, self._output)).as_posix()
        except ValueError:  # another drive
            return source

    def _earlier(self, job: Job) -> list[Entry]:
        part = job.part_value
        own = self._from_source.get((job.source, part), [])
        moved = self._from_source.get((self.from_output(job.source), part), [])
        return max(own, moved, key=lambda entries: entries[-1].sequence if entries else 0)

    def knows_readings_of(self, job: Job) -> bool:
        data = job.one("data")
        return data is not None and any(
            entry.number and entry.data_sha256 == data.sha256 for entry in self._earlier(job)
        )

    def already_done(self, job: Job) -> Entry | None:
        """The entry that makes this job needless."""
        earlier = self._earlier(job)
        if earlier and (last := earlier[-1]).inputs_sha256 == job.digest:
            # Another version may well read what this one refused.
            return None if last.is_rejection and last.software != __version__ else last
        issued = next((entry for entry in reversed(earlier) if entry.number), None)
        if issued and issued.essence_sha256 == essence(job, issued.summary["model"]):
            return issued
        same = self._with_inputs.get(job.digest)
        return same if same and not issued and self._latest[same.number or ""] is same else None

    def replaced_by(self, job: Job, summary: Summary) -> Entry | None:
        """The latest revision of the test that this job is a change of."""
        data = job.one("data")
        for entry in reversed([entry for entry in self._earlier(job) if entry.number]):
            # A corrected sheet may change any name; other readings under other names are another test.
            same_readings = data is not None and entry.data_sha256 == data.sha256 and self._only_renamed(entry, summary)
            if same_readings or all(
                entry.summary[key] == summary[key] for key in ("stated_id", "model", "serial", "date")
            ):
                return self._latest[entry.number or ""]
        identity = _stated_identity(summary, job.part_value)
        known = self._with_identity.get(identity) if identity else None
        return known and self._latest[known.number or ""]

    @staticmethod
    def _only_renamed(entry: Entry, summary: Summary) -> bool:
        return (
            not (entry.summary["stated_id"] and summary["stated_id"])
            or entry.summary["stated_id"] == summary["stated_id"]
        )

    def free_number(self, number: str) -> str:
        while number in self._latest:
            number = f"{number[:-8]}{_hash_of(number)[:8]}"
        return number


def _flat(table: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(table, dict | list) and table:
        for key, value in table.items() if isinstance(table, dict) else enumerate(table, 1):
            yield from _flat(value, f"{prefix}.{key}")
    elif prefix:
        yield prefix[1:], str(table)


def changes_since(record: Record, before: Entry, job: Job, sheet: Any, summary: Summary) -> tuple[Change, ...]:
    sides: dict[Any, tuple[dict[str, str], dict[str, str]]] = {
        "verdict": ({"verdict": before.summary["verdict"]}, {"verdict": summary["verdict"]}),
        "file": (
            {file["name"]: file["sha256"][:12] for file in record.parsed("result.json")["inputs"]},
            {file.name: file.sha256[:12] for file in job.inputs},
        ),
        "sheet": (dict(_flat(record.parsed("sheet.json"))), dict(_flat(sheet))),
    }
    changes = [
        Change(
            kind=kind,
            name=quoted(name, 100),
            before=old.get(name) and quoted(old[name], 100),
            after=new.get(name) and quoted(new[name], 100),
        )
        for kind, (old, new) in sides.items()
        for name in old | new
        if old.get(name) != new.get(name)
    ]
    return tuple(changes[:_MOST_CHANGES]) + ((Change(kind="sheet", name="…"),) if len(changes) > _MOST_CHANGES else ())
