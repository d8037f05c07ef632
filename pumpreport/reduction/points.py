"""The validated points of a performance test."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.base.findings import Findings, Refusal
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import MM_PER_M
from pumpreport.hydraulics.arrays import Floats, Indices, optional
from pumpreport.hydraulics.pump import PIPE_ROUGHNESS
from pumpreport.ingest.table import Table
from pumpreport.parts.provenance import RawColumn, RawReadings
from pumpreport.parts.runs import Spread
from pumpreport.reduction.checks.plausibility import check_gauges
from pumpreport.reduction.checks.validation import validate
from pumpreport.reduction.grouping import group_rows
from pumpreport.reduction.highest_values import OffPointValue, highest_values, off_point_values
from pumpreport.reduction.logs.recording import channels_of
from pumpreport.reduction.point_rows import Group, Grouping
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.run_labels import run_mends
from pumpreport.reduction.signals.conversion import as_in_file
from pumpreport.reduction.spread import instrument_uncertainties, spreads
from pumpreport.schemas.readings import PerformanceTest
from pumpreport.sheet.terms import measurement_limits

# Up to here every row is validated and named by its own line; beyond, the points' means are.
_ROWS_VALIDATED = 20_000


@dataclass(frozen=True)
class TestPoints:
    """All points of one data file, reduced but still at the test speed and not yet split into runs."""

    grouping: Grouping
    lines: Indices
    counts: list[int]
    reduced: dict[str, Floats]
    spreads: list[tuple[Spread | None, Spread | None]]
    readings: RawReadings
    run_mends: list[Mend]  # should its points prove to be of several curves
    off_points: list[OffPointValue]
    motor_uncertainty: float  # what the motor's efficiency adds to the uncertainty of the shaft power, in per cent


def _mean(values: Floats) -> float:
    mean = values.mean()
    return float(mean if mean == mean or np.isnan(values).all() else np.nanmean(values))


def means_of(values: Floats, groups: Sequence[Group]) -> Floats:
    """The mean of each point's rows."""
    return np.array([values[g.first] if g.first == g.last else _mean(values[g.rows]) for g in groups])


def raw_readings(table: Table, means: dict[str, Floats], lines: Indices, excluded: set[int]) -> RawReadings:
    """The points' readings, converted back to the units that the file wrote them in."""
    columns = [
        RawColumn(
            quantity=name,
            unit=column.unit_text or "",
            reference=column.reference if name in ("inlet_pressure", "outlet_pressure") else None,
            values=tuple(map(optional, column.unit.from_base(values))),
        )
        for name, values in means.items()
        if (column := table.columns[name]).unit
    ]
    marks = tuple(index in excluded for index in range(len(lines)))
    return RawReadings(lines=tuple(lines.tolist()), excluded=marks, columns=tuple(columns))


def gather_points(table: Table, reducer: Reducer, findings: Findings) -> TestPoints:
    """Groups the rows into points, then averages, reduces and validates them."""
    sheet = reducer.sheet
    raw = {name: values for name, values in table.values.items() if name != "time"}
    signals = reducer.signals(raw)
    fluctuation = measurement_limits(sheet.guarantee, "fluctuation")
    grouping = group_rows(table, signals, fluctuation, sheet, findings)
    groups = grouping.groups
    kept = [index for index in range(len(groups)) if index not in grouping.excluded]
    if not kept:
        raise Refusal("too-few-points", tr("No row has all the readings of a test point."), table.header_line)
    lines = table.lines[[group.first for group in groups]]
    means = {name: means_of(values, groups) for name, values in raw.items()} | highest_values(raw, grouping)
    reduced = reducer.reduce(means)
    counts = [len(table.lines[group.rows]) for group in groups]

    if grouping.log or not len(groups) < sum(counts) <= _ROWS_VALIDATED:
        checked, checked_lines = {name: values[kept] for name, values in reduced.items()}, lines[kept]
    else:
        rows = np.concatenate([np.arange(len(table.lines))[groups[index].rows] for index in kept])
        checked, checked_lines = (
            reducer.reduce({name: values[rows] for name, values in raw.items()}),
            table.lines[rows],
        )
    validate(PerformanceTest, checked, checked_lines, table, findings, sheet.bench)
    check_gauges(table, checked, sheet.liquid.density, checked_lines, findings)

    instruments = instrument_uncertainties(sheet.instruments)
    motor_uncertainty = _motor_uncertainty(reducer, "power" in instruments, findings)
    instruments |= {"power": math.hypot(instruments["power"], motor_uncertainty)} if "power" in instruments else {}
    floors = {name: channel.floor for name, channel in channels_of(signals, fluctuation).items()}
    point_spreads = [spreads(group, signals, floors, instruments) for group in groups]
    _state_assumptions(reducer, means, reduced, counts, set(instruments), findings)
    source = as_in_file(table)
    own = {name: values for name, values in source.values.items() if name != "time"}
    shown = {name: means[name] if values is raw.get(name) else means_of(values, groups) for name, values in own.items()}
    readings = raw_readings(source, shown, lines, set(grouping.excluded))
    off_points = off_point_values(raw, table.lines, grouping)
    return TestPoints(
        grouping, lines, counts, reduced, point_spreads, readings, run_mends(table), off_points, motor_uncertainty
    )


def _motor_uncertainty(reducer: Reducer, is_asked_for: bool, findings: Findings) -> float:
    stated = reducer.sheet.motor.efficiency_uncertainty
    if reducer.method.power != "motor":
        return 0.0
    if stated is None and is_asked_for:
        message = tr(
            "The motor's efficiency is taken as exact. Give its uncertainty as {setting}.",
            setting=SettingName("[motor] efficiency_uncertainty"),
        )
        findings.assume(message)
    return 100 * (stated or 0)


def _state_assumptions(
    reducer: Reducer,
    means: dict[str, Floats],
    reduced: dict[str, Floats],
    counts: list[int],
    instruments: set[str],
    findings: Findings,
) -> None:
    bench, motor = reducer.sheet.bench, reducer.sheet.motor
    if max(counts) >= 3 and not {"flow", "head", "power"} <= instruments:
        findings.assume(tr("Where the test settings give no instrument's uncertainty, only the random part is shown."))
    if min(counts) < 3 and instruments:
        findings.assume(tr("For a point with fewer than three readings, the uncertainty is the instruments' alone."))
    if any(np.isnan(means[name]).any() for name in ("temperature", "barometric_pressure") if name in means):
        findings.assume(tr("A missing temperature or barometric pressure is taken as the median of the others."))
    if (bench.inlet_tap_distance or bench.outlet_tap_distance) and bench.pipe_roughness is None:
        findings.assume(tr("The pipes' roughness is taken as {value}.", value=amount(PIPE_ROUGHNESS * MM_PER_M, "mm")))
    by_curve = reducer.method.power == "motor" and "motor_efficiency" not in means
    if by_curve and isinstance(motor.efficiency, list) and motor.rated_power:
        loads = [entry.load for entry in motor.efficiency]
        load = reduced["power"] / motor.rated_power
        if outside := int(np.sum((load < min(loads) - 1e-9) | (load > max(loads) + 1e-9))):
            message = tr(
                "At {count} points the motor's load lies outside its efficiency curve, whose nearest end is used.",
                count=outside,
            )
            findings.warning("outside-calibration", message)
