"""One run of a model, ready to be scaled by any method."""

import math
from dataclasses import dataclass, replace

import numpy as np
from fluids.friction import friction_factor

from pumpreport.analyses.case import Case, NoAnswer, Run
from pumpreport.analyses.prototype import component
from pumpreport.analyses.prototype.component import Factors, Losses
from pumpreport.analyses.prototype.formulas import Scale, iec_step_up, jis_ratio, loss_ratios
from pumpreport.findings import Findings
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import Values
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import specific_speed
from pumpreport.language import amount, tr
from pumpreport.result.prototype import ComponentConstants
from pumpreport.schemas.analyses import ModelTest
from pumpreport.sheet.analyses import Prototype

# In points of efficiency.
_POOR_FIT = 0.5
_POORLY_DETERMINED = 0.25


@dataclass(frozen=True)
class Optimum:
    flow: float
    head: float
    efficiency: float
    specific_speed: float


@dataclass(frozen=True)
class Scaler:
    settings: Prototype
    scale: Scale
    optimum: Optimum
    step_ups: dict[str, float]  # of the methods that add one step along the whole curve
    factors: Factors
    losses: Losses
    constants: ComponentConstants
    shortcut_hydraulic: float | None
    density: float

    def efficiency(self, method: str, flow: Values, head: Values, measured: Values) -> Values:
        """The prototype's efficiency at the point similar to this one of the model."""
        if method == "jis_b8327":
            return measured * jis_ratio(flow / self.optimum.flow, self.optimum.specific_speed, self.scale)
        if method != "component":
            return np.where((flow > 0) & (head > 0), measured + self.step_ups[method], measured)[()]
        losses = self.losses
        if self.shortcut_hydraulic:
            losses = component.shortcut_losses(
                losses, self.shortcut_hydraulic, flow, head, measured / self.optimum.efficiency
            )
        return measured * losses.ratio(flow, head, self.factors)

    def curves(self, model: Performance) -> Performance:
        """The prototype's curves by the agreed method."""
        scale = self.scale

        def efficiency(flow: Values) -> Values:
            similar = flow / scale.flow
            return self.efficiency(self.settings.method, similar, model.head(similar), model.efficiency(similar))

        return Performance(
            lambda flow: model.head(flow / scale.flow) * scale.head,
            model.lowest_flow * scale.flow,
            model.highest_flow * scale.flow,
            self.density,
            model.gravity,
            efficiency_curve=efficiency,
        )


def scaler_for(case: Case, run: Run, findings: Findings) -> Scaler:
    settings, guarantee = case.sheet.prototype, case.sheet.guarantee
    if settings is None:
        raise NoAnswer(tr("{key} needs {other} too.", key='applies_to = "prototype"', other="[prototype]"))
    run.require(ModelTest)
    assert run.diameter and run.speed
    optimum = _optimum(case, settings, run, findings)
    temperature = run.temperature if settings.temperature is None else max(settings.temperature, 0)
    viscosity = water.kinematic_viscosity(run.temperature)
    # The losses were those at the test speed, whatever speed the points were translated to.
    tested = float(np.mean(run.measured["speed"])) / run.speed
    scale = Scale(
        settings.diameter / run.diameter,
        settings.speed / run.speed,
        water.kinematic_viscosity(temperature) / viscosity * tested,
        settings.roughness_ratio or 1.0,
    )
    other_losses = settings.mechanical_efficiency * settings.volumetric_efficiency
    hydraulic = optimum.efficiency / other_losses
    if hydraulic >= 1:
        raise NoAnswer(tr("The mechanical and volumetric efficiencies leave no hydraulic loss. Check them."))
    reynolds = math.pi * run.speed * tested / 60 * run.diameter**2 / viscosity
    step_ups = {name: (1 - hydraulic) * (1 - ratio) * other_losses for name, ratio in loss_ratios(scale).items()}
    step_ups["iec_60193"] = iec_step_up(hydraulic, reynolds, reynolds * scale.reynolds) * other_losses
    factors = _factors(settings, scale, 4 * optimum.flow * tested / (math.pi * run.diameter * viscosity), run.diameter)
    losses, constants, shortcut = _losses(settings, run, optimum, factors, findings)
    _state_assumptions(settings, scale, findings)
    same_liquid = settings.temperature is None or case.sheet.liquid.density or (guarantee and guarantee.density)
    density = run.performance.density if same_liquid else water.density(temperature)
    return Scaler(settings, scale, optimum, step_ups, factors, losses, constants, shortcut, density)


def _optimum(case: Case, settings: Prototype, run: Run, findings: Findings) -> Optimum:
    curves, pump = run.performance, case.sheet.pump
    stated = settings.optimum_flow if len(case.runs) == 1 else None
    if settings.optimum_flow and not stated:
        findings.note("setting-unused", tr("Each run is scaled about its own best point, so optimum_flow is not used."))
    flow = stated or run.bep_flow
    if not flow or not curves.covers(flow) or not 0 < curves.efficiency(flow) < 1:
        raise NoAnswer(
            tr("The model's best efficiency point is not within the measured range."), "outside-measured-range"
        )
    head = float(curves.head(flow))
    return Optimum(
        flow, head, float(curves.efficiency(flow)), specific_speed(run.speed or 0, flow, head, pump.stages, pump.eyes)
    )


def _factors(settings: Prototype, scale: Scale, pipe_reynolds: float, diameter: float) -> Factors:
    if settings.regime == "mixed":
        # The paper's equation 27 leaves its Reynolds number undefined, so this is a ratio of Colebrook factors.
        relative = (settings.model_roughness or 0) / diameter
        friction = friction_factor(pipe_reynolds * scale.reynolds, relative * scale.roughness / scale.diameter)
        friction /= friction_factor(pipe_reynolds, relative)
    else:
        friction = (
            scale.reynolds**-0.25 if settings.regime == "smooth" else (scale.roughness / scale.diameter) ** (2 / 9)
        )
    pump, passage = (
        1 - share + share * friction for share in (settings.friction_share, settings.passage_friction_share)
    )
    return Factors(settings.bearing_factor or 1.0, settings.leakage_factor or 1.0, pump, passage)


def _losses(
    settings: Prototype, run: Run, optimum: Optimum, factors: Factors, findings: Findings
) -> tuple[Losses, ComponentConstants, float | None]:
    given = {name: value for name, value in settings.constants if value is not None}
    free = [name for name, value in settings.constants if value is None and (name != "passage" or settings.passages)]
    working = (run.points["efficiency"] > 0) & (run.points["flow"] > 0) & (run.points["head"] > 0)
    flow, head, efficiency = (run.points[name][working] for name in ("flow", "head", "efficiency"))
    start = Losses(optimum.flow, **given, head_includes_passages=settings.measured_head != "pump")

    def mean_error(losses: Losses) -> float:
        return 100 * float(np.mean(np.abs(losses.efficiency(flow, head) - efficiency)))

    def listed(losses: Losses) -> dict[str, Values]:
        return {name: getattr(losses, name) for name, _ in settings.constants}

    if settings.shortcut or (free and distinct_flows(flow) < len(free) + 2):
        hydraulic = component.best_hydraulic_efficiency(max(run.diameter or 0, 0.02))
        losses = replace(start, friction=given.get("friction", (1 / hydraulic - 1) * optimum.head / optimum.flow**2))
        message = tr(
            "The component method uses its short cut, which needs no fit: the friction loss is estimated from the "
            "diameter, as for an axial pump, and constants that are not given are zero."
        )
        findings.add("note" if settings.shortcut else "warning", "too-few-points", message)
        return losses, ComponentConstants(**listed(losses) | {"shock": None}, source="shortcut"), hydraulic
    losses, error = (
        component.fit_losses(start, free, flow, head, efficiency, optimum.head, factors) if free else (start, None)
    )
    if losses.passage and settings.measured_head is None:
        if not free:  # given constants reproduce the test under only one of the two readings
            losses = min(losses, replace(losses, head_includes_passages=False), key=mean_error)
        findings.assume(
            tr("The file's head is taken as that across the pump and its passages.")
            if losses.head_includes_passages
            else tr("The file's head is taken as the pump's own, without its passages.")
        )
    constants = ComponentConstants(
        **listed(losses),
        source="fitted" if free else "given",
        mean_error_pct=mean_error(losses),
        step_up_error_pct=None if error is None else 100 * error * optimum.efficiency,
    )
    _warn_of_the_fit(constants, findings)
    return losses, constants, None


def _warn_of_the_fit(constants: ComponentConstants, findings: Findings) -> None:
    if (constants.mean_error_pct or 0) > _POOR_FIT:
        message = tr(
            "The component method's constants miss the model's efficiency by {error} points on average.",
            error=amount(constants.mean_error_pct or 0, digits=2),
        )
        findings.warning("poor-fit", message)
    if (constants.step_up_error_pct or 0) > _POORLY_DETERMINED:
        message = tr(
            "The component method's constants are poorly determined: its step-up is uncertain by ±{error} points. "
            "Measure over a wider range of flow, or give the constants that are known.",
            error=amount(constants.step_up_error_pct or 0, digits=2),
        )
        findings.warning("poorly-determined", message)


def _state_assumptions(settings: Prototype, scale: Scale, findings: Findings) -> None:
    if unset := [
        key for key in ("roughness_ratio", "bearing_factor", "leakage_factor") if getattr(settings, key) is None
    ]:
        findings.assume(tr("For the prototype, these are taken as 1: {keys}.", keys=", ".join(unset)))
    if settings.temperature is None:
        findings.assume(tr("The prototype pumps the same liquid as the model, at the same temperature."))
    if settings.mechanical_efficiency == settings.volumetric_efficiency == 1:
        findings.assume(tr("The step-up formulas for hydraulic efficiency are applied to the total efficiency."))
    if scale.diameter < 1 or scale.reynolds < 0.97:
        findings.warning(
            "outside-calibration",
            tr("The prototype is smaller or slower than the model; the formulas are made for scaling up."),
        )
