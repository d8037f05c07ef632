"""The station's operating point and optimum, and what a cut, speed control or throttling would save."""

from dataclasses import replace
from typing import Any

import numpy as np

from pumpreport.analyses.case import Case, NoAnswer, Run, duty_at, sampled
from pumpreport.analyses.station.options import Plant
from pumpreport.analyses.station.system import System, operating_flow, optimum_flow, pipe_resistance
from pumpreport.analyses.trim.laws import CLASSICAL, cut, ratio_for_duty
from pumpreport.analyses.trim.measured import anchor_flow
from pumpreport.analyses.trim.selection import allowed_cut_of, impeller_of, law_for_run
from pumpreport.findings import Findings
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.pump import PIPE_ROUGHNESS
from pumpreport.language import amount, tr
from pumpreport.result.station import Option, StationPoint, StationResult, StationSample
from pumpreport.schemas.analyses import StationCurve
from pumpreport.sheet.analyses import Station
from pumpreport.sheet.rig import Motor

__all__ = ["System", "analyse", "operating_flow", "optimum_flow", "pipe_resistance"]


def _system(settings: Station, run: Run, findings: Findings) -> System:
    if settings.loss:
        return System(settings.static_head, settings.loss.head / settings.loss.flow**2)
    if any(pipe.roughness is None for pipe in settings.pipes):
        findings.assume(tr("The pipes' roughness is taken as {value}.", value=amount(PIPE_ROUGHNESS * 1000, "mm")))
    findings.assume(tr("The pipes' friction factors are those of water at the operating point."))
    flow, viscosity = anchor_flow(run), water.kinematic_viscosity(run.temperature)
    for _ in range(6):
        system = System(settings.static_head, pipe_resistance(settings.pipes, flow, viscosity, run.performance.gravity))
        flow = operating_flow(run.performance, system) or flow
    return system


def _motor_efficiency(motor: Motor, shaft_power: float, findings: Findings) -> float | None:
    if not isinstance(motor.efficiency, list):
        return motor.efficiency
    findings.assume(tr("The motor's efficiency at the operating point holds for every option."))
    loads, efficiencies = zip(*sorted((entry.load, entry.efficiency) for entry in motor.efficiency), strict=True)
    return optional(np.interp(shaft_power / (motor.rated_power or 1), loads, efficiencies))


def _plant(case: Case, settings: Station, run: Run, findings: Findings) -> Plant:
    run.require(StationCurve, efficiency=run.points.get("efficiency", run.points.get("overall_efficiency")))
    curves, system = run.performance, _system(settings, run, findings)
    is_overall, present = not curves.has_efficiency, operating_flow(curves, system)
    motor = settings.motor_efficiency or _motor_efficiency(
        case.sheet.motor, curves.power(present or anchor_flow(run)), findings
    )
    if is_overall:
        curves, motor = replace(curves, power_curve=curves.input_power_curve), 1.0
        findings.assume(
            tr("The station's efficiency builds on the measured overall efficiency, which includes the motor.")
        )
    elif motor is None:
        message = tr("No motor efficiency is given, so the station's efficiency and energy leave out the motor's loss.")
        findings.warning("column-missing", message)
    if present is None:
        top = float(np.max(curves.head(np.linspace(curves.lowest_flow, curves.highest_flow, 101))))
        if top <= system.static_head:
            raise NoAnswer(
                tr(
                    "The pump never reaches the static head: its highest measured head is {head}.",
                    head=amount(top, "m"),
                )
            )
        raise NoAnswer(
            tr("The pump's curve does not meet the system curve within the measured range."), "outside-measured-range"
        )
    if curves.head(curves.lowest_flow) < system.head(curves.lowest_flow):
        findings.warning(
            "unstable", tr("At its lowest flows the pump's head is under the system's, so it may not start against it.")
        )
    return Plant(curves, system, settings, motor, is_overall, present)


def _target_flow(plant: Plant, optimum: float | None, findings: Findings) -> float:
    """P0, unless the minimum flow forbids it."""
    least = plant.settings.minimum_flow or 0
    if least > plant.present_flow:
        raise NoAnswer(tr("The pump delivers less than the minimum flow as it is, so it cannot be cut or slowed."))
    if optimum is None:
        raise NoAnswer(
            tr("The station's efficiency has no maximum within the measured range."), "outside-measured-range"
        )
    if optimum > plant.present_flow:
        raise NoAnswer(tr("The optimum lies above the pump's curve: it needs a larger impeller, not a cut."))
    if optimum < least:
        findings.note(
            "minimum-flow", tr("The optimum lies under the minimum flow, so the options aim at the minimum flow.")
        )
    return max(optimum, least)


def _without_a_cut(plant: Plant, run: Run, flow: float, parts: dict[str, Any], findings: Findings) -> None:
    parts["throttling"] = plant.option(plant.curves, flow)
    # The affinity laws for speed have the classical cutting law's exponents.
    ratio = ratio_for_duty(plant.curves, CLASSICAL, anchor_flow(run), flow, plant.system.head(flow))
    if plant.settings.converter_efficiency is None:
        findings.assume(tr("Speed control is reckoned without the loss of a frequency converter."))
    parts["speed_control"] = plant.option(
        cut(plant.curves, CLASSICAL, ratio, anchor_flow(run)),
        flow,
        plant.settings.converter_efficiency or 1.0,
        ratio=ratio,
        speed_rpm=optional(run.speed, ratio),
    )


def _with_a_cut(
    case: Case, plant: Plant, run: Run, flow: float | None, parts: dict[str, Any], findings: Findings
) -> None:
    law, anchor = law_for_run(case, run, findings, plant.settings.law), anchor_flow(run)
    allowed = allowed_cut_of(impeller_of(run), case.sheet.pump, findings)
    parts |= {"law": law.name, "allowed_cut_pct": optional(allowed, 100)}

    def option(ratio: float) -> Option:
        law.warn_if_outside(ratio, findings)
        curves = cut(plant.curves, law, ratio, anchor)
        within = None if allowed is None else 1 - ratio <= allowed
        if within is False:
            findings.warning(
                "cut-too-deep",
                tr(
                    "A cut of {cut} is deeper than is allowed at this specific speed.",
                    cut=amount(100 * (1 - ratio), "pct", 3),
                ),
            )
        return plant.option(
            curves,
            operating_flow(curves, plant.system) or flow or plant.present_flow,
            ratio=ratio,
            diameter_mm=optional(run.diameter, 1000 * ratio),
            cut_pct=100 * (1 - ratio),
            within_allowance=within,
        )

    best, cut_short = plant.best_ratio(law, anchor)
    if best < 1:
        parts["best_trim"] = option(best)
        if cut_short:
            findings.warning(
                "outside-measured-range", tr("The search for the best diameter ends where the measured curve does.")
            )
    else:
        findings.note("no-answer", tr("No cut makes the station more efficient."))
    if flow is not None:
        ratio = ratio_for_duty(plant.curves, law, anchor, flow, plant.system.head(flow))
        parts["trim"] = option(ratio)
        parts["similar"] = duty_at(run.performance, flow / ratio ** law.indices(ratio)["flow"])
        parts["trimmed_curve"] = sampled(cut(run.performance, law, ratio, anchor), 41)


def _on_the_system_curve(plant: Plant, flow: float) -> StationPoint:
    pump, pipe = float(plant.curves.efficiency(flow)), float(plant.system.pipe_efficiency(flow))
    return StationPoint(
        flow_m3h=flow * 3600,
        head_m=plant.system.head(flow),
        pump_efficiency_pct=None if plant.is_overall else 100 * pump,
        pipe_efficiency_pct=100 * pipe,
        station_efficiency_pct=100 * pump * pipe * plant.drive_train,
    )


def analyse(case: Case, findings: Findings) -> StationResult:
    settings = case.sheet.station
    assert settings is not None
    run = case.main_run(settings.run, "[station] run")
    plant = _plant(case, settings, run, findings)
    curves, system = plant.curves, plant.system
    optimum = optimum_flow(curves, system)
    parts: dict[str, Any] = {}
    target = None
    try:
        target = _target_flow(plant, optimum, findings)
        _without_a_cut(plant, run, target, parts, findings)
    except NoAnswer as why:
        why.report("station", findings)
    try:
        _with_a_cut(case, plant, run, target, parts, findings)
    except NoAnswer as why:
        why.report("station", findings)
    samples = [
        StationSample(
            **dict(_on_the_system_curve(plant, flow)) | {"head_m": float(curves.head(flow))},
            system_head_m=system.head(flow),
            parabola_head_m=system.head(target) * (flow / target) ** 2 if target else None,
        )
        for flow in np.linspace(curves.lowest_flow, curves.highest_flow, 61).tolist()
        if np.isfinite(curves.efficiency(flow))
    ]
    return StationResult(
        static_head_m=system.static_head,
        resistance_s2m5=system.resistance,
        motor_efficiency_pct=None if plant.is_overall else optional(plant.motor, 100),
        minimum_flow_m3h=optional(settings.minimum_flow, 3600),
        target_efficiency_pct=optional(settings.target_efficiency, 100),
        yearly_volume_m3=plant.yearly_volume,
        currency=settings.currency,
        operating=plant.option(
            curves, plant.present_flow, diameter_mm=optional(run.diameter, 1000), speed_rpm=run.speed
        ),
        optimum=_on_the_system_curve(plant, optimum) if optimum else None,
        curve=tuple(samples),
        **parts,
    )
