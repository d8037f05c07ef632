"""One run of a model, ready to be scaled by any method."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pumpreport.analyses.prototype import component
from pumpreport.analyses.prototype.component import Factors
from pumpreport.analyses.prototype.constants import WORKING_SHARE, Division, Optimum, division_of
from pumpreport.analyses.prototype.formulas import Scale, iec_step_up, jis_ratio, loss_ratios
from pumpreport.analyses.prototype.settings import Prototype
from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName, setting_names
from pumpreport.base.unit_factors import SECONDS_PER_MINUTE
from pumpreport.hydraulics import water
from pumpreport.hydraulics.arrays import Values, roots
from pumpreport.hydraulics.performance import Performance
from pumpreport.hydraulics.pump import specific_speed
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.schemas.analyses import ModelTest


@dataclass(frozen=True)
class Scaler:
    """Carries points and curves of one model run to the prototype."""

    settings: Prototype
    scale: Scale
    optimum: Optimum
    step_ups: dict[str, float]  # of the methods that add one step along the whole curve
    factors: Factors
    division: Division
    density: float
    model: Performance
    working_flows: tuple[float, float]  # between which the model reaches WORKING_SHARE of its best efficiency

    def gain(self, method: str, flow: Values, head: Values, measured: Values) -> Values:
        """η_p/η_m at this point of the model, which is also the scaled model's power over the prototype's."""
        if method == "jis_b8327":
            return jis_ratio(flow / self.optimum.flow, self.optimum.specific_speed, self.scale)
        if method != "component":
            return 1 + self.step_ups[method] / np.fmax(measured, WORKING_SHARE * self.optimum.efficiency)
        flow, head, measured = self._held(flow, head, measured)
        losses = self.division.losses
        if hydraulic := self.division.shortcut_hydraulic:
            losses = component.shortcut_losses(losses, hydraulic, flow, head, measured / self.optimum.efficiency)
        return losses.ratio(flow, head, self.factors)

    def gain_range(self, flow: Values) -> tuple[Values, Values] | None:
        """The least and the most gain by the component method along the model's curve, if its points leave one open."""
        point = flow, self.model.head(flow), self.model.efficiency(flow)
        if (ends := self.division.ratio_range(*self._held(*point), self.factors)) is None:
            return None
        gain = self.gain("component", *point)
        return np.minimum(ends[0], gain), np.maximum(ends[1], gain)

    def _held(self, flow: Values, head: Values, measured: Values) -> tuple[Values, Values, Values]:
        """The point itself, or else the nearer end of the working range."""
        held = np.clip(flow, *self.working_flows)
        return (
            held,
            np.where(held == flow, head, self.model.head(held)),
            np.where((held == flow) & np.isfinite(measured), measured, self.model.efficiency(held)),
        )

    def efficiency(self, method: str, flow: Values, head: Values, measured: Values) -> Values:
        """The prototype's efficiency at the point similar to this one of the model."""
        return measured * self.gain(method, flow, head, measured)

    def power_ratio(self, model: Performance) -> float:
        """ρ·n³·D⁵, before any step-up."""
        return self.scale.flow * self.scale.head * self.density / model.density

    def curves(self, model: Performance) -> Performance:
        """The prototype's curves by the agreed method."""
        scale = self.scale

        def efficiency(flow: Values) -> Values:
            similar = flow / scale.flow
            return self.efficiency(self.settings.method, similar, model.head(similar), model.efficiency(similar))

        def power(flow: Values) -> Values:
            similar = flow / scale.flow
            gain = self.gain(self.settings.method, similar, model.head(similar), model.efficiency(similar))
            return model.power(similar) * self.power_ratio(model) / gain

        return Performance(
            lambda flow: model.head(flow / scale.flow) * scale.head,
            model.lowest_flow * scale.flow,
            model.highest_flow * scale.flow,
            self.density,
            model.gravity,
            power_curve=power if model.power_curve else None,
            efficiency_curve=efficiency,
        )

    def extremes(self, curves: Performance) -> tuple[Performance, ...]:
        """The prototype's `curves` with the least and with the most step-up; none if the agreed method has no range."""
        if self.settings.method != "component" or self.gain_range(self.optimum.flow) is None:
            return ()

        def at_end(end: int) -> Performance:
            def change(flow: Values) -> Values:
                similar = flow / self.scale.flow
                ends = self.gain_range(similar)
                assert ends
                return ends[end] / self.gain(
                    "component", similar, self.model.head(similar), self.model.efficiency(similar)
                )

            return replace(
                curves,
                power_curve=(lambda flow: curves.power(flow) / change(flow)) if curves.power_curve else None,
                efficiency_curve=lambda flow: curves.efficiency(flow) * change(flow),
            )

        return at_end(0), at_end(1)


def scaler_for(case: Case, run: Run, findings: Findings) -> Scaler:
    """Prepares the scaling of one run. Raises NoAnswer where the run cannot be scaled."""
    case.require_water()
    settings, guarantee = case.sheet.table(Prototype), case.sheet.guarantee
    if settings is None:
        chosen = Mend.of({"guarantee.applies_to": "prototype"}).without_table()
        raise NoAnswer(tr("{key} needs {other} too.", key=chosen, other=SettingName("[prototype]")))
    run.require(ModelTest)
    assert run.diameter and run.speed
    optimum = _optimum(case, run)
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
    reynolds = math.pi * run.speed * tested / SECONDS_PER_MINUTE * run.diameter**2 / viscosity
    step_ups = {name: (1 - hydraulic) * (1 - ratio) * other_losses for name, ratio in loss_ratios(scale).items()}
    step_ups["iec_60193"] = iec_step_up(hydraulic, reynolds, reynolds * scale.reynolds) * other_losses
    factors = _factors(settings, scale, 4 * optimum.flow * tested / (math.pi * run.diameter * viscosity), run.diameter)
    division = division_of(settings, run, optimum, _shock_free_flow(case, settings, findings), factors, findings)
    _state_assumptions(settings, scale, findings)
    stated_density = case.sheet.liquid.density or (guarantee.density if guarantee else None)
    same_liquid = settings.temperature is None or bool(stated_density)
    density = run.performance.density if same_liquid else water.density(temperature)
    working = _working_flows(run.performance, optimum)
    return Scaler(settings, scale, optimum, step_ups, factors, division, density, run.performance, working)


def _working_flows(model: Performance, optimum: Optimum) -> tuple[float, float]:
    floor = WORKING_SHARE * optimum.efficiency
    edges = roots(lambda flow: model.efficiency(flow) - floor, model.lowest_flow, model.highest_flow)
    return (
        max((flow for flow in edges if flow < optimum.flow), default=model.lowest_flow),
        min((flow for flow in edges if flow > optimum.flow), default=model.highest_flow),
    )


def _shock_free_flow(case: Case, settings: Prototype, findings: Findings) -> float | None:
    if settings.optimum_flow and len(case.runs) > 1:
        findings.note(
            "setting-unused",
            tr(
                "Each run has its own flow without shock, so {setting} is not used.",
                setting=SettingName("optimum_flow"),
            ),
        )
        return None
    return settings.optimum_flow


def _optimum(case: Case, run: Run) -> Optimum:
    curves, pump, flow = run.performance, case.sheet.pump, run.bep_flow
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
        from fluids.friction import friction_factor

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


def _state_assumptions(settings: Prototype, scale: Scale, findings: Findings) -> None:
    if unset := [
        key for key in ("roughness_ratio", "bearing_factor", "leakage_factor") if getattr(settings, key) is None
    ]:
        findings.assume(tr("For the prototype, these are taken as 1: {keys}.", keys=setting_names(unset)))
    if settings.temperature is None:
        findings.assume(tr("The prototype pumps the same liquid as the model, at the same temperature."))
    if settings.mechanical_efficiency == settings.volumetric_efficiency == 1:
        findings.assume(tr("The step-up formulas for hydraulic efficiency are applied to the total efficiency."))
    if scale.diameter < 1 or scale.reynolds < 0.97:
        findings.warning(
            "outside-calibration",
            tr("The prototype is smaller or slower than the model; the formulas are made for scaling up."),
        )
