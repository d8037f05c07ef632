"""What fire-pump standards and API 610 ask of the whole curve, beyond the guarantee point."""

import numpy as np

from pumpreport.analyses.acceptance.judge import bar_uncertainties, check
from pumpreport.base import standards
from pumpreport.base.factors import KW_PER_WATT, SECONDS_PER_HOUR
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.standards import OVERLOAD, STANDARDS, Tolerance
from pumpreport.hydraulics.arrays import Curve, optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Check, Checks
from pumpreport.parts.runs import Spread
from pumpreport.reduction.case import Run
from pumpreport.sheet.guarantee import Guarantee

# No standard says how small a hump counts. This is half of what the finest grade permits a head gauge.
NO_HUMP = Tolerance(None, 0.5, standards.UNCONFIRMED)


def residual_of(run: Run) -> Curve:
    """What the points' heads have over the fitted curve, and linear between them. Outliers do not count."""
    kept = np.array([not point.outlier for point in run.result.points if not point.excluded])
    flow, head = run.points["flow"][kept], run.points["head"][kept]
    flows, places = np.unique(flow, return_inverse=True)
    residuals = np.bincount(places, head - run.performance.head(flow)) / np.bincount(places)
    return lambda at: np.interp(at, flows, residuals)


def hump_of(run: Run) -> float | None:
    """The highest head over that at shut-off, as far as both the points and their curve show it; so neither one
    noisy point nor a bend of the polynomial makes a hump. None if shut-off was not measured.
    """
    if run.result.shutoff is None:
        return None
    flow, head, curves = run.points["flow"], run.points["head"], run.performance
    fitted = curves.head(np.linspace(curves.lowest_flow, curves.highest_flow, 201))
    return float(min(head.max() / head[flow == flow.min()].mean(), fitted.max() / fitted[0]))


def hump_check(shutoff: float | None, hump: float | None, rated_head: float) -> Check:
    """Without a shut-off head it is undecided, and names the rated one."""
    return check("highest_head", shutoff or rated_head, shutoff * hump if shutoff and hump else None, NO_HUMP)


def overload_check(curves: Performance | None, guarantee: Guarantee, tolerance: Tolerance, spread: Spread) -> Check:
    """A curve that ends sooner has failed if it is under the limit there already."""
    flow = OVERLOAD * guarantee.flow
    if curves and curves.covers(flow):
        there = guarantee.model_copy(update={"flow": flow, "head": float(curves.head(flow)) or guarantee.head})
        return check(
            "overload_head",
            guarantee.head,
            optional(curves.head(flow)),
            tolerance,
            bar_uncertainties(curves, there, spread)[0],
        )
    unknown = check("overload_head", guarantee.head, None, tolerance)
    if (
        curves
        and flow > curves.highest_flow
        and (last := float(curves.head(curves.highest_flow))) < (unknown.lower or 0)
    ):
        return unknown.model_copy(update={"passed": False, "at_most": last})
    return unknown


def driver_check(curves: Performance | None, rating: float, spread: Spread) -> Check:
    """Over the measured curve."""
    largest = np.nan
    if curves:
        largest = np.fmax.reduce(curves.power(np.linspace(curves.lowest_flow, curves.highest_flow, 201)))
    tolerance = Tolerance(None, 0, standards.PRIMARY)
    return check("driver_load", rating, optional(largest, KW_PER_WATT), tolerance, spread.power)


def rise_check(curves: Performance | None, flow: float, shutoff: float | None) -> Check:
    """From the head at the rated flow to shut-off, in per cent."""
    rise = None
    if curves and shutoff and curves.covers(flow) and curves.head(flow) > 0:
        rise = 100 * (shutoff / float(curves.head(flow)) - 1)
    return check("head_rise", standards.PARALLEL_RISE, rise, Tolerance(0, None))


def remark_on_fire_pump(guarantee: Guarantee, checks: Checks, findings: Findings) -> None:
    """What the standard only prefers, and what could not be checked."""
    fire, churn = STANDARDS[guarantee.standard].fire, checks.churn_head
    if fire is None or churn is None:
        return
    if fire.preferred_churn and churn.value and 100 * churn.value / churn.guaranteed <= fire.preferred_churn:
        message = tr(
            "The head at no flow is {share} of the rated head. The standard prefers over {preferred}.",
            share=amount(100 * churn.value / churn.guaranteed, "pct"),
            preferred=amount(fire.preferred_churn, "pct"),
        )
        findings.warning("advice", message)
    if fire.driver_covers_curve and checks.driver_load is None:
        message = tr("The driver must cover the whole curve. That is not checked without [motor] rated_power.")
        findings.warning("not-judged", message)


def preferred_region(guarantee: Guarantee, best_flow: float | None, findings: Findings) -> tuple[float, float] | None:
    """API 610's, in m³/h. It only says where the rated flow should lie, so that draws a warning and fails nothing."""
    if not (STANDARDS[guarantee.standard].vibration_by_region and best_flow):
        return None
    share, (lowest, highest) = 100 * guarantee.flow / best_flow, standards.RATED_REGION
    if not lowest <= round(share, 1) <= highest:
        message = tr(
            "The rated flow is {share} of the best flow. API 610 wants it within {lowest} to {highest}.",
            share=amount(share, "pct"),
            lowest=lowest,
            highest=amount(highest, "pct"),
        )
        findings.warning("outside-preferred-region", message)
    first, last = (end / 100 * best_flow * SECONDS_PER_HOUR for end in standards.PREFERRED_REGION)
    return first, last
