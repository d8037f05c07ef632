"""The component method's constants for one run, and whether they can be relied on."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pumpreport.analyses.prototype import component
from pumpreport.analyses.prototype.component import Factors, Losses
from pumpreport.analyses.prototype.result import ComponentConstants
from pumpreport.analyses.prototype.settings import Prototype
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.fitting import distinct_flows, fit_curve
from pumpreport.reduction.case import Run

# Under this share of the best efficiency, a step added to it would collapse the power; the power ratio is held there.
WORKING_SHARE = 0.7
# In points of efficiency. The accepted methods differ by about this much among themselves, so less is no news.
_MATTERS = 1.0
# From a standard error to 95 %.
_COVERAGE = 2
# Noise alone leaves a mean error of 0.8 times the scatter.
_BEYOND_SCATTER = 1.5


@dataclass(frozen=True)
class Optimum:
    """The model's best efficiency point."""

    flow: float
    head: float
    efficiency: float
    specific_speed: float


def losses_of(
    settings: Prototype, run: Run, optimum: Optimum, factors: Factors, findings: Findings
) -> tuple[Losses, ComponentConstants, float | None]:
    """The constants, as used and as reported; and the best hydraulic efficiency, if the short cut is taken."""
    given = {name: value for name, value in settings.constants if value is not None}
    free = [name for name, value in settings.constants if value is None and (name != "passage" or settings.passages)]
    working = (run.points["efficiency"] > 0) & (run.points["flow"] > 0) & (run.points["head"] > 0)
    # The constants serve only in the working range, and the method has no term for the recirculation below it.
    efficient = working & (run.points["efficiency"] >= WORKING_SHARE * optimum.efficiency)
    if distinct_flows(run.points["flow"][efficient]) >= len(free) + 2:
        working = efficient
    flow, head, efficiency = (run.points[name][working] for name in ("flow", "head", "efficiency"))
    start = Losses(optimum.flow, **given, head_includes_passages=settings.measured_head != "pump")

    def mean_error(losses: Losses) -> float:
        return 100 * float(np.mean(np.abs(losses.efficiency(flow, head) - efficiency)))

    is_agreed = settings.method == "component"
    if settings.shortcut or (free and distinct_flows(flow) < len(free) + 2):
        hydraulic = component.best_hydraulic_efficiency(max(run.diameter or 0, 0.02))
        losses = replace(start, friction=given.get("friction", (1 / hydraulic - 1) * optimum.head / optimum.flow**2))
        message = tr(
            "The component method uses its short cut, which needs no fit: the friction loss is estimated from the "
            "diameter, as for an axial pump, and constants that are not given are zero."
        )
        findings.add("warning" if is_agreed and not settings.shortcut else "note", "too-few-points", message)
        return losses, _reported(losses, "shortcut"), hydraulic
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
    step_up_error = optional(error, 100 * optimum.efficiency)
    constants = _reported(losses, "fitted" if free else "given", mean_error(losses), step_up_error)
    if is_agreed:
        _warn_of_the_fit(constants, 100 * _scatter(flow, efficiency), findings)
    return losses, constants, None


def _reported(
    losses: Losses,
    source: Literal["given", "fitted", "shortcut"],
    mean_error: float | None = None,
    step_up_error: float | None = None,
) -> ComponentConstants:
    return ComponentConstants(
        mechanical=losses.mechanical,
        leakage=losses.leakage,
        friction=losses.friction,
        shock=None if source == "shortcut" else losses.shock,
        passage=losses.passage,
        source=source,
        mean_error_pct=mean_error,
        step_up_error_pct=step_up_error,
    )


def _scatter(flow: Floats, efficiency: Floats) -> float:
    """The standard deviation of the points about a smooth curve of their own."""
    if distinct_flows(flow) < 4:
        return 0.0
    fit = fit_curve(flow, efficiency)
    return float(np.sqrt(np.sum(fit.residuals**2) / (len(flow) - fit.degree - 1)))


def _warn_of_the_fit(constants: ComponentConstants, scatter: float, findings: Findings) -> None:
    if (constants.mean_error_pct or 0) > max(_MATTERS, _BEYOND_SCATTER * scatter):
        message = tr(
            "The component method's constants miss the model's efficiency by {error} points on average.",
            error=amount(constants.mean_error_pct or 0, digits=2),
        )
        findings.warning("poor-fit", message)
    uncertainty = _COVERAGE * (constants.step_up_error_pct or 0)
    if uncertainty > _MATTERS:
        message = tr(
            "The component method's constants are poorly determined: its step-up is uncertain by ±{error} points. "
            "Measure over a wider range of flow, or give the constants that are known.",
            error=amount(uncertainty, digits=2),
        )
        findings.warning("poorly-determined", message)
