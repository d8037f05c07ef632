"""The component method's constants for one run, and whether they can be relied on."""

from dataclasses import dataclass, replace

import numpy as np

from pumpreport.analyses.prototype import component
from pumpreport.analyses.prototype.component import Factors, Losses
from pumpreport.analyses.prototype.fit import LossFit
from pumpreport.analyses.prototype.result import ComponentConstants
from pumpreport.analyses.prototype.settings import Prototype
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, Values
from pumpreport.hydraulics.fitting import distinct_flows, fit_curve
from pumpreport.reduction.case import Run

# Under this share of the best efficiency, a step added to it would collapse the power; the power ratio is held there.
WORKING_SHARE = 0.7
# In points of efficiency. The accepted methods differ by about this much among themselves, so less is no news.
_MATTERS = 1.0
# Noise alone leaves a mean error of 0.8 times the scatter.
_BEYOND_SCATTER = 1.5


@dataclass(frozen=True)
class Optimum:
    """The model's best efficiency point."""

    flow: float
    head: float
    efficiency: float
    specific_speed: float


@dataclass(frozen=True)
class Division:
    """How the model's loss divides into its kinds, and how much of that is left open."""

    losses: Losses
    constants: ComponentConstants
    shortcut_hydraulic: float | None = None  # the best hydraulic efficiency, if the short cut is taken
    rivals: Losses | None = None  # columns of the constants that fit the points as well
    is_unknown: bool = False  # the points are too few to say anything of it

    def ratio_range(
        self, flow: Values, head: Values, measured: Values, factors: Factors
    ) -> tuple[Values, Values] | None:
        """The least and the most η_p/η_m at these points of the model; None where nothing is left open."""
        if self.rivals is None:
            return component.ratio_bounds(measured, factors) if self.is_unknown else None
        ratios = self.rivals.ratio(flow, head, factors)
        return ratios.min(axis=0).reshape(np.shape(flow)), ratios.max(axis=0).reshape(np.shape(flow))


def division_of(
    settings: Prototype, run: Run, optimum: Optimum, shock_free: float | None, factors: Factors, findings: Findings
) -> Division:
    """Divides the model's losses among their causes. `shock_free` is the flow without shock, if the sheet gives it."""
    given = {name: value for name, value in settings.constants if value is not None}
    free = [name for name, value in settings.constants if value is None and (name != "passage" or settings.passages)]
    needed = len(free) + 2  # one for the flow without shock, and one to show the scatter
    flow, head, efficiency = _working_points(run, optimum, needed)
    start = Losses(optimum.flow, **given, head_includes_passages=settings.measured_head != "pump")
    if settings.shortcut or (free and distinct_flows(flow) < needed):
        return _short_cut(settings, run, optimum, start, findings)

    def mean_error(losses: Losses) -> float:
        return 100 * float(np.mean(np.abs(losses.efficiency(flow, head) - efficiency)))

    start = replace(start, optimum_flow=shock_free or optimum.flow)
    fit = LossFit(start, free, shock_free is None and given.get("shock") != 0, flow, head, efficiency)
    if free and shock_free and (freed := fit.freed_if_contradicted(optimum.flow)):
        message = tr(
            "The model's points contradict the flow without shock that {setting} gives, so that flow is fitted "
            "instead. Check the value: it is not the best flow, and mostly lies above it.",
            setting=SettingName("optimum_flow"),
        )
        findings.add("warning" if settings.method == "component" else "note", "poor-fit", message)
        fit = freed
    losses, rivals = fit.best(), None
    if free:
        # Constants that are extreme at the best point need not be so at the ends of the curve.
        places = np.array([flow.min(), optimum.flow, flow.max()])
        rivals = fit.rivals(losses, factors, places, run.performance.head(places))
        losses = fit.central(rivals, factors, optimum.flow, optimum.head)
    if losses.passage and settings.measured_head is None:
        if not free:  # given constants reproduce the test under only one of the two readings
            other = replace(fit, start=replace(start, head_includes_passages=False)).best()
            losses = min(losses, other, key=mean_error)
        findings.assume(
            tr("The file's head is taken as that across the pump and its passages.")
            if losses.head_includes_passages
            else tr("The file's head is taken as the pump's own, without its passages.")
        )
    constants = ComponentConstants(
        **{name: getattr(losses, name) for name, _ in settings.constants},
        shock_free_flow_m3h=losses.optimum_flow * SECONDS_PER_HOUR if losses.shock or shock_free else None,
        source="fitted" if free else "given",
        mean_error_pct=mean_error(losses),
    )
    if settings.method == "component":
        _warn_of_a_poor_fit(mean_error(losses), 100 * _scatter(flow, efficiency), findings)
    return Division(losses, constants, rivals=rivals)


def _working_points(run: Run, optimum: Optimum, needed: int) -> tuple[Floats, Floats, Floats]:
    flow, head, efficiency = (run.points[name] for name in ("flow", "head", "efficiency"))
    working = (efficiency > 0) & (flow > 0) & (head > 0)
    # The constants serve only in the working range, and the method has no term for the recirculation below it.
    efficient = working & (efficiency >= WORKING_SHARE * optimum.efficiency)
    chosen = efficient if distinct_flows(flow[efficient]) >= needed else working
    return flow[chosen], head[chosen], efficiency[chosen]


def _short_cut(settings: Prototype, run: Run, optimum: Optimum, start: Losses, findings: Findings) -> Division:
    """Its equations take all the loss at the best point as friction, so no other flow can be that without shock."""
    hydraulic = component.best_hydraulic_efficiency(max(run.diameter or 0, 0.02))
    if settings.constants.friction is None:
        start = replace(start, friction=(1 / hydraulic - 1) * optimum.head / optimum.flow**2)
    message = tr(
        "The component method uses its short cut, which needs no fit: the friction loss is estimated from the "
        "diameter, as for an axial pump, and constants that are not given are zero."
    )
    is_forced = not settings.shortcut
    findings.add("warning" if is_forced and settings.method == "component" else "note", "too-few-points", message)
    if settings.optimum_flow:
        findings.note(
            "setting-unused",
            tr(
                "The short cut has no shock at the best flow, so {setting} is not used.",
                setting=SettingName("optimum_flow"),
            ),
        )
    values = {name: getattr(start, name) for name, _ in settings.constants} | {"shock": None}
    return Division(start, ComponentConstants(**values, source="shortcut"), hydraulic, is_unknown=is_forced)


def _scatter(flow: Floats, efficiency: Floats) -> float:
    """The standard deviation of the points about a smooth curve of their own."""
    if distinct_flows(flow) < 4:
        return 0.0
    fit = fit_curve(flow, efficiency)
    return float(np.sqrt(np.sum(fit.residuals**2) / (len(flow) - fit.degree - 1)))


def _warn_of_a_poor_fit(mean_error: float, scatter: float, findings: Findings) -> None:
    if mean_error > max(_MATTERS, _BEYOND_SCATTER * scatter):
        message = tr(
            "The component method's constants miss the model's efficiency by {error} points on average.",
            error=amount(mean_error, digits=2),
        )
        findings.warning("poor-fit", message)
