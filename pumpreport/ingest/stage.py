"""The first stage: a job's bytes become its sheet and its table."""

from dataclasses import dataclass, field, replace
from typing import Any

from pumpreport.base.findings import DROP_FILE_KEYS, Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.quantities import METER_COLUMNS
from pumpreport.inbox.job import Input, Job
from pumpreport.ingest.conditions import KEYS, with_conditions
from pumpreport.ingest.excel.workbook import is_workbook
from pumpreport.ingest.excel.worksheets import Worksheets, read_worksheets
from pumpreport.ingest.facts import speeds_in
from pumpreport.ingest.file_name import with_file_name
from pumpreport.ingest.last_line import warn_if_cut_off
from pumpreport.ingest.stated import names_among, stated_in_file
from pumpreport.ingest.table import Table, read_table, warn_of_hidden_rows
from pumpreport.parts.provenance import NamesInFile
from pumpreport.sheet.columns import Column
from pumpreport.sheet.layers import merged
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.resolve import Resolved, resolve, with_file_facts

_NEEDED_TO_READ = {"data", "file", "columns"}
_NEEDED_TO_REDUCE = {"pump", "bench", "motor", "liquid", "log", "exclude"}
_NEEDED_FOR = {
    ("guarantee", "vibration"): "vibration",
    ("guarantee", "vibration_class"): "vibration",
    ("guarantee", "bearing_temperature"): "bearing_temperature",
    ("motor", "rated_frequency"): "drive_frequency",
}
# The entries of [columns] that also hold for the drop tests' file.
_DROP_COLUMNS = (
    "flow", "head", "inlet_pressure", "outlet_pressure", "differential_pressure", "barometric_pressure", "speed",
    "temperature", "mass_flow", *METER_COLUMNS,
)  # fmt: skip


@dataclass(frozen=True)
class DataFile:
    """A table, and the name of the file that it came from."""

    name: str
    table: Table


@dataclass(frozen=True)
class Files:
    """A job's files as they were read. One that is absent or unreadable is None."""

    resolved: Resolved
    data: DataFile | None = None
    drops: DataFile | None = None
    worksheets: Worksheets | None = None  # where the data is that of several, or one of them is the test
    names: NamesInFile = field(default_factory=NamesInFile)
    overruled: frozenset[str] = frozenset()  # the conditions that the test's own sheet sets, whatever a file states

    @property
    def can_be_reduced(self) -> bool:
        return not self.resolved.invalid & (_NEEDED_TO_READ | _NEEDED_TO_REDUCE)


def read(job: Job, model: type[Sheet], findings: Findings) -> Files:
    """Reads a job's sheet and tables. The sheet says how to read the file, which may name the sheet's model."""
    for fault in job.faults:
        findings.about(fault.file).error(fault.code, fault.message, fault.line, mends=fault.mends)
    job.sheets.report_faults(findings)
    early, data = resolve(job.sheets.sound, Findings()), job.one("data")
    table = worksheets = None
    if data and not findings.rejected and not early.invalid & _NEEDED_TO_READ:
        table, worksheets = _read_data(job, data, _for_its_worksheet(early.sheet, job), findings)
    if data and job.part and job.part.worksheet:
        worksheets = Worksheets(data.name, (job.part.worksheet,), (0,))
    facts = stated_in_file(table, findings, early.sheet.test.date is not None) if table else {}
    if data and (pattern := early.sheet.test.name_pattern):
        models = job.sheets.tables.get("models")
        # Of a file that could not be read, nobody knows whether it states the names itself.
        told = findings if table else Findings()
        facts = with_file_name(facts, data.name, pattern, list(models) if isinstance(models, dict) else [], told)
    resolved = resolve(with_file_facts(job.sheets.sound, facts, findings), findings, model)
    resolved = replace(resolved, sheet=_for_its_worksheet(resolved.sheet, job))
    own = merged(layer.tables for layer in job.sheets.sound if not layer.is_defaults)
    overruled = frozenset(key for key in KEYS.values() if _has(own, *key.split(".")))
    main = drops = None
    if data and table:
        sheet, table, stated = with_conditions(resolved.sheet, table, overruled, findings)
        resolved = replace(
            resolved,
            sheet=sheet,
            tables=stated.applied_to(resolved.tables) if not resolved.invalid else resolved.tables,
        )
        main = DataFile(data.name, table)
    if (drop_file := job.one("npsh")) and not resolved.invalid & (_NEEDED_TO_READ | _NEEDED_TO_REDUCE):
        drops = _read_drops(drop_file, resolved.sheet, _needed(job) & {"drive_frequency"}, findings)
    return Files(resolved, main, drops, worksheets, names_among(facts), overruled)


def _for_its_worksheet(sheet: Sheet, job: Job) -> Sheet:
    """The sheet without the lines that are excluded from the workbook's other tests."""
    if not (job.part and job.part.worksheet):
        return sheet
    own = [one for one in sheet.exclude if not one.line or one.run in (None, job.part.worksheet)]
    return sheet.model_copy(update={"exclude": own})


def _read_data(job: Job, data: Input, sheet: Sheet, findings: Findings) -> tuple[Table | None, Worksheets | None]:
    names = sheet.file.worksheet
    if isinstance(names, list) and len(names) > 1 and is_workbook(data.content):
        return read_worksheets(data.name, data.content, sheet, names, findings, _needed(job))
    origins = job.part.lines if job.part else ()
    options = sheet.file.model_copy(update={"encoding": "utf-8", "last_line": None}) if job.part else sheet.file
    if job.part and job.part.worksheet:  # the whole of it, so its lines need no new numbers
        origins, options = (), sheet.file.model_copy(update={"encoding": "utf-8", "delimiter": "\t"})
    named = {exclusion.line for exclusion in sheet.exclude if exclusion.line}
    excluded = {place for place, line in enumerate(origins, 1) if line in named} if origins else named
    try:
        table = read_table(
            data.content, options, sheet.columns, findings.about(data.name, origins), excluded, _needed(job)
        )
    except Refusal as refusal:
        findings.about(data.name, origins).refuse(refusal)
        return None, None
    if job.part is None:
        if not is_workbook(data.content):
            warn_if_cut_off(data.content, table, findings.about(data.name))
        return table, None
    table = table.renumbered(origins) if origins else table
    table = replace(table, facts=table.facts + speeds_in(job.part.worksheet or "", table.header_line))
    warn_of_hidden_rows(table.lines, set(job.part.hidden_lines) - named, findings.about(data.name))
    if job.part.value:
        return table, None
    message = tr(
        'This row has no value under "{column}", so it belongs to no test.', column=quoted(sheet.test.split_by)
    )
    for line in table.lines.tolist() or [None]:
        findings.error("value-missing", message, line)
    return None, None


def _needed(job: Job) -> set[str]:
    """The quantities that the sheet has a use for under any model, since only the file may say which model it is."""
    tables = job.sheets.tables
    models = tables["models"].values() if isinstance(tables.get("models"), dict) else ()
    entries = [entry for entry in (tables, *models) if isinstance(entry, dict)]
    return {name for key, name in _NEEDED_FOR.items() if any(_has(entry, *key) for entry in entries)}


def _has(tables: dict[str, Any], table: str, key: str) -> bool:
    return isinstance(tables.get(table), dict) and key in tables[table]


def drop_columns(sheet: Sheet) -> dict[str, Column]:
    """The column map of the drop tests' file."""
    if sheet.npsh.columns is not None:
        return sheet.npsh.columns
    return {name: column for name, column in sheet.columns.items() if name in _DROP_COLUMNS}


def _read_drops(file: Input, sheet: Sheet, needed: set[str], findings: Findings) -> DataFile | None:
    options = sheet.file.model_copy(update={key: getattr(sheet.npsh, key) for key in DROP_FILE_KEYS})
    findings = findings.about_drop_file(file.name)
    try:
        return DataFile(file.name, read_table(file.content, options, drop_columns(sheet), findings, needed=needed))
    except Refusal as refusal:
        findings.refuse(refusal)
        return None
