"""The second and third stages: a table becomes validated points, and those become runs and drop tests."""

from dataclasses import dataclass, replace

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import tr
from pumpreport.ingest.conditions import KEYS, with_conditions
from pumpreport.ingest.stage import DataFile, Files, drop_columns
from pumpreport.ingest.table import Table
from pumpreport.parts.lines import Span
from pumpreport.parts.log import LogResult
from pumpreport.parts.provenance import RawReadings
from pumpreport.parts.signals import Signals
from pumpreport.reduction.case import Case, Impeller
from pumpreport.reduction.drop_file import holds_drop_tests, with_main_conditions
from pumpreport.reduction.drops import drop_fates, read_drops
from pumpreport.reduction.method import choose_method
from pumpreport.reduction.points import TestPoints, gather_points
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.reference_curves import reference_curves
from pumpreport.reduction.running_log import RunningLog, running_log
from pumpreport.reduction.runs import build_runs
from pumpreport.reduction.signals.readings import as_readings, signals_of
from pumpreport.reduction.trim_series import is_series, read_series, series_fates
from pumpreport.sheet.model import Sheet


@dataclass(frozen=True)
class Account:
    """What became of one data file."""

    lines: tuple[Span, ...] = ()
    signals: tuple[Signals, ...] = ()
    readings: RawReadings | None = None
    log: LogResult | None = None


@dataclass(frozen=True)
class Validated:
    """The main file as checked points or as a trim series. Where it has faults, it is neither."""

    files: Files
    sheet: Sheet
    points: TestPoints | None = None
    series: tuple[Impeller, ...] = ()
    account: Account = Account()
    is_drop_file: bool = False  # the main file holds drop tests, and `files` has it as the drop file
    table: Table | None = None  # the main file's readings


@dataclass(frozen=True)
class Reduced:
    """What the analyses work on."""

    case: Case
    has_data: bool
    drop_file: str | None = None
    drop_account: Account = Account()
    running: RunningLog | None = None
    needs_no_curve: bool = False
    further_lines: tuple[Span, ...] = ()  # of the reference and the mechanical run


def validate(files: Files, findings: Findings) -> Validated | None:
    """Checks the files' readings. None where the sheet is too faulty to go on."""
    if not files.can_be_reduced:
        return None
    if files.data is None:
        return Validated(files, files.resolved.sheet)
    sheet = files.worksheets.counted_on(files.resolved.sheet) if files.worksheets else files.resolved.sheet
    data = DataFile(files.data.name, as_readings(files.data.table, sheet, findings))
    if holds_drop_tests(data.table, sheet):
        findings.assume(tr("The suction head is lowered at fixed flows, so the file is read as drop tests."))
        return Validated(replace(files, data=None, drops=files.data), sheet, is_drop_file=True)
    if is_series(data.table, sheet) and len(data.table.lines):
        return _as_series(files, data, sheet, findings)
    return _as_points(files, data, sheet, findings)


def _as_series(files: Files, data: DataFile, sheet: Sheet, findings: Findings) -> Validated:
    table = data.table
    series, readings = read_series(table, sheet, findings) or ([], None)
    lines = table.fates.spans(data.name, table.lines, series_fates(table, series))
    account = Account(lines, tuple(signals_of(table, data.name)), readings)
    return Validated(files, sheet, series=tuple(series), account=account)


def _as_points(files: Files, data: DataFile, sheet: Sheet, findings: Findings) -> Validated:
    table = data.table
    method = choose_method(table, sheet, findings)
    if not len(table.lines):
        raise Refusal("too-few-points", tr("There are no readings below the header."), table.header_line)
    if method is None:
        if not findings.rejected:  # whatever the cause, a file of readings never gives a report without them
            raise Refusal("column-missing", tr("No row has all the readings of a test point."), table.header_line)
        return Validated(files, sheet)
    try:
        points = gather_points(table, Reducer(method, table.columns, sheet), findings)
    except Refusal as refusal:
        # Unreadable cells leave too few points; saying that too would hide the cause.
        if not table.bad_lines:
            findings.refuse(refusal)
        return Validated(files, sheet)
    grouping = points.grouping
    lines = table.fates.spans(data.name, table.lines, grouping.fates)
    account = Account(lines, tuple(signals_of(table, data.name, grouping.groups)), points.readings, grouping.log)
    return Validated(files, sheet, points, account=account, table=table)


def reduce(validated: Validated, findings: Findings) -> Reduced:
    """Fits the runs, and sets the drop tests, the reference and the mechanical run beside them."""
    files, settings = validated.files, validated.sheet.reference
    reduced = replace(_reduce_test(validated, findings), needs_no_curve=files.needs_no_curve)
    if files.reference and settings and not findings.rejected:
        curves, lines = reference_curves(files.reference, reduced.case.sheet, settings, findings)
        reduced = replace(reduced, case=replace(reduced.case, reference=curves), further_lines=lines)
    if files.running:
        findings = findings.about_further_file(files.running.name, "running")
        try:
            log, lines = running_log(files.running.name, files.running.table, findings)
        except Refusal as refusal:
            if not files.running.table.bad_lines:
                findings.refuse(refusal)
        else:
            reduced = replace(reduced, running=log, further_lines=reduced.further_lines + lines)
    return reduced


def _reduce_test(validated: Validated, findings: Findings) -> Reduced:
    sheet, file = validated.sheet, validated.files.drops
    runs = build_runs(validated.points, sheet, findings) if validated.points else []
    case = Case(sheet, [run for run in runs if run.curves], validated.series)
    case = replace(case, spot_test=next((run for run in runs if not run.curves), None))
    has_data = validated.files.data is not None or file is not None
    if file is None:
        return Reduced(case, has_data)
    findings = findings if validated.is_drop_file else findings.about_further_file(file.name, "npsh")
    columns = sheet.columns if validated.is_drop_file else drop_columns(sheet)
    # The sheet describes the main test, so a drop file's own conditions stand.
    overruled = validated.files.overruled if validated.is_drop_file else validated.files.overruled & {KEYS["stages"]}
    try:
        own = with_main_conditions(sheet, validated.table, file.table, findings)
        own, table, _ = with_conditions(own, file.table, overruled, findings)
        table = as_readings(table, own.model_copy(update={"columns": columns}), findings, is_main=False)
        drops = read_drops(table, own, case.runs, findings)
        # The number of stages is the pump's, whichever file states it.
        case = replace(case, sheet=sheet.model_copy(update={"pump": own.pump}))
    except Refusal as refusal:
        findings.refuse(refusal)
        return Reduced(case, has_data, file.name)
    lines = table.fates.spans(file.name, table.lines, drop_fates(table, drops) if drops else ())
    account = Account(lines, tuple(signals_of(table, file.name)))
    return Reduced(replace(case, drops=drops), has_data, file.name, account)
