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
from pumpreport.inbox.references import models_in, reference_of, reference_settings
from pumpreport.sheet.layers import is_defaults, same_name, setting
from pumpreport.sheet.listed_checks import results_in

Summary = Mapping[str, Any]  # what the ledger repeats of a result

# A point is its flow and head, whatever becomes of a power or a temperature beside them.
_TELLING = {"flow", "mass_flow", *METER_COLUMNS, "bep_flow"}
_TELLING |= {"head", "inlet_pressure", "outlet_pressure", "differential_pressure", "bep_head"}
_MOST_POINT_MARKS = 64
# What a test looks itself up in. These have marks of their own, so that other pumps' entries revise nothing.
_LOOKED_UP = ("reference", "orders", "order")
_OF_NO_RESULT = ("register", "reference", "orders", "order_list")


def hash_of(value: object) -> str:
    """The hash of a value's JSON."""
    return sha256(json.dumps(value, sort_keys=True, default=str).encode())


def file_marks(files: Iterable[Input]) -> list[str]:
    """Each file's fingerprint, which is the start of its hash."""
    return [file.sha256[:16] for file in files]


def is_shared(file: Input) -> bool:
    """Whether a file holds for many tests: a bench.toml, an order list, a reference, or the house style."""
    return file.role in (*HOUSE_STYLE, *_LOOKED_UP) or (file.role == "sheet" and is_defaults(file.name))


def _name_marks(job: Job) -> list[str]:
    """The fingerprint of the data file's name, which under a name_pattern is an input like any other."""
    data = job.one("data")
    is_named = data and setting(job.sheets.tables, "test", "name_pattern")
    return [hash_of(PurePosixPath(data.name).stem)[:16]] if data and is_named else []


def job_marks(job: Job) -> list[str]:
    """The fingerprints of all of a job's inputs, but for the references and the order list."""
    return file_marks(file for file in job.inputs if file.role not in _LOOKED_UP) + _name_marks(job)


def reference_mark(job: Job, model: str | None) -> str | None:
    """The fingerprint of a model's reference: its settings and its curves, whatever their file is called."""
    settings, file = reference_settings(job, model), reference_of(job, model)
    if isinstance(settings, dict):
        settings = settings | {"data": file and file.sha256}
    return None if settings is None else hash_of(settings)[:16]


def order_mark(job: Job, summary: Summary) -> str | None:
    """The fingerprint of a pump's row in the order list; or words that say why it has none."""
    if "orders" not in job.sheets.tables:
        return None
    from pumpreport.ingest.orders.own_row import order_values

    values = order_values(job, summary["model"], summary["serial"])
    return values if values is None or isinstance(values, str) else f"row {hash_of(values)[:16]}"


def has_another_order(entry: Entry, job: Job) -> bool:
    """Whether its row has changed. A report outlives its row, since lists are cleared of what has been shipped."""
    now = order_mark(job, entry.summary)
    return now != entry.summary.get("order_row") and (entry.is_rejection or (now or "").startswith("row "))


def result_marks(job: Job) -> list[str]:
    """A fingerprint of the mechanical run's log, and of each result that the sheets record."""
    results = (item for layer in job.sheets.sound for item in results_in(layer.tables).items())
    return file_marks(job.all_of("running")) + [hash_of([key, one])[:8] for key, values in results for one in values]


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
    whole, row = inputs_mark(job, summary), summary.get("order_row")
    return hash_of([whole, row]) if row else whole, hash_of([job.part_value, job.data_sha256, _own_marks(job)])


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

    The reference is left out too, since renewing it revises no report unless a person asks.
    """
    parts: list[object] = [job.part_value, job.data_sha256, len(job.faults), *_name_marks(job)]
    shared = {layer.file: layer.tables for layer in job.sheets.sound if is_defaults(layer.file)}
    for file in job.inputs:
        if file.role in ("data", "orders", "order") or (file.role == "reference" and not summary["reasons"]):
            continue
        if file.name not in shared:
            parts.append(file.sha256)
        elif summary["reasons"]:  # a rejected job may not have got as far as its model
            parts.append(shared[file.name])
        elif not _only_names_what_is_looked_up(shared[file.name]):
            parts.append(_what_applies(shared[file.name], summary))
    return hash_of(parts)


def _only_names_what_is_looked_up(tables: dict[str, Any]) -> bool:
    entries = [tables.keys() - {"models"}, *models_in(tables).values()]
    keys = {key for entry in entries for key in entry}
    return bool(keys) and keys <= {"reference", "orders", "order_list"}


def _what_applies(tables: dict[str, Any], summary: Summary) -> dict[str, Any]:
    applying = {name: table for name, table in tables.items() if name not in _OF_NO_RESULT}
    if isinstance(models := tables.get("models", {}), dict):
        own = (entry for name, entry in models.items() if same_name(name, summary["model"]))
        applying["models"] = [
            {key: table for key, table in entry.items() if key != "reference"} if isinstance(entry, dict) else entry
            for entry in own
            if not (isinstance(entry, dict) and _only_names_what_is_looked_up(entry))
        ]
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
