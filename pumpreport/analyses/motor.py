"""Whether the pump overloads its motor, at the specified speed and density, anywhere on the measured curve."""

import math

import numpy as np

from pumpreport.analyses.service.scope import corrected, service_run
from pumpreport.analyses.service.settings import Service
from pumpreport.analyses.station.plant import system_of
from pumpreport.analyses.station.settings import Station
from pumpreport.analyses.station.system import operating_flow
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import MM_PER_M, ROUNDING, SECONDS_PER_HOUR, WATTS_PER_KW
from pumpreport.hydraulics.arrays import Curve, Floats, Values
from pumpreport.hydraulics.pump import hydraulic_power
from pumpreport.reduction.case import Case, NoAnswer, Run

# Rating in W, and an efficiency set well under that of ordinary motors of the size, so that no alarm is false.
_POOR_MOTORS = {100: 0.4, 1e3: 0.6, 1e4: 0.78, 1e5: 0.86}


def check_load(case: Case, findings: Findings) -> None:
    """Warns of an overload. A vortex pump's power follows speed by a law of its own, so its analysis does that."""
    if not case.sheet.asks_for("vortex"):
        check_curves(case, findings)
    if (service := case.sheet.table(Service)) and (rated := case.sheet.motor.rated_power):
        _check_service(case, service, rated, findings)


def check_curves(case: Case, findings: Findings) -> None:
    """Checks the run that is meant, or each run where that is not clear."""
    sheet, rated = case.sheet, case.sheet.motor.rated_power
    if not rated:
        return
    names: list[str | None] = [table.run for table in (sheet.guarantee, sheet.table(Station)) if table and table.run]
    try:
        runs = [case.main_run(name, "run") for name in names or [None]]
    except NoAnswer:
        runs = list(case.runs)
    for run in runs:
        if power := _shaft_power(run):
            if message := _overload(power, _flows(run), _duty_flows(case, run), rated):
                findings.warning("motor-overloaded", _about(case, run, message))
            _check_other_speeds(case, run, power, rated, findings)
        elif run.performance.input_power_curve:
            _check_input_power(case, run, rated, findings)
        else:
            findings.note("motor-load-unknown", tr("No power was measured, so the motor's load is not checked."))


def _shaft_power(run: Run) -> Curve | None:
    curves, points = run.performance, run.points
    if curves.power_curve or not curves.efficiency_curve:
        return curves.power_curve
    # Towards shut-off, output over a fitted efficiency is zero over zero; the points themselves are sound.
    working = np.flatnonzero((points["efficiency"] > 0) & (points["flow"] > 0))
    working = working[np.argsort(points["flow"][working])]
    flow = points["flow"][working]
    power = (
        hydraulic_power(flow, points["head"][working], curves.density, curves.gravity) / points["efficiency"][working]
    )
    return (lambda at: np.interp(at, flow, power, left=np.nan, right=np.nan)) if len(flow) else None


def _flows(run: Run) -> Floats:
    curves = run.performance
    return np.union1d(np.linspace(curves.lowest_flow, curves.highest_flow, 1001), np.maximum(run.points["flow"], 0))


def _duty_flows(case: Case, run: Run) -> list[float]:
    """Where the pump is meant to work: the guarantee points, and the station's operating point."""
    guarantee, station = case.sheet.guarantee, case.sheet.table(Station)
    points = guarantee.all_points if guarantee and guarantee.applies_to == "tested" else []
    flows = [point.flow for point in points if (point.speed or points[0].speed) in (None, run.speed)]
    if station and (operating := operating_flow(run.performance, system_of(station, run, Findings()))):
        flows.append(operating)
    return [flow for flow in flows if run.performance.covers(flow)]


def _check_other_speeds(case: Case, run: Run, power: Curve, rated: float, findings: Findings) -> None:
    """At each speed that a guarantee point has of its own, by the affinity laws."""
    guarantee = case.sheet.guarantee
    if not (guarantee and guarantee.applies_to == "tested" and run.speed):
        return
    speeds = [point.speed or guarantee.speed for point in guarantee.all_points]
    for speed in dict.fromkeys(speed for speed in speeds if speed and speed != run.speed):
        ratio = speed / run.speed
        flows = [point.flow for point, own in zip(guarantee.all_points, speeds, strict=True) if own == speed]
        duty_flows = [flow for flow in flows if run.performance.covers(flow / ratio)]
        if reason := _overload(_at_speed(power, ratio), ratio * _flows(run), duty_flows, rated):
            message = tr("At {speed}: {reason}", speed=amount(speed, "rpm"), reason=reason)
            findings.warning("motor-overloaded", _about(case, run, message))


def _at_speed(power: Curve, ratio: float) -> Curve:
    return lambda flow: power(flow / ratio) * ratio**3


def _about(case: Case, run: Run, message: str) -> str:
    if len(case.runs) == 1:
        return message
    sizes = [
        amount(MM_PER_M * run.diameter, "mm") if run.diameter else "",
        amount(run.speed, "rpm") if run.speed else "",
    ]
    name = run.result.name or ", ".join(filter(None, sizes))
    return tr('Run "{name}": {reason}', name=quoted(name), reason=message)


def _check_service(case: Case, service: Service, rated: float, findings: Findings) -> None:
    unknown = tr("The shaft power on the service liquid is unknown, so the motor's load is not checked there.")
    try:
        pump = corrected(case, service, service_run(case, service))
    except NoAnswer:
        findings.note("motor-load-unknown", unknown)
        return
    run, correction, guarantee = pump.run, pump.correction, case.sheet.guarantee
    on_water = _shaft_power(run)
    if on_water is None:
        findings.note("motor-load-unknown", unknown)
        return

    def power(flow: Values) -> Values:
        water_flow = flow / correction.flow
        return on_water(water_flow) * correction.power(water_flow, run.performance.density)

    points = guarantee.all_points if guarantee and guarantee.applies_to == "service" else ()
    duty_flows = [point.flow for point in points if run.performance.covers(point.flow / correction.flow)]
    if reason := _overload(power, correction.flow * _flows(run), duty_flows, rated):
        message = tr("On the service liquid, as calculated: {reason}", reason=reason)
        findings.warning("motor-overloaded", _about(case, run, message))


def _overload(power: Curve, flows: Floats, duty_flows: list[float], rated: float) -> str | None:
    loads = np.nan_to_num(power(flows) / rated)
    over = flows[loads > 1 + ROUNDING]
    if not len(over):
        return None
    message = tr(
        "The motor's rated {rated} is exceeded between {lowest} and {highest}; at {flow} it carries {load} of it.",
        rated=amount(rated / WATTS_PER_KW, "kw"),
        lowest=amount(over[0] * SECONDS_PER_HOUR, "m3h"),
        highest=amount(over[-1] * SECONDS_PER_HOUR, "m3h"),
        flow=amount(flows[np.argmax(loads)] * SECONDS_PER_HOUR, "m3h"),
        load=amount(100 * loads.max(), "pct"),
    )
    duty_loads = {flow: load for flow in duty_flows if math.isfinite(load := float(power(flow)) / rated)}
    if duty_loads:
        flow = max(duty_loads, key=lambda flow: duty_loads[flow])
        at, share = amount(flow * SECONDS_PER_HOUR, "m3h"), amount(100 * duty_loads[flow], "pct")
        if duty_loads[flow] > 1 + ROUNDING:
            message += " " + tr("The duty point itself, at {flow}, overloads it: {load}.", flow=at, load=share)
        else:
            message += " " + tr("The duty point, at {flow}, does not overload it: {load}.", flow=at, load=share)
    return message


def _check_input_power(case: Case, run: Run, rated: float, findings: Findings) -> None:
    """The rating is of shaft power, which is less than the input by an unknown loss."""
    flows = _flows(run)
    drawn = np.nan_to_num(run.performance.input_power(flows))
    if drawn.max() <= rated:
        return
    message = tr(
        "At {flow} the motor draws {power}. That overloads its rated {rated} if its efficiency is over {limit}. Give "
        "{setting} to know its load.",
        setting=SettingName("[motor] efficiency"),
        flow=amount(flows[np.argmax(drawn)] * SECONDS_PER_HOUR, "m3h"),
        power=amount(drawn.max() / WATTS_PER_KW, "kw"),
        rated=amount(rated / WATTS_PER_KW, "kw"),
        limit=amount(100 * rated / drawn.max(), "pct", 3),
    )
    poor = np.interp(math.log(rated), np.log(list(_POOR_MOTORS)), list(_POOR_MOTORS.values()))
    if drawn.max() * poor > rated or run.performance.output(flows).max() > rated:
        findings.warning("motor-overloaded", _about(case, run, message))
    else:
        findings.note("motor-load-unknown", _about(case, run, message))
