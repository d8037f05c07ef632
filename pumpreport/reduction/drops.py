"""The readings of the drop tests, at the specified speed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pumpreport.base import limits
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import DRIVE_COLUMNS
from pumpreport.hydraulics.arrays import Curve, Floats, Indices, Mask
from pumpreport.ingest.table import Table
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.checks.validation import validate
from pumpreport.reduction.descents import flow_is_raised, is_drop_log, tests_of
from pumpreport.reduction.drop_readings import DROP, Drop
from pumpreport.reduction.method import assume_air_pressure, choose_method, report_missing
from pumpreport.reduction.missing_readings import report_left_out
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.runs import translate
from pumpreport.reduction.way_down import dropouts, logged_way_down, slips, typed_way_down, with_breakdown
from pumpreport.schemas.readings import DropTest
from pumpreport.sheet.model import Sheet

_MOST_ROWS = 100 * limits.POINTS
_STILL = 0.02  # of the highest flow, head or speed
_STARTING = 0.8  # of a log's usual speed: under it the pump is starting or stopping


def read_drops(table: Table, sheet: Sheet, runs: Sequence[Run], findings: Findings) -> list[Drop]:
    """The tests of a drop file, each with the main test's curve if there is one."""
    if not len(table.lines):
        raise Refusal("too-few-points", tr("There are no readings below the header."), table.header_line)
    if len(table.lines) > _MOST_ROWS:
        raise limits.too_large(tr("The number of points"), _MOST_ROWS)
    run = _own_run(table, sheet, runs)
    speed_is_assumed = table.values.keys().isdisjoint(("speed", *DRIVE_COLUMNS))
    if speed_is_assumed and sheet.bench.speed is None and run and run.speed and "flow" in table.values:
        table = replace(table, values=table.values | {"speed": _speed_of(run, table.values["flow"])})
        findings.assume(tr("The drop tests give no speed: they are taken to have run at the main test's."))
    reduced = _reduce(table, sheet, findings)
    if reduced is None:
        return []
    whole = np.isfinite(reduced["flow"] + reduced["head"] + reduced["npsh_available"] + reduced.get("speed", 0))
    running = whole & ~_standing_still(table, is_log=False) & (reduced["npsh_available"] > 0)
    is_log = is_drop_log(table, np.flatnonzero(running), reduced["flow"], reduced["npsh_available"])
    still = _standing_still(table, is_log)
    validate(DropTest, {key: values[~still] for key, values in reduced.items()}, table.lines[~still], table, findings)
    _report_rows(table, ~whole & ~still, still & (not is_log), findings)

    speed = sheet.pump.speed or (run.speed if run else None)
    rows = translate(reduced, speed if "speed" in reduced else None, 1.0, sheet.npsh.speed_exponent)
    flow, npsh = rows["flow"], rows["npsh_available"]
    share = rows["head"] / _expected_head(run, flow)
    usable = np.flatnonzero(whole & ~still)
    usable = _without(usable, npsh[usable] <= 0, table, findings)
    if is_log:
        usable = _without(usable, dropouts(npsh[usable]), table, findings)
    tests = tests_of(table, usable, flow, npsh, is_log)
    if len(tests) > limits.RUNS:
        raise limits.too_large(tr("The number of drop tests"), limits.RUNS)
    drops = []
    for name, listed in tests.items():
        if is_log:
            members, (down, rising) = listed, logged_way_down(flow[listed], npsh[listed])
        else:
            loss = _loss(share[listed], npsh[listed], sheet.pump.stages)
            slipped = slips(npsh[listed], loss) & (not flow_is_raised(flow[listed]))
            members = _without(listed, slipped, table, findings)
            down, rising = typed_way_down(flow[members], npsh[members], loss[~slipped])
        own = members[with_breakdown(down, share[members]) if rising and run else down]
        recovery = np.setdiff1d(members, own)
        if len(recovery) and not is_log:
            message = tr(
                'Drop test "{name}": {count} readings after the lowest NPSH are not used. If they are on the way '
                'down, move them up; if they are another test, give them their own "run".',
                name=quoted(name),
                count=len(recovery),
            )
            findings.warning("row-skipped", message, int(table.lines[recovery[0]]))
        drops.append(
            Drop(
                name=name,
                lines=table.lines[own],
                flow=flow[own],
                head=rows["head"][own],
                npsh=npsh[own],
                test_speed=float(reduced["speed"][own].mean()) if "speed" in reduced else None,
                rows=own,
                recovery=recovery,
                curve=run.performance if run else None,
                curve_miss=_miss_of(run) if run else np.zeros_like,
                rising=rising,
                is_log=is_log,
                lacks_velocity_head=_lacks_velocity_head(table, sheet),
                speed_is_assumed=speed_is_assumed,
            )
        )
    return drops


def drop_fates(table: Table, drops: Sequence[Drop]) -> list[tuple[int, int, str]]:
    """Spans of the table's rows as (first, last, fate), both inclusive, that cover each row once."""
    fates = np.where(_standing_still(table, any(drop.is_log for drop in drops)), "standstill", "incomplete")
    for drop in drops:
        fates[drop.rows], fates[drop.recovery] = "point", "recovery"
    edges = [0, *(np.flatnonzero(fates[1:] != fates[:-1]) + 1).tolist(), len(fates)]
    return [(first, after - 1, str(fates[first])) for first, after in pairwise(edges) if after > first]


def _report_rows(table: Table, incomplete: Mask, still: Mask, findings: Findings) -> None:
    report_left_out(table, incomplete, findings)
    for line in table.lines[still].tolist():
        findings.warning("row-skipped", tr("The pump stands still in this row; it is no test point."), line)


def _expected_head(run: Run | None, flow: Floats) -> Floats:
    """The curve's, or past its ends theirs."""
    if run is None:
        return np.ones(len(flow))
    curve = run.performance
    heads = curve.head(np.clip(np.nan_to_num(flow), curve.lowest_flow, curve.highest_flow))
    return np.asarray(np.maximum(heads, 1e-12))


def _loss(head: Floats, npsh: Floats, stages: int) -> Floats:
    """In drops, against the three readings at the highest NPSH: rough, but enough to sort rows by."""
    level = max(float(np.median(head[np.argsort(npsh)[-3:]])), 1e-12)
    return (1 - head / level) * stages / DROP


def _without(rows: Indices, faulty: Mask, table: Table, findings: Findings) -> Indices:
    """The rows whose NPSH is not `faulty`. Each stretch of the others draws a warning."""
    for stretch in np.split(np.arange(len(rows)), 1 + np.flatnonzero(np.diff(faulty))):
        if faulty[stretch].any():
            message = tr(
                "NPSH is far too low here to fit the readings about it. Check for a typing error or a fault of the "
                "gauge. Rows left out: {count}.",
                count=len(stretch),
            )
            findings.warning("row-skipped", message, int(table.lines[rows[stretch[0]]]))
    return rows[~faulty]


def _reduce(table: Table, sheet: Sheet, findings: Findings) -> dict[str, Floats] | None:
    method = choose_method(table, sheet, findings, with_power=False)
    stated = table.values.get("npsh_available", table.values.get("npsh"))
    if stated is None and "inlet_pressure" not in set(table.values) | table.unusable:
        report_missing("npsh_available", table, findings, tr("The inlet pressure will do too."))
        return None
    if method is None:
        return None
    reducer = Reducer(method, table.columns, sheet)
    reduced = reducer.reduce(table.values)
    reduced.pop("npsh", None)
    if "inlet_pressure" in table.values:
        reduced["npsh_available"] = reducer.npsh_available(table.values)
        _state_assumptions(table, sheet, findings)
    elif stated is not None:
        reduced["npsh_available"] = stated
    return reduced


def _own_run(table: Table, sheet: Sheet, runs: Sequence[Run]) -> Run | None:
    """The run that is judged; where that is not clear, the one whose heads are most like the drop tests'."""
    try:
        return Case(sheet, runs).main_run(sheet.guarantee.run if sheet.guarantee else None, "")
    except NoAnswer:
        reduced = _reduce(table, sheet, Findings()) if runs else None
    if reduced is None:
        return None

    def gap(run: Run) -> float:
        readings = dict(reduced)
        if "speed" not in table.values and sheet.bench.speed is None and run.speed:
            readings["speed"] = _speed_of(run, readings["flow"])
        rows = translate(readings, run.speed if "speed" in readings else None, 1.0, sheet.npsh.speed_exponent)
        inside = run.performance.covers(rows["flow"]) & np.isfinite(rows["head"])
        gaps = np.abs(rows["head"][inside] / run.performance.head(rows["flow"][inside]) - 1)
        return float(np.quantile(gaps, 0.25)) if len(gaps) else np.inf

    return min(runs, key=gap)


def _speed_of(run: Run, flow: Floats) -> Floats:
    """The main test's speed at each flow, since a motor on the mains slows under load."""
    order = np.argsort(run.measured["flow"])
    return np.asarray(np.interp(flow, run.measured["flow"][order], run.measured["speed"][order]))


def _miss_of(run: Run) -> Curve:
    order = np.argsort(run.points["flow"])
    flows, heads = run.points["flow"][order], run.points["head"][order]
    misses = np.abs(run.performance.head(flows) - heads) / np.maximum(heads, _STILL * heads.max())
    return lambda flow: np.interp(flow, flows, misses)


def _standing_still(table: Table, is_log: bool) -> Mask:
    """No flow and no speed, or without a speed no flow; in a log, also starting and stopping."""
    still = np.zeros(len(table.lines), dtype=bool)
    flow, speed = table.values.get("flow"), table.values.get("speed")
    if flow is not None:
        still = np.abs(flow) <= _STILL * np.fmax.reduce(np.abs(flow), initial=0)
    if speed is None:
        return still
    running = speed > _STILL * np.fmax.reduce(speed, initial=0)
    still &= ~running
    if is_log and running.any():
        # A fifth of the rows is a test of its own at a lower speed, and no start.
        still |= speed < _STARTING * np.quantile(speed[running], 0.2)
    return still


def _lacks_velocity_head(table: Table, sheet: Sheet) -> bool:
    return "inlet_pressure" in table.values and not (sheet.bench.inlet_diameter or sheet.bench.outlet_diameter)


def _state_assumptions(table: Table, sheet: Sheet, findings: Findings) -> None:
    if table.columns["inlet_pressure"].reference != "absolute":
        assume_air_pressure(table, sheet, findings)
    if _lacks_velocity_head(table, sheet):
        message = tr("No inlet bore is given, so NPSH lacks the velocity head and comes out low.")
        findings.warning("column-missing", message, mends=[Mend.of({"bench.inlet_diameter": None})])
    if sheet.liquid.density and sheet.liquid.vapour_pressure is None:
        findings.assume(tr("The liquid's vapour pressure is taken as that of water."))
