"""The first stage: a job's bytes become its sheet and its table."""

from dataclasses import dataclass, field, replace
from typing import Any

from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.quantities import METER_COLUMNS
from pumpreport.inbox.job import Input, Job
from pumpreport.ingest.conditions import KEYS, with_conditions
from pumpreport.ingest.excel.workbook import is_workbook
from pumpreport.ingest.excel.worksheets import Worksheets, read_worksheets
from pumpreport.ingest.facts import speeds_in
from pumpreport.ingest.file_name import with_file_name
from pumpreport.ingest.last_line import warn_if_cut_off
from pumpreport.ingest.orders.own_row import order_layer
from pumpreport.ingest.reference_file import ReferenceFile, read_reference
from pumpreport.ingest.running_file import read_running
from pumpreport.ingest.stated import names_among, stated_in_file
from pumpreport.ingest.table import Table, read_table, warn_of_hidden_rows
from pumpreport.parts.provenance import NamesInFile
from pumpreport.sheet.columns import Column
from pumpreport.sheet.layers import Layer, merged, setting
from pumpreport.sheet.listed_checks import shared_results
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
    reference: ReferenceFile | None = None
    reference_worksheets: Worksheets | None = None  # where it has one for each diameter
    running: DataFile | None = None
    # Its own sheet records a hydrostatic test, a mechanical run or a check, and promises no curve.
    needs_no_curve: bool = False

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
    own = merged(layer.tables for layer in job.sheets.sound if not layer.is_defaults)
    if data and (pattern := early.sheet.test.name_pattern):
        models = job.sheets.tables.get("models")
        # Of a file that could not be read, nobody knows whether it states the names itself.
        told = findings if table else Findings()
        facts = with_file_name(facts, own, data.name, pattern, list(models) if isinstance(models, dict) else [], told)
    order, wants_a_duty = None, False
    if setting(job.sheets.tables, "orders"):
        names = (
            setting(merged([facts, own]), "pump", key) or getattr(early.sheet.pump, key) for key in ("model", "serial")
        )
        order, wants_a_duty = order_layer(job, next(names), next(names), findings)
    resolved = resolve(with_file_facts(job.sheets.sound, facts, findings, order), findings, model)
    if wants_a_duty and resolved.sheet.test.judged and not findings.rejected:
        _report_a_missing_order(resolved.sheet, order, findings)
    resolved = replace(resolved, sheet=_for_its_worksheet(resolved.sheet, job))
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
    files = Files(resolved, main, drops, worksheets, names_among(facts), overruled)
    if main and (settings := resolved.sheet.reference) and files.can_be_reduced:
        reference, its_worksheets = read_reference(job, resolved.sheet, settings, findings)
        files = replace(files, reference=reference, reference_worksheets=its_worksheets)
    return _with_the_other_tests(files, job, own, findings)


def _report_a_missing_order(sheet: Sheet, order: Layer | None, findings: Findings) -> None:
    """A warning of this code holds the test. A pump for stock has its model's guarantee, and needs no row."""
    serial = quoted(sheet.pump.serial)
    if order:
        message = tr(
            'The row of "{serial}" in the order list has no guarantee. Fill in its flow and head.', serial=serial
        )
    elif sheet.pump.serial:
        message = tr('The order list has no row for the serial number "{serial}".', serial=serial)
    else:
        message = tr("The test has no serial number, so its row in the order list cannot be found.")
    if not (sheet.judges_the_curves and order):
        findings.add("note" if sheet.judges_the_curves else "warning", "order-missing", message)


def _with_the_other_tests(files: Files, job: Job, own: dict[str, Any], findings: Findings) -> Files:
    sheet, attached = files.resolved.sheet, {file.name for file in job.all_of("attachment")}
    for check in sheet.checks:
        if check.attachment and check.attachment not in attached:
            message = tr(
                'The attachment of the check "{name}" is missing, or cannot be read. Check its name.',
                name=quoted(check.name),
            )
            findings.about(check.attachment).error("file-missing", message)
    if shared := shared_results(files.resolved.tables, own):
        message = tr(
            "These results stand in the settings for the whole bench, and are not recorded for this pump: {names}.",
            names=shared,
        )
        findings.warning("shared-result", message)
    log = job.one("running")
    table = read_running(log, sheet.running, sheet.file, findings) if log and sheet.running else None
    needs_no_curve = not own.keys().isdisjoint(("hydrostatic", "running", "checks")) and "guarantee" not in own
    return replace(files, running=DataFile(log.name, table) if log and table else None, needs_no_curve=needs_no_curve)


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
    options, findings = sheet.npsh.reading(sheet.file), findings.about_further_file(file.name, "npsh")
    try:
        return DataFile(file.name, read_table(file.content, options, drop_columns(sheet), findings, needed=needed))
    except Refusal as refusal:
        findings.refuse(refusal)
        return None
