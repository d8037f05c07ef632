"""Whether a verdict would stand on a slightly different reading of the same data."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumpreport.analyses.acceptance.judge import Cross, verdict_of
from pumpreport.analyses.case import Run
from pumpreport.hydraulics.arrays import Curve, Floats
from pumpreport.hydraulics.performance import Performance
from pumpreport.language import amount, tr
from pumpreport.quantities import label
from pumpreport.result.acceptance import JudgedPoint

# Shares of the value by which a fit may miss the points near the guarantee.
_NOTICEABLE_MISS = 0.0025
_POOR_FIT = 0.01
_WIDE_SCATTER = 0.025


class Doubt(NamedTuple):
    code: str
    message: str
    decisive: bool = False  # it makes the verdict inconclusive


def _through_the_points(run: Run) -> Performance:
    def corrected(name: str, curve: Curve | None) -> Curve | None:
        return curve and (lambda flow: curve(flow) + run.fits[name].miss(flow))

    curves = run.performance
    return replace(
        curves,
        head=corrected("head", curves.head) or curves.head,
        power_curve=corrected("power", curves.power_curve),
        efficiency_curve=corrected("efficiency", curves.efficiency_curve),
        input_power_curve=corrected("input_power", curves.input_power_curve),
    )


def _local_residuals(run: Run, flow: float) -> tuple[Floats, Floats]:
    """The flows and head residuals, as shares, of the points beside `flow` and within 5 % of it."""
    fit = run.fits["head"]
    below, above = fit.flows[fit.flows <= flow].max(initial=0), fit.flows[fit.flows >= flow].min(initial=np.inf)
    near = (fit.flows >= min(below, 0.95 * flow) * 0.99) & (fit.flows <= max(above, 1.05 * flow) * 1.01)
    return fit.flows[near], fit.residuals[near] / fit(flow)


def read_through_the_points(run: Run, flow: float) -> tuple[Run, Doubt] | None:
    """No polynomial follows a saddle or a plunge. Where close points agree that it is off, they speak instead."""
    flows, residuals = _local_residuals(run, flow)
    miss = abs(run.fits["head"].miss(flow) / run.fits["head"](flow))
    bracketed = len(flows) >= 2 and 0.89 * flow <= flows.min() < flow < flows.max() <= 1.11 * flow
    suspect = any(point.outlier and abs(point.flow_m3h / 3600 / flow - 1) < 0.15 for point in run.result.points)
    if (
        not bracketed
        or suspect
        or miss <= _POOR_FIT
        or np.abs(residuals).min() < miss / 3
        or np.ptp(np.sign(residuals))
    ):
        return None
    message = tr(
        "The fitted curve misses the points near the guarantee by {miss}, so the guarantee is "
        "read on a curve through them.",
        miss=amount(100 * miss, "pct", 2),
    )
    return replace(run, performance=_through_the_points(run), without_outliers=None, fits={}), Doubt(
        "poor-fit", message
    )


def doubts_on_the_fit(
    run: Run, judged: JudgedPoint, flow_ratio: float, judge: Callable[[Performance], JudgedPoint]
) -> Iterator[Doubt]:
    """`judge` gives the verdict on other curves of the tested pump."""
    if run.without_outliers and judge(run.without_outliers).verdict != judged.verdict:
        message = tr(
            "The verdict depends on a point that is flagged as an outlier. "
            "Measure it again, or exclude it with a reason."
        )
        yield Doubt("outlier-decides", message, decisive=True)
    flow = judged.flow_m3h / 3600 / flow_ratio
    if not run.fits or not run.performance.covers(flow):
        return
    curves, scatter = run.performance, float(np.ptp(_local_residuals(run, flow)[1])) / 2

    def verdict_at(share: float) -> str:
        return judge(replace(curves, head=lambda flow: curves.head(flow) * share)).verdict

    if scatter > _WIDE_SCATTER and {verdict_at(1 - scatter), verdict_at(1 + scatter)} != {judged.verdict}:
        message = tr(
            "The points near the guarantee scatter by ±{scatter}, enough to turn the verdict. "
            "Check that they are of one curve.",
            scatter=amount(100 * scatter, "pct", 2),
        )
        yield Doubt("poor-fit", message, decisive=True)
    checks = judged.checks
    fits = run.fits if checks.efficiency or checks.overall_efficiency or checks.power else {"head": run.fits["head"]}
    miss = max(abs(fit.miss(flow) / fit(flow)) for fit in fits.values())
    if not miss > _NOTICEABLE_MISS:
        return
    size = amount(100 * miss, "pct", 2)
    if judge(_through_the_points(run)).verdict != judged.verdict:
        message = tr(
            "The fitted curve misses the points near the guarantee by {miss}, and the points themselves give another "
            "verdict. Measure more points there, or set the degree under [curves].",
            miss=size,
        )
        yield Doubt("poor-fit", message, decisive=miss > _POOR_FIT)
    elif miss > _POOR_FIT:
        message = tr(
            "The fitted curve misses the points near the guarantee by {miss}; they give the same verdict.", miss=size
        )
        yield Doubt("poor-fit", message)


def doubts_on_the_margin(judged: JudgedPoint, cross: Cross) -> Iterator[Doubt]:
    """Uncertainty widens no band, but a reader should know when it could turn the verdict."""
    checks = {name: check for name, check in judged.checks if check}
    close = {
        name: check
        for name, check in checks.items()
        if check.margin_pct is not None and abs(check.margin_pct) < (check.uncertainty_pct or 0)
    }
    if (
        verdict_of({name: None if name in close else check.passed for name, check in checks.items()}, cross)
        == judged.verdict
    ):
        return
    for name, check in close.items():
        message = tr(
            "{quantity}: the margin of {margin} is smaller than the measurement uncertainty of ±{uncertainty}.",
            quantity=label(name),
            margin=amount(abs(check.margin_pct), "pct", 2),
            uncertainty=amount(check.uncertainty_pct, "pct", 2),
        )
        yield Doubt("margin-within-uncertainty", message)


def why_undecided(judged: JudgedPoint, curves: Performance | None) -> Iterator[Doubt]:
    if curves is None:
        return
    beyond = not curves.covers(judged.flow_m3h / 3600)
    undecided = [name for name, check in judged.checks if check and check.passed is None]
    on_curves = {"efficiency", "overall_efficiency", "power"} if judged.read_at is None else set()
    if beyond or (judged.verdict == "inconclusive" and (on_curves | {"flow"}) & set(undecided)):
        message = tr(
            "The test covers {lowest} to {highest}, which does not reach all of the guarantee at {flow}. No curve is "
            "extended; measure further points.",
            lowest=amount(curves.lowest_flow * 3600, "m3h"),
            highest=amount(curves.highest_flow * 3600, "m3h"),
            flow=amount(judged.flow_m3h, "m3h"),
        )
        yield Doubt("outside-measured-range", message)
    for name in undecided:
        if name in {"head", "flow", "npsh"} | on_curves:
            continue
        if getattr(judged.checks, name).value is not None:
            message = tr(
                "Power is over the guarantee, and no tolerance is known for this edition. "
                "Agree one as [guarantee.limits] power."
            )
        else:
            message = tr(
                '"{quantity}" is guaranteed, but the test does not give it at the guarantee.', quantity=label(name)
            )
        yield Doubt("not-computable", message)
