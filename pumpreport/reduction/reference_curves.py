"""Turns the table of a test's reference into curves, by the same steps as a test's own."""

from dataclasses import replace

import numpy as np

from pumpreport.base.finding import Finding
from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import tr
from pumpreport.base.quantities import DRIVE_COLUMNS
from pumpreport.ingest.captions import read_caption
from pumpreport.ingest.columns import stated_column
from pumpreport.ingest.conditions import KEYS, with_conditions
from pumpreport.ingest.reference_file import ReferenceFile
from pumpreport.ingest.table import Table
from pumpreport.parts.lines import Span
from pumpreport.reduction.case import Case, ReferenceCurves
from pumpreport.reduction.method import choose_method
from pumpreport.reduction.points import gather_points
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.runs import build_runs
from pumpreport.reduction.signals.readings import as_readings
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.reference import Reference


def _sheet_for(file: ReferenceFile, sheet: Sheet, settings: Reference) -> Sheet:
    """Finished curves hold for cold water, and no instrument's correction applies to them."""
    speed = settings.speed or (sheet.bench.speed if file.is_of_the_bench else None)
    pump = {"speed": sheet.pump.speed or settings.speed, "impeller_diameter": settings.impeller_diameter}
    rig = {name: getattr(sheet, name) for name in ("meter", "instruments", "liquid") if file.is_of_the_bench}
    own = {"pump": sheet.pump.model_copy(update=pump), "bench": sheet.bench.model_copy(update={"speed": speed})}
    return Sheet().model_copy(update={**own, **rig, "motor": sheet.motor, "columns": file.columns})


def reference_curves(
    file: ReferenceFile, test: Sheet, settings: Reference, findings: Findings
) -> tuple[ReferenceCurves | None, tuple[Span, ...]]:
    """The curves, and the fate of each line. Of what is found on the way, only errors and warnings concern the test."""
    own = Findings().about_further_file(file.name, "reference")
    try:
        return _curves(file, _sheet_for(file, test, settings), settings, own)
    except Refusal as refusal:
        if not file.table.bad_lines:
            own.refuse(refusal)
        return None, ()
    finally:
        findings.adopt(one for one in own.listed() if one.severity == "error" or _concerns_the_test(one))
        findings.open_conditions |= {
            one: None
            for one in own.open_conditions
            if all(setting.key[0] == "reference" for mend in one.readings for setting in mend.settings)
        }


def _concerns_the_test(finding: Finding) -> bool:
    """A diameter may well lack a curve of power. That matters only to a band, which then says so itself."""
    return finding.severity == "warning" and finding.code != "too-few-points"


def _sized_by_its_captions(table: Table) -> Table:
    """Blocks or worksheets with names such as `Ø260 mm` are the curves of those diameters."""
    if "impeller_diameter" in table.values or "run" not in table.labels:
        return table
    names = set(table.labels["run"])
    metres = {name: caption.amount.value for name in names if (caption := read_caption(name, "length"))}
    if len(metres) < len(names):
        return table
    return replace(
        table,
        values=table.values | {"impeller_diameter": np.array([metres[one] for one in table.labels["run"]])},
        columns=table.columns | {"impeller_diameter": stated_column("impeller_diameter", "mm", len(table.headers))},
    )


def _without_ratings(table: Table, findings: Findings) -> Table:
    """A catalogue lists the motor's rating beside each point. No pump takes the same power at every flow."""
    sizes = table.values.get("impeller_diameter", np.zeros(len(table.lines)))
    for name in table.values.keys() & {"power", "motor_power"}:
        curves = [table.values[name][sizes == size] for size in np.unique(sizes)]
        if curves and all(len(own) > 2 and np.ptp(own) == 0 for own in curves):
            message = tr("This power is the same at every flow, so it is taken as the motor's rating and not used.")
            findings.warning("column-unused", message, table.header_line, table.header_of(name))
            table = replace(table, values={key: values for key, values in table.values.items() if key != name})
    return table


def _curves(
    file: ReferenceFile, sheet: Sheet, settings: Reference, findings: Findings
) -> tuple[ReferenceCurves | None, tuple[Span, ...]]:
    overruled = frozenset(KEYS[key] for key in ("speed", "impeller_diameter") if getattr(settings, key))
    sheet, table, _ = with_conditions(sheet, file.table, overruled, findings)
    states_speed = sheet.bench.speed is not None or not table.values.keys().isdisjoint(("speed", *DRIVE_COLUMNS))
    table = as_readings(_without_ratings(_sized_by_its_captions(table), findings), sheet, findings, is_main=False)
    method = choose_method(table, sheet, findings)
    if not len(table.lines):
        raise Refusal("too-few-points", tr("There are no readings below the header."), table.header_line)
    if method is None:
        return None, ()
    points = gather_points(table, Reducer(method, table.columns, sheet), findings)
    runs = [run for run in build_runs(points, sheet, findings) if run.curves]
    if not runs and not findings.rejected:
        raise Refusal("too-few-points", tr("A reference needs a curve of three flows or more."), table.header_line)
    case = Case(sheet, runs)
    curves = ReferenceCurves(file.name, case if file.is_of_the_bench else case.as_smoothed(), states_speed)
    return curves, table.fates.spans(file.name, table.lines, points.grouping.fates)
