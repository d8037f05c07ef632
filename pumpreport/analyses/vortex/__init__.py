"""A vortex (regenerative) pump's test against the friction-drive model, and sizing for a duty."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pumpreport.analyses.case import Case, NoAnswer, Run, sampled
from pumpreport.analyses.vortex import sizing
from pumpreport.analyses.vortex.model import FrictionPump, effective_viscosity, ideal_efficiency, peripheral_speed
from pumpreport.analyses.vortex.sizing import size_vortex_pump
from pumpreport.findings import Findings
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import Floats, Values, optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.language import amount, tr
from pumpreport.result.base import Duty
from pumpreport.result.vortex import VortexDesign, VortexLine, VortexResult, VortexRun
from pumpreport.schemas.analyses import VortexCurve
from pumpreport.sheet.analyses import Design, Vortex

__all__ = ["FrictionPump", "analyse", "effective_viscosity", "ideal_efficiency", "peripheral_speed", "size_vortex_pump"]

_STRAIGHT = 0.97  # the R² under which a line is a poor account of the points
_NEAR_A_TESTED_SPEED = 0.03


@dataclass(frozen=True)
class _Fit:
    """q = drag·n − β·H, and the model's form for power: P = shear·n² + push·n·H."""

    drag: float
    beta: float
    r_squared: float
    power: tuple[float, float] | None
    like: Performance  # for density and gravity

    def flow(self, speed: Values, head: Values) -> Values:
        return self.drag * speed - self.beta * head

    def curves(self, speed: float) -> Performance:
        def head(flow: Values) -> Values:
            return (self.drag * speed - flow) / self.beta

        power = self.power
        power_curve = (lambda flow: power[0] * speed**2 + power[1] * speed * head(flow)) if power else None
        return Performance(head, 0, self.drag * speed, self.like.density, self.like.gravity, power_curve)


def _speeds(run: Run) -> Floats:
    """Where no speed is known, all points have the same one, and its size does not matter."""
    return run.measured.get("speed", np.ones_like(run.measured["flow"]))


def _fit(runs: Sequence[Run]) -> _Fit:
    speed = np.concatenate([_speeds(run) for run in runs])
    flow, head = (np.concatenate([run.measured[name] for run in runs]) for name in ("flow", "head"))
    drag, beta = np.linalg.lstsq(np.column_stack([speed, -head]), flow, rcond=None)[0].tolist()
    if drag <= 0 or beta <= 0:
        raise NoAnswer(tr("The head does not fall as the flow rises."))
    r_squared = 1 - float(np.sum((drag * speed - beta * head - flow) ** 2) / np.sum((flow - flow.mean()) ** 2))
    like = runs[0].performance
    watts = [point.power_kw for run in runs for point in run.result.measured if not point.excluded]
    power = (
        1000 * np.array(watts, dtype=float) * like.density / np.concatenate([run.measured["density"] for run in runs])
    )
    known = np.isfinite(power)
    if known.sum() < 3:
        return _Fit(drag, beta, r_squared, None, like)
    shear, push = np.linalg.lstsq(np.column_stack([speed**2, speed * head])[known], power[known], rcond=None)[
        0
    ].tolist()
    return _Fit(drag, beta, r_squared, (shear, push), like)


def _line(fit: _Fit, speed: float | None, diameter: float | None) -> VortexLine:
    runout = fit.drag * (speed or 1)
    return VortexLine(
        speed_rpm=speed,
        peripheral_speed_ms=peripheral_speed(diameter, speed) if diameter and speed else None,
        runout_flow_m3h=runout * 3600,
        shutoff_head_m=runout / fit.beta,
        curve=sampled(fit.curves(speed or 1), 41),
    )


def _test_speed(run: Run) -> float | None:
    return float(np.mean(run.measured["speed"])) if "speed" in run.measured else None


def _run_line(run: Run, joint: _Fit) -> VortexRun:
    own, speed = _fit([run]), _test_speed(run)
    misses = joint.flow(_speeds(run), run.measured["head"]) - run.measured["flow"]
    line = _line(own, speed, run.diameter)
    return VortexRun(
        **dict(line) | {"curve": _line(joint, speed, run.diameter).curve},
        r_squared=own.r_squared,
        joint_error_pct=100 * 3600 * float(np.sqrt(np.mean(misses**2))) / line.runout_flow_m3h,
    )


def _geometry(settings: Vortex, run: Run, fit: _Fit, rim: float | None, findings: Findings) -> dict[str, Any]:
    width, height = settings.impeller_width, settings.channel_height
    if not (run.diameter and width and height):
        findings.note(
            "no-answer",
            tr("The effective viscosity needs the impeller's diameter and width, and the channel's height."),
        )
        return {}
    viscosity = effective_viscosity(run.diameter, width, height, fit.beta, run.performance.gravity)
    return {
        "effective_viscosity_m2s": viscosity,
        "viscosity_ratio": viscosity / water.kinematic_viscosity(run.temperature),
        "geometric_runout_m3h": optional(rim, 1800 * width * height),
        "channel_runout_m3h": optional(rim, 1800 * settings.channel_area) if settings.channel_area else None,
    }


def _trends(case: Case, run: Run, findings: Findings) -> dict[str, Any]:
    def slope(name: str, scale: float) -> float | None:
        known = np.isfinite(run.measured.get(name, run.measured["flow"] * np.nan))
        flow = run.measured["flow"][known] * 3600
        return float(np.polyfit(flow, run.measured[name][known], 1)[0]) * scale if len(set(flow)) >= 2 else None

    points = [point for one in case.runs for point in one.result.measured if not point.excluded]
    best = max((point.efficiency_pct for point in points if point.efficiency_pct), default=None)
    if best and best > 100 * ideal_efficiency(1 / 2):
        message = tr(
            "The measured efficiency of {value} is above the 30 % that friction drive gives at its highest output "
            "(its ceiling is 33.3 %). Large vortex pumps do exceed them.",
            value=amount(best, "pct", 3),
        )
        findings.note("above-model", message)
    worst = max((point for point in points if point.power_kw), key=lambda point: point.power_kw or 0, default=None)
    rated = case.sheet.motor.rated_power
    load = 1e5 * worst.power_kw / rated if worst and worst.power_kw and rated else None
    if worst and run.result.shutoff is None:
        findings.warning(
            "outside-measured-range", tr("Shut-off was not measured; the motor's load will be higher there.")
        )
    if load and load > 100:
        findings.warning(
            "motor-overloaded",
            tr("At the highest head the motor carries {load} of its rated power.", load=amount(load, "pct", 3)),
        )
    return {
        "measured_efficiency_pct": best,
        "power_slope_kw_per_m3h": slope("power", 1e-3),
        "npsh_slope_m_per_m3h": slope("npsh", 1),
        "worst_case": worst and Duty(**{key: getattr(worst, key) for key in Duty.model_fields}),
        "motor_load_pct": load,
    }


def _characteristics(case: Case, settings: Vortex, findings: Findings) -> dict[str, Any]:
    if not case.runs:
        raise NoAnswer(tr("It needs a measured curve."))
    if len({run.diameter for run in case.runs}) > 1:
        raise NoAnswer(tr("The model holds for one impeller, and the file has several diameters."))
    for run in case.runs:
        run.require(VortexCurve)
    fit = _fit(case.runs)
    if fit.r_squared < _STRAIGHT:
        findings.warning(
            "poor-fit",
            tr("The points depart from the model's straight lines (R² = {value}).", value=f"{fit.r_squared:.3f}"),
        )
    run = max(case.runs, key=lambda run: _test_speed(run) or 0)
    line = _line(fit, run.speed, run.diameter)
    tested = [speed for one in case.runs if (speed := _test_speed(one))]
    if settings.speeds and not tested:
        findings.warning("no-answer", tr("A prediction at another speed needs the test speed."))
    wanted = settings.speeds if tested else []
    for speed in [*wanted, *filter(None, [run.speed])]:
        if not min(tested) * (1 - _NEAR_A_TESTED_SPEED) <= speed <= max(tested) * (1 + _NEAR_A_TESTED_SPEED):
            message = tr(
                "{speed} is outside the tested speeds. The model lets head grow in proportion to speed, while the "
                "affinity laws give its square; treat this line as an estimate.",
                speed=amount(speed, "rpm"),
            )
            findings.warning("outside-measured-range", message)
    curves = fit.curves(run.speed or 1)
    ideal = replace(
        curves, power_curve=None, efficiency_curve=lambda flow: ideal_efficiency(1 - flow / curves.highest_flow)
    )
    return {
        **line.model_dump(exclude={"curve"}),
        **_geometry(settings, run, fit, line.peripheral_speed_ms, findings),
        **_trends(case, run, findings),
        "alpha_m2": line.runout_flow_m3h / 3600 / line.peripheral_speed_ms if line.peripheral_speed_ms else None,
        "beta_m2s": fit.beta,
        "r_squared": fit.r_squared,
        "ideal_curve": sampled(ideal, 41),
        "runs": [_run_line(one, fit) for one in case.runs],
        "predictions": [_line(fit, speed, run.diameter) for speed in wanted],
    }


def _design(case: Case, duty: Design, findings: Findings) -> VortexDesign:
    speed = duty.speed or case.sheet.pump.speed or next((run.speed for run in case.runs), None)
    if not speed:
        raise NoAnswer(tr("Sizing needs a speed: give [pump] speed."))
    design = size_vortex_pump(duty.flow, duty.head, speed, case.sheet.bench.gravity)
    findings.assume(tr("The sizing rests on three published designs; treat it as a first draft."))
    shape, (lowest, highest) = amount(design.specific_speed, digits=3), sizing.VALID_SPECIFIC_SPEEDS
    if not lowest <= design.specific_speed <= highest:
        message = tr(
            "The duty's specific speed is {value}; the sizing holds only from 14 to 38. Do not build to it.",
            value=shape,
        )
        findings.warning("outside-calibration", message)
    elif not sizing.DESIGNS[0] <= round(design.specific_speed, 2) <= sizing.DESIGNS[-1]:
        message = tr(
            "The duty's specific speed is {value}; "
            "the three designs span 19.1 to 22.8, and the nearest one's proportions are used.",
            value=shape,
        )
        findings.warning("outside-calibration", message)
    return design


def analyse(case: Case, findings: Findings) -> VortexResult:
    settings = case.sheet.vortex
    assert settings is not None
    parts: dict[str, Any] = {}
    try:
        parts["design"] = settings.design and _design(case, settings.design, findings)
    except NoAnswer as why:
        why.report("vortex", findings)
    try:
        parts |= _characteristics(case, settings, findings) if case.runs or not settings.design else {}
    except NoAnswer as why:
        why.report("vortex", findings)
    return VortexResult(
        efficiency_at_max_output_pct=100 * ideal_efficiency(1 / 2),
        efficiency_ceiling_pct=100 * ideal_efficiency(1 / 3),
        **parts,
    )
