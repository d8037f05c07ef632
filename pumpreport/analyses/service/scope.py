"""The correction of a run to the service liquid, where the method holds."""

import math
from dataclasses import dataclass

from pumpreport.analyses.service.settings import Service
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics import viscosity, water
from pumpreport.hydraulics.viscosity import CENTISTOKES, HIGHEST_B, Correction
from pumpreport.reduction.case import Case, NoAnswer, Run

_VISCOSITIES_CST = (1, 4000)
_HIGHEST_SPECIFIC_SPEED = 60  # n·√Q/H^0.75 in rpm, m³/s and m
_TESTED_FLOWS_M3H = (3, 260)
_TESTED_HEADS_M = (6, 130)
_TESTED_VISCOSITIES_CST = (1, 3000)
# From each B on: the median by which the head came out too high, in per cent, and the efficiency, in points.
# From 133 curves on glycerine, in the repository datasciencebioinformatics/MachineLearningESPsViscousFluidFlow.
_KNOWN_ERRORS = {3: (7, 3), 6: (18, 9), 10: (46, 10), 20: (174, 10)}
# Sea water is within this share of fresh water's density, and oils are not.
_LIKE_WATER = 0.05
# Two statements of one density may be rounded differently.
_SAME_DENSITY = 0.002


@dataclass(frozen=True)
class Corrected:
    """A run, the figures that the method takes from it, and its factors."""

    run: Run
    speed: float
    stage_head: float
    b: float
    correction: Correction


def _within(value: float, limits: tuple[float, float]) -> bool:
    return limits[0] * (1 - ROUNDING) <= value <= limits[1] * (1 + ROUNDING)


def _outside(reason: str) -> NoAnswer:
    return NoAnswer(reason, "outside-scope")


def _check_liquids(case: Case, settings: Service, run: Run) -> None:
    centistokes, tested = settings.kinematic_viscosity / CENTISTOKES, float(run.measured["density"].mean())
    if not _within(centistokes, _VISCOSITIES_CST):
        raise _outside(tr("HI 9.6.7 holds from 1 to 4000 cSt, and not at {value}.", value=amount(centistokes, "cst")))
    case.require_water()
    if abs(tested / water.density(run.temperature) - 1) > _LIKE_WATER:
        message = tr(
            "HI 9.6.7 starts from a test on water, and the test's {setting} has a density of {value}.",
            setting=SettingName("[liquid]"),
            value=amount(tested, "kgm3"),
        )
        raise _outside(message)


def corrected(case: Case, settings: Service, run: Run) -> Corrected:
    """The curves on the service liquid. Raises NoAnswer, with the reason, outside the method's scope."""
    if case.sheet.asks_for("vortex"):
        raise _outside(tr("HI 9.6.7 holds for radial impellers, and not for a vortex pump."))
    _check_liquids(case, settings, run)
    curves, flow, speed = run.performance, run.bep_flow, run.speed
    if not speed:
        raise NoAnswer(tr("HI 9.6.7 needs the speed. Give it as {setting}.", setting=SettingName("[pump] speed")))
    if not curves.has_efficiency and not curves.input_power_curve:
        raise NoAnswer(tr("HI 9.6.7 starts from the best efficiency point on water, and no power was measured."))
    if not flow or curves.head(flow) <= 0:
        message = tr("HI 9.6.7 starts from the best efficiency point on water, which is not within the measured range.")
        raise NoAnswer(message, "outside-measured-range")
    head = float(curves.head(flow)) / case.sheet.pump.stages
    specific_speed = speed * math.sqrt(flow) / head**0.75
    if specific_speed > _HIGHEST_SPECIFIC_SPEED:
        message = tr(
            "HI 9.6.7 holds for radial impellers, up to n·√Q/H^0.75 = 60 (r/min, m³/s, m). This pump has {value}.",
            value=amount(specific_speed),
        )
        raise _outside(message)
    b = viscosity.parameter_b(settings.kinematic_viscosity, flow, head, speed)
    if b >= HIGHEST_B:
        message = tr(
            "The liquid is too viscous for this pump: B is {value}, and HI 9.6.7 holds under 40.", value=amount(b)
        )
        raise _outside(message)
    ratio = settings.kinematic_viscosity / water.kinematic_viscosity(run.temperature)
    efficiency = viscosity.efficiency_factor(b, float(curves.efficiency(flow)), ratio)
    if efficiency <= 0:
        raise _outside(tr("The efficiency on water is too low for HI 9.6.7, which would leave none."))
    known = efficiency if curves.has_efficiency else math.nan
    return Corrected(run, speed, head, b, Correction(flow, viscosity.flow_factor(b), known, settings.density))


def service_run(case: Case, settings: Service) -> Run:
    """The run that is meant. A guarantee on the service liquid has the first word."""
    guarantee = case.sheet.guarantee
    guaranteed = guarantee.run if guarantee else None
    if guarantee and guarantee.applies_to == "service":
        return case.main_run(guaranteed, "[guarantee] run")
    return case.main_run(settings.run or guaranteed, "[service] run")


def guaranteed_correction(case: Case, run: Run) -> Correction:
    """The factors by which a guarantee on the service liquid is judged. Raises NoAnswer where there are none."""
    settings, guarantee = case.sheet.table(Service), case.sheet.guarantee
    if settings is None:
        chosen = Mend.of({"guarantee.applies_to": "service"}).without_table()
        raise NoAnswer(tr("{key} needs {other} too.", key=chosen, other=SettingName("[service]")))
    if guarantee and guarantee.density and abs(guarantee.density / settings.density - 1) > _SAME_DENSITY:
        raise NoAnswer(
            tr(
                "Its density differs from that of {setting}. Give the density only there.",
                setting=SettingName("[service]"),
            ),
            "ambiguous",
        )
    return corrected(case, settings, run).correction


def warn_of_known_error(pump: Corrected, findings: Findings) -> None:
    """Warns of the size and direction of the error that the method has shown at this B."""
    if known := [error for least, error in _KNOWN_ERRORS.items() if pump.b >= least]:
        message = tr(
            "At B = {b}, HI 9.6.7 overrates a pump. Against measured curves of small multistage pumps, its head was "
            "too high by about {head} and its efficiency by {efficiency} points. A volute pump may do better. "
            "Leave a margin, or test on the liquid.",
            b=amount(pump.b, digits=2),
            head=amount(known[-1][0], "pct"),
            efficiency=known[-1][1],
        )
        findings.warning("method-error", message)


def warn_of_extrapolation(pump: Corrected, settings: Service, findings: Findings) -> None:
    """Warns where the method holds, but beyond the tests from which it was made."""
    for name, value, unit, limits in (
        (tr("Flow at best efficiency"), pump.correction.best_flow * SECONDS_PER_HOUR, "m3h", _TESTED_FLOWS_M3H),
        (tr("Head of one stage"), pump.stage_head, "m", _TESTED_HEADS_M),
        (tr("Viscosity"), settings.kinematic_viscosity / CENTISTOKES, "cst", _TESTED_VISCOSITIES_CST),
    ):
        if not _within(value, limits):
            message = tr(
                "{quantity} is {value}. The tests behind HI 9.6.7 span {lowest} to {highest}, "
                "so the curves on the service liquid are less certain.",
                quantity=name,
                value=amount(value, unit),
                lowest=amount(limits[0], unit),
                highest=amount(limits[1], unit),
            )
            findings.warning("outside-calibration", message)
