"""The whole computation: read, validate, reduce, fit, analyse."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from pumpreport import provenance
from pumpreport.analyses import motor, npsh, prototype, station, trim, vortex
from pumpreport.analyses.acceptance import validity, verdict
from pumpreport.analyses.case import Case, NoAnswer
from pumpreport.findings import DROP_FILE_KEYS, Findings, Refusal, quoted
from pumpreport.ingest.table import Table, read_table
from pumpreport.ingest.workbook import is_workbook
from pumpreport.ingest.worksheets import Worksheets
from pumpreport.job import Input, Job
from pumpreport.jobs import layers_of
from pumpreport.language import speaking, tr
from pumpreport.reduction.drops import DROP_COLUMNS, drop_fates, read_drops
from pumpreport.reduction.method import choose_method
from pumpreport.reduction.points import gather_points
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.runs import build_runs
from pumpreport.reduction.series import is_series, read_series, series_fates
from pumpreport.reduction.signals import as_readings, signals_of
from pumpreport.result import Result
from pumpreport.result.provenance import Style
from pumpreport.sheet.layers import language_of, merged, setting
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.resolve import Resolved, resolve, with_file_facts

# Each runs when the sheet has a table of its name, and fills the result's key of that name.
ANALYSES: dict[str, Callable[[Case, Findings], object]] = {
    "trim": trim.analyse,
    "station": station.analyse,
    "vortex": vortex.analyse,
    "prototype": prototype.analyse,
}
_NEEDED_TO_READ = {"data", "file", "columns"}
_NEEDED_TO_REDUCE = {"pump", "bench", "motor", "liquid", "log", "exclude"}


@dataclass
class _Progress:
    """What has been established so far; a rejected result shows it too."""

    resolved: Resolved = field(default_factory=lambda: Resolved(Sheet(), {}, frozenset()))
    parts: dict[str, Any] = field(default_factory=lambda: {"columns": [], "lines": {}, "signals": []})
    worksheets: Worksheets | None = None


def evaluate_job(job: Job) -> Result:
    return evaluate_with_sheet(job)[0]


def evaluate_with_sheet(job: Job, language: str | None = None) -> tuple[Result, dict[str, Any]]:
    """The result, and the sheet as it stands after merging its layers. Never raises on any input."""
    layers = layers_of(job, Findings())
    shared_id = setting(merged(layer.tables for layer in layers if layer.is_defaults), "test", "id")
    stated, units = language_of(merged(layer.tables for layer in layers))
    language = language or stated
    main = job.one("data") or next(reversed(job.all_of("sheet")), None)
    findings, progress = Findings(main.name if main else None), _Progress()
    with speaking(language, units), np.errstate(all="ignore"):
        try:
            _evaluate(job, progress, findings)
        except Refusal as refusal:
            findings.refuse(refusal)
        except MemoryError:
            findings.error("too-large", tr("There is not enough memory for this file. Export less at a time."))
        except Exception as error:  # a fault of ours must not stop the other jobs
            message = tr(
                "pumpreport failed on this job ({error}). Please report it, with the files.",
                error=quoted(repr(error), 300),
            )
            findings.error("internal-error", message)
        sheet = progress.resolved.sheet
        parts = {"columns": progress.parts["columns"]} if findings.rejected else progress.parts
        parts["lines"] = [span for spans in progress.parts["lines"].values() for span in spans]
        result = Result(
            **provenance.restated(job, sheet, shared_id),
            **parts,
            status="rejected" if findings.rejected else "evaluated",
            findings=findings.listed(),
            assumptions=() if findings.rejected else tuple(findings.assumptions),
            report=Style.model_validate(
                {"language": language, "units": units, "paper": sheet.report.paper.capitalize()}
            ),
        )
        if progress.worksheets:
            result = progress.worksheets.counted_back(result)
    return result, progress.resolved.tables


def _evaluate(job: Job, progress: _Progress, findings: Findings) -> None:
    for fault in job.faults:
        findings.about(fault.file).error(fault.code, fault.message, fault.line, mends=fault.mends)
    table = _read_sheet_and_data(job, progress, findings)
    sheet = progress.resolved.sheet
    if progress.resolved.invalid & (_NEEDED_TO_READ | _NEEDED_TO_REDUCE):
        return
    if table and progress.worksheets:
        sheet = progress.worksheets.counted_on(sheet)
    case = _reduce(table, sheet, progress.parts, findings) if table else Case(sheet)
    if drop_file := job.one("npsh"):
        case = _with_drops(case, drop_file, progress.parts, findings.about_drop_file(drop_file.name))
    if findings.rejected:
        return
    if table is None and not (drop_file or (sheet.vortex and sheet.vortex.design)):
        raise Refusal(
            "file-missing",
            tr('This sheet has no data file. Give the file the same name, or name it: data = "name.csv".'),
        )

    parts = progress.parts
    parts["runs"] = [run.result for run in case.runs]
    parts["npsh"] = npsh.analyse(case, findings.about(drop_file.name)) if drop_file else None
    for name, analyse in ANALYSES.items():
        if getattr(sheet, name) is not None or (name == "trim" and case.series):
            try:
                parts[name] = analyse(case, findings)
            except NoAnswer as why:
                why.report(name, findings)
    motor.check_load(case, findings)
    if sheet.guarantee:
        parts["acceptance"], parts["verdict"] = verdict.analyse(case, sheet.guarantee, parts["npsh"], findings)
    else:
        for message in validity.lapsed_calibrations(sheet):
            findings.warning("departure", message)


def _read_sheet_and_data(job: Job, progress: _Progress, findings: Findings) -> Table | None:
    """The sheet says how to read the file, and the file may say which model's entry of the sheet applies."""
    layers, data, table = layers_of(job, findings), job.one("data"), None
    early = resolve(layers, Findings())
    if data and not findings.rejected and not early.invalid & _NEEDED_TO_READ:
        options = early.sheet.file
        if isinstance(options.worksheet, list) and len(options.worksheet) > 1 and is_workbook(data.content):
            progress.worksheets = Worksheets(data.name)
            table = progress.worksheets.read(data.content, options, options.worksheet, early.sheet.columns, findings)
        else:
            table = _read_data(job, data, early.sheet, findings)
    if table and data:
        progress.parts["columns"] += provenance.columns_read(table, data.name)
        progress.parts["lines"][data.name] = table.fates.spans(data.name, table.lines)
    facts = provenance.stated_in_file(table, findings, early.sheet.test.date is not None) if table else {}
    progress.resolved = resolve(with_file_facts(layers, facts, findings), findings)
    return table


def _read_data(job: Job, data: Input, sheet: Sheet, findings: Findings) -> Table | None:
    origins = job.part.lines if job.part else ()
    options = sheet.file.model_copy(update={"encoding": "utf-8", "last_line": None}) if job.part else sheet.file
    try:
        table = read_table(data.content, options, sheet.columns, findings.about(data.name, origins))
    except Refusal as refusal:
        findings.about(data.name, origins).refuse(refusal)
        return None
    if job.part:
        table = table.renumbered(origins)
        if not job.part.value:
            message = tr(
                'This row has no value under "{column}", so it belongs to no test.', column=quoted(sheet.test.split_by)
            )
            for line in table.lines.tolist() or [None]:
                findings.error("value-missing", message, line)
            return None
    return table


def _reduce(table: Table, sheet: Sheet, parts: dict[str, Any], findings: Findings) -> Case:
    table = as_readings(table, sheet, findings)
    if is_series(table, sheet) and len(table.lines):
        series, parts["readings"] = read_series(table, sheet, findings) or ([], None)
        parts["lines"][findings.file] = table.fates.spans(findings.file or "", table.lines, series_fates(table, series))
        parts["signals"] += signals_of(table, findings.file or "")
        return Case(sheet, series=series)
    method = choose_method(table, sheet, findings)
    if not len(table.lines):
        raise Refusal("too-few-points", tr("There are no readings below the header."), table.header_line)
    if method is None:
        return Case(sheet)
    try:
        points = gather_points(table, Reducer(method, table.columns, sheet), findings)
    except Refusal as refusal:
        # Unreadable cells leave too few points; saying that too would hide the cause.
        if not table.bad_lines:
            findings.refuse(refusal)
        return Case(sheet)
    parts["readings"], parts["log"] = points.readings, points.grouping.log
    parts["lines"][findings.file] = table.fates.spans(findings.file or "", table.lines, points.grouping.fates)
    parts["signals"] += signals_of(table, findings.file or "", points.grouping.groups)
    return Case(sheet, build_runs(points, sheet, findings))


def _with_drops(case: Case, file: Input, parts: dict[str, Any], findings: Findings) -> Case:
    sheet = case.sheet
    options = sheet.file.model_copy(update={key: getattr(sheet.npsh, key) for key in DROP_FILE_KEYS})
    shared = {name: column for name, column in sheet.columns.items() if name in DROP_COLUMNS}
    columns = shared if sheet.npsh.columns is None else sheet.npsh.columns
    try:
        table = read_table(file.content, options, columns, findings)
        parts["columns"] += provenance.columns_read(table, file.name)
        table = as_readings(table, sheet.model_copy(update={"columns": columns}), findings, is_main=False)
        parts["signals"] += signals_of(table, file.name)
        drops = read_drops(table, sheet, case.runs, findings)
        parts["lines"]["drops"] = table.fates.spans(file.name, table.lines, drop_fates(table, drops) if drops else ())
        return replace(case, drops=drops)
    except Refusal as refusal:
        findings.refuse(refusal)
        return case
