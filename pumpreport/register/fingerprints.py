"""The fingerprints by which a job and its readings are known again."""

import datetime
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any

from pumpreport.archive.ledger import Entry, sha256
from pumpreport.base.dates import read_date
from pumpreport.base.quantities import METER_COLUMNS
from pumpreport.inbox.job import HOUSE_STYLE, Input, Job
from pumpreport.sheet.layers import is_defaults, same_name, setting

Summary = Mapping[str, Any]  # what the ledger repeats of a result

# A point is its flow and head, whatever becomes of a power or a temperature beside them.
_TELLING = {"flow", "mass_flow", *METER_COLUMNS, "bep_flow"}
_TELLING |= {"head", "inlet_pressure", "outlet_pressure", "differential_pressure", "bep_head"}
_MOST_POINT_MARKS = 64


def hash_of(value: object) -> str:
    """The hash of a value's JSON."""
    return sha256(json.dumps(value, sort_keys=True, default=str).encode())


def file_marks(files: Iterable[Input]) -> list[str]:
    """Each file's fingerprint, which is the start of its hash."""
    return [file.sha256[:16] for file in files]


def is_shared(file: Input) -> bool:
    """Whether a file holds for many tests: a bench.toml, a logo, a font or a template."""
    return file.role in HOUSE_STYLE or (file.role == "sheet" and is_defaults(file.name))


def _name_marks(job: Job) -> list[str]:
    """The fingerprint of the data file's name, which under a name_pattern is an input like any other."""
    data = job.one("data")
    is_named = data and setting(job.sheets.tables, "test", "name_pattern")
    return [hash_of(PurePosixPath(data.name).stem)[:16]] if data and is_named else []


def job_marks(job: Job) -> list[str]:
    """The fingerprints of all of a job's inputs."""
    return file_marks(job.inputs) + _name_marks(job)


def _own_marks(job: Job) -> list[str]:
    return file_marks(file for file in job.inputs if not is_shared(file) and file.role != "data") + _name_marks(job)


def has_its_sheets(entry: Entry, job: Job) -> bool:
    """Whether all that is the job's own, but for its data, is as in that entry."""
    return set(_own_marks(job)) <= set(entry.summary["files"])


def has_its_files(entry: Entry, job: Job) -> bool:
    """Whether all of the job's own files, with its data, are as in that entry."""
    return entry.data_sha256 == job.data_sha256 and has_its_sheets(entry, job)


def dismissal_marks(job: Job, summary: Summary) -> tuple[str, str]:
    """The fingerprints of a version that is to be ignored: of all that bears on it, and of its own files alone."""
    return inputs_mark(job, summary), hash_of([job.part_value, job.data_sha256, _own_marks(job)])


def table_of(job: Job) -> list[Any]:
    """Which table of its data file the settings choose: the worksheet, and the header's line."""
    options = job.sheets.tables.get("file")
    options = options if isinstance(options, dict) else {}
    worksheet = None if job.part else options.get("worksheet")
    return [str(worksheet).strip().casefold() if worksheet else None, str(options.get("header_line"))]


def data_path(job: Job) -> str | None:
    """Where its data file lies."""
    data = job.one("data")
    return os.path.normpath(os.path.join(os.path.dirname(job.source), data.name)) if data else None  # noqa: PTH118, PTH120


def point_marks(readings: Mapping[str, Any] | None) -> list[str]:
    """A fingerprint of each point's flow and head, as the file has them, whatever their units."""
    return _marks_of([column for column in (readings or {}).get("columns", []) if column["quantity"] in _TELLING])


def row_marks(readings: Mapping[str, Any] | None) -> list[str]:
    """A fingerprint of all readings of each point."""
    return _marks_of((readings or {}).get("columns", []))


def _marks_of(columns: Iterable[Mapping[str, Any]]) -> list[str]:
    values = zip(*(column["values"] for column in columns), strict=True)
    rows = (sorted(f"{value:z.7g}" for value in row if value is not None) for row in values)
    return sorted({hash_of(row)[:8] for row in rows})[:_MOST_POINT_MARKS]


def departures_in(result: Mapping[str, Any]) -> list[str]:
    """The codes of a result's departures. Without a guarantee, only a lapsed calibration is one."""
    if result.get("acceptance"):
        return [departure["code"] for departure in result["acceptance"]["departures"]]
    return ["calibration" for finding in result["findings"] if finding["code"] == "departure"]


def lapsed_in(result: Mapping[str, Any]) -> list[str]:
    """The quantities whose instrument was overdue on the day of the test."""
    day, instruments = str(result["test"]["date"] or ""), result["instruments"]
    return [one["quantity"] for one in instruments if one["calibration_due"] and str(one["calibration_due"]) < day]


def inputs_mark(job: Job, summary: Summary) -> str:
    """The job's hash without what cannot touch its result: plain file names, the lines above an export's header, and in
    bench.toml the comments, the other models, other days' calibrations and [register].
    """
    parts: list[object] = [job.part_value, job.data_sha256, len(job.faults), *_name_marks(job)]
    shared = {layer.file: layer.tables for layer in job.sheets.sound if is_defaults(layer.file)}
    for file in job.inputs:
        if file.role == "data":
            continue
        if file.name not in shared:
            parts.append(file.sha256)
        elif summary["reasons"]:  # a rejected job may not have got as far as its model
            parts.append(shared[file.name])
        else:
            parts.append(_what_applies(shared[file.name], summary))
    return hash_of(parts)


def _what_applies(tables: dict[str, Any], summary: Summary) -> dict[str, Any]:
    applying = {name: table for name, table in tables.items() if name != "register"}
    if isinstance(models := tables.get("models", {}), dict):
        applying["models"] = [entry for name, entry in models.items() if same_name(name, summary["model"])]
    if isinstance(instruments := tables.get("instruments"), dict):
        day = read_date(summary["date"] or "")
        applying["instruments"] = {name: _without_later(one, day) for name, one in instruments.items()}
    return applying


def _without_later(instrument: Any, day: datetime.date | None) -> Any:
    """An instrument with only the calibration that held on that day.

    What is faulty stays, so that the job is tried and says so.
    """
    listed = instrument.get("calibrations") if isinstance(instrument, dict) else None
    if not isinstance(listed, list):
        return instrument
    dates = [read_date(str(one.get("date"))) if isinstance(one, dict) else None for one in listed]
    if None in dates:
        return instrument
    held = max((date for date in dates if date and day and date <= day), default=None)
    return instrument | {"calibrations": [one for one, date in zip(listed, dates, strict=True) if date == held]}
