"""The marks by which a job and its readings are known again."""

import datetime
import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pumpreport.archive.ledger import sha256
from pumpreport.base.dates import read_date
from pumpreport.base.quantities import METER_COLUMNS
from pumpreport.inbox.job import HOUSE_STYLE, Input, Job
from pumpreport.sheet.layers import is_defaults, same_name

Summary = Mapping[str, Any]  # what the ledger repeats of a result

# A test is its flows and heads. A power or a temperature that is corrected throughout leaves it the same test.
_TELLING = {"flow", "mass_flow", *METER_COLUMNS, "bep_flow"}
_TELLING |= {"head", "inlet_pressure", "outlet_pressure", "differential_pressure", "bep_head"}
_MOST_POINT_MARKS = 64


def hash_of(value: object) -> str:
    """Of its JSON."""
    return sha256(json.dumps(value, sort_keys=True, default=str).encode())


def file_marks(files: Iterable[Input]) -> list[str]:
    """The start of each one's hash."""
    return [file.sha256[:16] for file in files]


def is_shared(file: Input) -> bool:
    """Whether it holds for many tests: a bench.toml, a logo, a font or a template."""
    return file.role in HOUSE_STYLE or (file.role == "sheet" and is_defaults(file.name))


def has_own_sheet(job: Job) -> bool:
    """Rather than only a bench.toml."""
    return any(not is_shared(file) for file in job.all_of("sheet"))


def data_path(job: Job) -> str | None:
    """Where its data file lies."""
    data = job.one("data")
    return os.path.normpath(os.path.join(os.path.dirname(job.source), data.name)) if data else None  # noqa: PTH118, PTH120


def point_marks(readings: Mapping[str, Any] | None) -> list[str]:
    """One for each point of a result's `readings`, from its numbers as the file has them, whatever their units."""
    columns = [column["values"] for column in (readings or {}).get("columns", []) if column["quantity"] in _TELLING]
    rows = (sorted(f"{value:z.7g}" for value in row if value is not None) for row in zip(*columns, strict=True))
    return sorted({hash_of(row)[:8] for row in rows})[:_MOST_POINT_MARKS]


def mostly_the_same(marks: Sequence[str], others: Sequence[str]) -> bool:
    """Over half of the points of the shorter test."""
    return 2 * len(set(marks) & set(others)) > min(len(marks), len(others)) > 0


def departures_in(result: Mapping[str, Any]) -> list[str]:
    """Their codes. Without a guarantee, only a lapsed calibration is one."""
    if result.get("acceptance"):
        return [departure["code"] for departure in result["acceptance"]["departures"]]
    return ["calibration" for finding in result["findings"] if finding["code"] == "departure"]


def lapsed_in(result: Mapping[str, Any]) -> list[str]:
    """The quantities whose instrument was overdue on the day of the test."""
    day, instruments = str(result["test"]["date"] or ""), result["instruments"]
    return [one["quantity"] for one in instruments if one["calibration_due"] and str(one["calibration_due"]) < day]


def inputs_mark(job: Job, summary: Summary) -> str:
    """The job's hash without what cannot touch its result: file names, the lines above an export's header, and in
    bench.toml the comments, the other models, other days' calibrations and [register].
    """
    parts: list[object] = [job.part_value, job.data_sha256, len(job.faults)]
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
    """Only the calibration that held on that day. What is faulty stays, so that the job is tried and says so."""
    listed = instrument.get("calibrations") if isinstance(instrument, dict) else None
    if not isinstance(listed, list):
        return instrument
    dates = [read_date(str(one.get("date"))) if isinstance(one, dict) else None for one in listed]
    if None in dates:
        return instrument
    held = max((date for date in dates if date and day and date <= day), default=None)
    return instrument | {"calibrations": [one for one, date in zip(listed, dates, strict=True) if date == held]}
