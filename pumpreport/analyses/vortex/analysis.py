"""From the runs of a vortex pump to the result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.motor import check_curves
from pumpreport.analyses.vortex.model import effective_viscosity, ideal_efficiency, peripheral_speed
from pumpreport.analyses.vortex.motor_load import motor_load
from pumpreport.analyses.vortex.prediction import predict
from pumpreport.analyses.vortex.remarks import remark_on_exponent, remark_on_shutoff, remark_on_speeds
from pumpreport.analyses.vortex.result import VortexDesign, VortexResult, VortexRun
from pumpreport.analyses.vortex.settings import Vortex
from pumpreport.analyses.vortex.sizing import design_for
from pumpreport.analyses.vortex.speeds import Line, SpeedLaw, fit_speed_law
from pumpreport.analyses.vortex.traces import mean_speed
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import KW_PER_WATT, SECONDS_PER_HOUR
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import sampled
from pumpreport.schemas.analyses import VortexCurve

_STRAIGHT = 0.97  # the R² under which a line is a poor account of the points
_AT_MAX_OUTPUT_PCT, _CEILING_PCT = 100 * ideal_efficiency(1 / 2), 100 * ideal_efficiency(1 / 3)


def _misses(run: Run, law: SpeedLaw, line: Line) -> Floats:
    flow, head = law.points_at(run, line.speed)
    return np.asarray(line.flow(head) - flow)


def _r_squared(runs: Sequence[Run], law: SpeedLaw, lines: Sequence[Line]) -> float:
    misses = np.concatenate([_misses(run, law, line) for run, line in zip(runs, lines, strict=True)])
    return 1 - float(np.mean(misses**2) / np.var(np.concatenate([run.measured["flow"] for run in runs])))


def _rim_speed(run: Run, speed: float) -> float | None:
    return peripheral_speed(run.diameter, speed) if run.diameter and "speed" in run.measured else None


def _run_line(run: Run, own: Line, law: SpeedLaw) -> VortexRun:
    common = law.common(own.speed)
    return VortexRun(
        speed_rpm=own.speed if "speed" in run.measured else None,
        peripheral_speed_ms=_rim_speed(run, own.speed),
        runout_flow_m3h=own.runout * SECONDS_PER_HOUR,
        shutoff_head_m=own.shutoff,
        shutoff_power_kw=optional(own.power_at(1.0), KW_PER_WATT),
        curve=sampled(common.curves(run.performance), 41),
        r_squared=_r_squared([run], law, [own]),
        joint_error_pct=100 * float(np.sqrt(np.mean(_misses(run, law, common) ** 2))) / own.runout,
    )


def _viscosity(settings: Vortex, run: Run, beta: float, findings: Findings) -> float | None:
    width, height = settings.impeller_width, settings.channel_height
    if run.diameter and width and height:
        return effective_viscosity(run.diameter, width, height, beta, run.performance.gravity)
    message = tr("The effective viscosity needs the impeller's diameter and width, and the channel's height.")
    findings.note("no-answer", message)
    return None


def _runout_through(area: float | None, rim: float | None) -> float | None:
    """In m³/h: the liquid moves at half the rim's speed."""
    return SECONDS_PER_HOUR * area * rim / 2 if area and rim else None


def _slope(run: Run, name: str) -> float | None:
    """Per m³/h."""
    known = np.isfinite(run.measured.get(name, run.measured["flow"] * np.nan))
    flow = run.measured["flow"][known] * SECONDS_PER_HOUR
    return float(np.polyfit(flow, run.measured[name][known], 1)[0]) if len(set(flow)) >= 2 else None


def _best_efficiency(case: Case, findings: Findings) -> float | None:
    points = [point for one in case.runs for point in one.result.measured if not point.excluded]
    best = max((point.efficiency_pct for point in points if point.efficiency_pct), default=None)
    if best and best > _AT_MAX_OUTPUT_PCT:
        message = tr(
            "The measured efficiency of {value} is above the 30 % that friction drive gives at its highest output "
            "(its ceiling is 33.3 %). Large vortex pumps do exceed them.",
            value=amount(best, "pct", 3),
        )
        findings.note("above-model", message)
    return best


def _speed_law(case: Case) -> SpeedLaw:
    if not case.runs:
        raise NoAnswer(tr("It needs a measured curve."))
    if len({run.diameter for run in case.runs}) > 1:
        raise NoAnswer(tr("The model holds for one impeller, and the file has several diameters."))
    for run in case.runs:
        run.require(VortexCurve)
    return fit_speed_law(case.runs)


def _tested(case: Case, settings: Vortex, design: VortexDesign | None, findings: Findings) -> VortexResult:
    law = _speed_law(case)
    r_squared = _r_squared(case.runs, law, [law.common(line.speed) for line in law.lines])
    if r_squared < _STRAIGHT:
        message = tr("The points depart from the model's straight lines (R² = {value}).", value=f"{r_squared:.3f}")
        # Real curves are hollow, and no prediction rests on the line.
        findings.note("poor-fit", message)
    run = max(case.runs, key=mean_speed)
    line = law.predicted(run.speed or mean_speed(run))
    wanted = settings.speeds if "speed" in run.measured else []
    if settings.speeds and not wanted:
        findings.warning("no-answer", tr("A prediction at another speed needs the test speed."))
    remark_on_speeds([*wanted, line.speed], law, findings)
    remark_on_exponent(law, findings)
    remark_on_shutoff(case.runs, findings)
    rim, beta = _rim_speed(run, line.speed), line.runout / line.shutoff
    viscosity, at_speed = _viscosity(settings, run, beta, findings), predict(case, law, line.speed, rim)
    ideal = replace(
        line.curves(run.performance),
        power_curve=None,
        efficiency_curve=lambda flow: ideal_efficiency(1 - flow / line.runout),
    )
    return VortexResult(
        speed_rpm=run.speed,
        runout_flow_m3h=line.runout * SECONDS_PER_HOUR,
        shutoff_head_m=line.shutoff,
        peripheral_speed_ms=rim,
        alpha_m2=line.runout / rim if rim else None,
        beta_m2s=beta,
        r_squared=r_squared,
        head_exponent=law.head.exponent.fitted,
        head_exponent_range=law.head.exponent.measured_range,
        power_exponent=law.power.exponent.fitted,
        power_exponent_range=law.power.exponent.measured_range,
        effective_viscosity_m2s=viscosity,
        viscosity_ratio=optional(viscosity, 1 / water.kinematic_viscosity(run.temperature)),
        geometric_runout_m3h=_runout_through((settings.impeller_width or 0) * (settings.channel_height or 0), rim),
        channel_runout_m3h=_runout_through(settings.channel_area, rim),
        efficiency_at_max_output_pct=_AT_MAX_OUTPUT_PCT,
        efficiency_ceiling_pct=_CEILING_PCT,
        measured_efficiency_pct=_best_efficiency(case, findings),
        power_slope_kw_per_m3h=optional(_slope(run, "power"), KW_PER_WATT),
        npsh_slope_m_per_m3h=_slope(run, "npsh"),
        worst_case=at_speed.worst_case,
        motor_load_pct=motor_load(case, at_speed.worst_case, findings),
        ideal_curve=sampled(ideal, 41),
        runs=tuple(_run_line(one, own, law) for one, own in zip(case.runs, law.lines, strict=True)),
        at_speed=at_speed,
        predictions=tuple(predict(case, law, speed, _rim_speed(run, speed)) for speed in wanted),
        design=design,
    )


def analyse(case: Case, settings: Vortex, findings: Findings) -> VortexResult:
    """The test against the model, and the sizing. Either stands without the other."""
    design = None
    try:
        design = design_for(case, settings.design, findings) if settings.design else None
    except NoAnswer as why:
        why.report("vortex", findings)
    if case.runs or not settings.design:
        try:
            return _tested(case, settings, design, findings)
        except NoAnswer as why:
            why.report("vortex", findings)
            check_curves(case, findings)
    return VortexResult(
        efficiency_at_max_output_pct=_AT_MAX_OUTPUT_PCT, efficiency_ceiling_pct=_CEILING_PCT, design=design
    )


VORTEX = Analysis(Vortex, analyse, needs_data=lambda settings: settings.design is None)
