"""What fire-pump standards and API 610 ask of the whole curve, beyond the guarantee point."""

from typing import NamedTuple

import numpy as np

from pumpreport.analyses.acceptance.figure_uncertainty import FigureSpread
from pumpreport.analyses.acceptance.judge import bar_uncertainties, check
from pumpreport.analyses.acceptance.slope_bounds import within
from pumpreport.base import standards
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, tr
from pumpreport.base.phrase import SettingName
from pumpreport.base.standards import OVERLOAD, STANDARDS, Tolerance
from pumpreport.base.unit_factors import KW_PER_WATT, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Curve, optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Check, Checks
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


class Hump(NamedTuple):
    """Where the head rises most with the flow: the head at the rise's foot and at its top, over that at shut-off."""

    foot: float
    top: float


def hump_of(run: Run) -> Hump | None:
    """The hump of the head curve.

    As far as both the points and their curve show it; so neither one noisy point nor a bend of the polynomial
    makes a hump. None if shut-off was not measured.
    """
    if run.result.shutoff is None or not run.curves:
        return None
    curves, (_, places) = run.performance, np.unique(run.points["flow"], return_inverse=True)
    measured = np.bincount(places, run.points["head"]) / np.bincount(places)
    fitted = curves.head(np.linspace(curves.lowest_flow, curves.highest_flow, 201))
    by_points, by_curve = (
        heads / np.minimum.accumulate(np.maximum(heads, heads[0] / 2)) for heads in (measured, fitted)
    )
    foot = float(fitted[: by_curve.argmax() + 1].min() / fitted[0])
    return Hump(foot, foot * float(min(by_points.max(), by_curve.max())))


def hump_check(shutoff: float | None, hump: Hump | None, rated_head: float) -> Check:
    """Checks that the curve has no hump. Without a shut-off head it is undecided, and names the rated one."""
    if not (shutoff and hump):
        return check("highest_head", shutoff or rated_head, None, NO_HUMP)
    return check("highest_head", shutoff * hump.foot, shutoff * hump.top, NO_HUMP)


def overload_check(
    curves: Performance | None,
    guarantee: Guarantee,
    tolerance: Tolerance,
    spread: FigureSpread,
    bounds: tuple[float, float] | None,
) -> Check:
    """Checks the head at overload. `bounds` are what the points near it allow, should the curve not reach it.

    A curve that ends sooner has failed if it is under the limit there already.
    """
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
    if bounds:
        heads = (bounds[0], sum(bounds) / 2, bounds[1])
        low, middle, high = (check("overload_head", guarantee.head, head, tolerance, spread.head) for head in heads)
        return within(middle, low.passed if low.passed == high.passed else None, bounds)
    unknown = check("overload_head", guarantee.head, None, tolerance)
    if (
        curves
        and flow > curves.highest_flow
        and (last := float(curves.head(curves.highest_flow))) < (unknown.lower or 0)
    ):
        return unknown.model_copy(update={"passed": False, "at_most": last})
    return unknown


def driver_check(curves: Performance | None, rating: float, spread: FigureSpread) -> Check:
    """Checks that the motor covers the measured curve. What the motor draws bounds the shaft power."""
    largest = drawn = np.nan
    if curves:
        flows = np.linspace(curves.lowest_flow, curves.highest_flow, 201)
        largest, drawn = np.fmax.reduce(curves.power(flows)), np.fmax.reduce(curves.input_power(flows))
    load = check(
        "driver_load", rating, optional(largest, KW_PER_WATT), Tolerance(None, 0, standards.PRIMARY), spread.power
    )
    if load.value is None and drawn <= rating:
        return load.model_copy(update={"passed": True, "at_most": float(drawn) * KW_PER_WATT})
    return load


def rise_check(curves: Performance | None, flow: float, shutoff: float | None) -> Check:
    """Checks the rise from the head at the rated flow to shut-off, in per cent."""
    rise = None
    if curves and shutoff and curves.covers(flow) and curves.head(flow) > 0:
        rise = 100 * (shutoff / float(curves.head(flow)) - 1)
    risen = check("head_rise", standards.PARALLEL_RISE, rise, Tolerance(0, None))
    return risen.model_copy(update={"deviation_pct": None, "margin_pct": None})  # a share of a share would mislead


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
        message = tr(
            "The driver must cover the whole curve. That is not checked without {setting}.",
            setting=SettingName("[motor] rated_power"),
        )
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
