"""From the sheet's station to the result: each option that has an answer, ranked by its energy."""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from pumpreport.analyses.analysis import Analysis
from pumpreport.analyses.station.options import Cutter, best_speed, slowed, throttled
from pumpreport.analyses.station.parallel import with_running
from pumpreport.analyses.station.plant import YEAR, Plant, plant_of
from pumpreport.analyses.station.result import Option, StationResult, StationSample
from pumpreport.analyses.station.settings import Station
from pumpreport.analyses.station.system import optimum_flow
from pumpreport.analyses.station.target_flow import target_flow
from pumpreport.analyses.trim.selection import predictor_for_run
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import optional
from pumpreport.reduction.case import Case, NoAnswer

_Answer = TypeVar("_Answer")


def _answered(question: Callable[[], _Answer], findings: Findings) -> _Answer | None:
    """One option without an answer leaves the others standing."""
    try:
        return question()
    except NoAnswer as why:
        why.report("station", findings)
        return None


def _samples(plant: Plant, target: float | None) -> tuple[StationSample, ...]:
    curves, system, samples = plant.curves, plant.system, []
    for flow in np.linspace(curves.lowest_flow, curves.highest_flow, 61).tolist():
        if np.isfinite(curves.efficiency(flow)):
            point = plant.on_the_system_curve(flow)
            sample = StationSample(
                flow_m3h=point.flow_m3h,
                head_m=float(curves.head(flow)),
                pump_efficiency_pct=point.pump_efficiency_pct,
                pipe_efficiency_pct=point.pipe_efficiency_pct,
                station_efficiency_pct=point.station_efficiency_pct,
                system_head_m=point.head_m,
                parabola_head_m=system.head(target) * (flow / target) ** 2
                if target and system.head(target) > 0
                else None,
            )
            samples.append(sample)
    return tuple(samples)


def _warn_of_the_sheet(plant: Plant, findings: Findings) -> None:
    if plant.needs_over_a_year:
        message = tr(
            "The test settings ask for {volume} a year, but in a year's 8760 h the pump delivers {most}. No "
            "yearly figures are given; check {setting} or volume.",
            setting=SettingName("[station] hours"),
            volume=amount(plant.yearly_volume or 0, "m3"),
            most=amount(plant.present_flow * plant.settings.pumps * YEAR, "m3"),
        )
        findings.warning("minimum-flow", message)
    if plant.settings.target_efficiency and plant.system.static_head < 0:
        findings.note(
            "setting-unused",
            tr(
                "Downhill, station efficiency has no meaning, so {setting} is not used.",
                setting=SettingName("target_efficiency"),
            ),
        )
    elif plant.settings.target_efficiency and not plant.lifts:
        message = tr(
            "Without a static head, station efficiency has no meaning, so {setting} is not used.",
            setting=SettingName("target_efficiency"),
        )
        findings.note("setting-unused", message)


def _gravity_flow_m3h(plant: Plant) -> float | None:
    system = plant.system
    if system.static_head >= 0 or system.resistance <= 0:
        return None
    return plant.station_m3h(math.sqrt(-system.static_head / system.resistance))


def _ranked(options: dict[str, Option | None]) -> tuple[str, ...]:
    allowed = {name: option for name, option in options.items() if option and option.within_allowance is not False}
    # Options that come to the same, as at the minimum flow, must not change places by rounding.
    energies = {name: float(f"{np.mean(option.energy_range_kwhm3):.5g}") for name, option in allowed.items()}
    return tuple(sorted(energies, key=lambda name: energies[name]))


def analyse(case: Case, settings: Station, findings: Findings) -> StationResult:
    """The operating point, the optimum, and each way to get there."""
    run = case.main_run(settings.run, "[station] run")
    plant = plant_of(case, settings, run, findings)
    _warn_of_the_sheet(plant, findings)
    if case.sheet.asks_for("service"):
        findings.warning("setting-unused", tr("The station is calculated on water, and not on the service liquid."))
    operating = plant.option(plant.curves, plant.present_flow, diameter=run.diameter, speed=run.speed)
    optimum = optimum_flow(plant.curves, plant.system) if plant.lifts else None
    target = _answered(lambda: target_flow(plant, optimum, findings), findings)
    cutter = _answered(lambda: Cutter(plant, predictor_for_run(case, run, findings, settings.law)), findings)
    throttling = speed_control = trim = best_trim = allowed_trim = thriftiest = None
    if target:
        throttling = _answered(lambda: throttled(plant, target), findings)
        speed_control = _answered(lambda: slowed(plant, target, findings), findings)
    if cutter and target:
        trim = _answered(lambda: cutter.to_flow(target, findings), findings)
    if plant.lifts or target:
        thriftiest = _answered(lambda: best_speed(plant, findings), findings)
    if cutter and (plant.lifts or target):
        best_trim = _answered(lambda: cutter.best(findings), findings)
    if cutter and best_trim and best_trim.within_allowance is False:
        allowed_trim = _answered(lambda: cutter.best_allowed(findings), findings)
    # Of equals, what can be undone comes first.
    options = {
        "operating": operating,
        "speed_control": speed_control,
        "best_speed": thriftiest,
        "throttling": throttling,
    }
    counts = range(1, settings.pumps + 1) if settings.pumps > 1 else ()
    return StationResult(
        pumps=settings.pumps,
        running=tuple(with_running(count, case, settings, run, findings) for count in counts),
        gravity_flow_m3h=_gravity_flow_m3h(plant),
        static_head_m=plant.system.static_head,
        resistance_s2m5=plant.system.resistance / settings.pumps**2,
        motor_efficiency_pct=None if plant.is_overall else optional(plant.motor, 100),
        law=cutter.predictor.law.name if cutter else None,
        allowed_cut_pct=optional(cutter.predictor.allowed, 100) if cutter else None,
        minimum_flow_m3h=optional(settings.minimum_flow, SECONDS_PER_HOUR),
        yearly_flow_m3h=plant.station_m3h(plant.yearly_flow) if plant.yearly_volume else None,
        target_efficiency_pct=optional(settings.target_efficiency, 100),
        yearly_volume_m3=plant.yearly_volume,
        currency=settings.currency,
        operating=operating,
        optimum=plant.on_the_system_curve(optimum) if optimum else None,
        aim=None if target is None else "optimum" if target == optimum else "least-flow",
        similar=cutter.similar_point(trim) if cutter and trim else None,
        trim=trim,
        best_trim=best_trim,
        allowed_trim=allowed_trim,
        speed_control=speed_control,
        best_speed=thriftiest,
        throttling=throttling,
        ranking=_ranked({**options, "trim": trim, "best_trim": best_trim, "allowed_trim": allowed_trim}),
        curve=_samples(plant, target),
        trimmed_curve=cutter.curve(trim) if cutter and trim else (),
    )


STATION = Analysis(Station, analyse)
