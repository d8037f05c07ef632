"""One guarantee point against one set of curves. Every answer is yes, no, or None for undecided."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

from pumpreport.analyses.acceptance.figure_uncertainty import FigureSpread
from pumpreport.base.standards import UNCONFIRMED, Tolerance
from pumpreport.base.unit_factors import KW_PER_WATT, MM_PER_M, ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import optional
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import Check, Checks, JudgedPoint
from pumpreport.parts.duty import Duty, Verdict
from pumpreport.reduction.duties import duty_at
from pumpreport.sheet.guarantee import GuaranteePoint
from pumpreport.sheet.terms import Terms

_FLAT_SLOPE = 1e-3  # relative; on a flatter curve a head says nothing of the flow
Cross = Literal["either", "both"]
# The unit of each check, and the factor to it.
_UNITS = {
    "flow": ("m3h", SECONDS_PER_HOUR), "head": ("m", 1), "efficiency": ("pct", 100), "overall_efficiency": ("pct", 100),
    "power": ("kw", KW_PER_WATT), "shutoff_head": ("m", 1), "npsh": ("m", 1), "vibration": ("mms", MM_PER_M),
    "bearing_temperature": ("degc", 1), "input_power": ("kw", KW_PER_WATT), "churn_head": ("m", 1),
    "overload_head": ("m", 1), "highest_head": ("m", 1), "head_rise": ("pct", 1), "driver_load": ("kw", KW_PER_WATT),
}  # fmt: skip


def check(
    quantity: str, guaranteed: float, value: float | None, tolerance: Tolerance, uncertainty: float | None = None
) -> Check:
    """Holds one value against its guarantee and tolerance. `guaranteed` is in SI units, and `value` in the result's."""
    unit, scale = _UNITS[quantity]
    guaranteed *= scale
    lower, upper = (None if side is None else guaranteed * (1 + side / 100) for side in tolerance[:2])
    passed = deviation = margin = None
    if value is not None:
        distance = min(math.inf if lower is None else value - lower, math.inf if upper is None else upper - value)
        passed = distance >= -ROUNDING * abs(guaranteed)
        if unit != "degc":  # a share of a temperature means nothing
            deviation, margin = 100 * (value / guaranteed - 1), 100 * distance / guaranteed
    return Check(
        unit=unit,
        guaranteed=guaranteed,
        value=value,
        lower=lower,
        upper=upper,
        passed=passed,
        deviation_pct=deviation,
        margin_pct=margin,
        uncertainty_pct=uncertainty if value is not None else None,
        mark=tolerance.mark,
    )


def all_hold(answers: Iterable[bool | None]) -> bool | None:
    """Joins several answers: no if any is no; else undecided if any is undecided; else yes."""
    given = set(answers)
    return False if False in given else None if None in given else True


def as_verdict(passed: bool | None) -> Verdict:
    """The verdict for a yes, a no, or an answer that is undecided."""
    return "inconclusive" if passed is None else "pass" if passed else "fail"


def whole_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of several things, which must all pass."""
    return as_verdict(all_hold({"pass": True, "fail": False}.get(verdict) for verdict in verdicts))


def verdict_of(answers: Mapping[str, bool | None], cross: Cross) -> Verdict:
    """The verdict of one point. The curve must touch one bar of the cross, or both, and all else must hold."""
    bars = [answers[name] for name in ("head", "flow") if name in answers]
    touched = all_hold(bars) if cross == "both" else True if True in bars else None if None in bars else False
    held = all_hold([touched, *(answer for name, answer in answers.items() if name not in ("head", "flow"))])
    return as_verdict(held)


def _flow_check(curves: Performance, point: GuaranteePoint, tolerance: Tolerance, uncertainty: float | None) -> Check:
    """At the guaranteed head. A drooping curve may meet it twice, and a weak pump never."""
    found = [
        check("flow", point.flow, flow * SECONDS_PER_HOUR, tolerance, uncertainty)
        for flow in curves.flows_meeting(lambda _: point.head)
    ]
    best = max(found, key=lambda one: one.margin_pct or 0, default=check("flow", point.flow, None, tolerance))
    if best.passed:
        return best
    # The bar is missed only if the curve cannot still meet it beyond the measured range.
    lowest, highest = (point.flow * (1 + (side or 0) / 100) for side in tolerance[:2])
    open_left = lowest < curves.lowest_flow and curves.head(curves.lowest_flow) < point.head
    open_right = highest > curves.highest_flow and curves.head(curves.highest_flow) > point.head
    elsewhere = highest < curves.lowest_flow or lowest > curves.highest_flow
    return best.model_copy(update={"passed": None if open_left or open_right or elsewhere else False})


def _reading_place(curves: Performance, point: GuaranteePoint, terms: Terms) -> Duty | None:
    """Where the line from the origin through the guarantee meets the curve; without a cross, at rated flow."""
    if terms.grade is None:
        return duty_at(curves, point.flow) if curves.covers(point.flow) else None
    flows = curves.flows_meeting(lambda flow: flow * point.head / point.flow)
    return duty_at(curves, min(flows, key=lambda flow: abs(flow - point.flow))) if flows else None


def bar_uncertainties(
    curves: Performance, point: GuaranteePoint, spread: FigureSpread
) -> tuple[float | None, float | None]:
    """The uncertainties of head at a given flow and of flow at a given head, joined by the curve's slope."""
    if spread.flow is None and spread.head is None:
        return None, None
    slope = abs(curves.head(1.001 * point.flow) - curves.head(0.999 * point.flow)) / (0.002 * point.head)
    of_head = math.hypot(spread.head or 0, slope * (spread.flow or 0))
    return optional(of_head), optional(of_head / slope) if slope > _FLAT_SLOPE else None


def judge_point(
    curves: Performance | None,
    point: GuaranteePoint,
    terms: Terms,
    cross: Cross,
    others: Mapping[str, Check] | None = None,
    spread: FigureSpread | None = None,
) -> JudgedPoint:
    """Judges one guarantee point.

    `others` are the checks that are not read from the curves; `spread` is the uncertainty near the point.
    """
    tolerances, spread = terms.tolerances, spread or FigureSpread()
    of_head, of_flow = bar_uncertainties(curves, point, spread) if curves else (None, None)
    head = optional(curves.head(point.flow)) if curves and curves.covers(point.flow) else None
    checks = {"head": check("head", point.head, head, tolerances["head"], of_head)}
    if "flow" in tolerances:
        undecided = check("flow", point.flow, None, tolerances["flow"])
        checks["flow"] = _flow_check(curves, point, tolerances["flow"], of_flow) if curves else undecided
    place = _reading_place(curves, point, terms) if curves else None
    for name in ("efficiency", "overall_efficiency"):
        if (guaranteed := getattr(point, name)) and "efficiency" in tolerances:
            value = getattr(place, f"{name}_pct", None)
            checks[name] = check(name, guaranteed, value, tolerances["efficiency"], getattr(spread, name))
    for name in ("power", "input_power"):
        if guaranteed := getattr(point, name):
            tolerance = tolerances.get("power", Tolerance(None, 0, UNCONFIRMED))
            checks[name] = check(name, guaranteed, getattr(place, f"{name}_kw", None), tolerance, getattr(spread, name))
            if "power" not in tolerances and not checks[name].passed:
                # No tolerance is known: power up to the guarantee passes under any, and more is undecided.
                checks[name] = checks[name].model_copy(update={"passed": None})
    checks |= others or {}
    return JudgedPoint(
        name=point.name,
        grade=terms.grade,
        grade_is_default=terms.is_default,
        flow_m3h=point.flow * SECONDS_PER_HOUR,
        head_m=point.head,
        verdict=verdict_of({name: one.passed for name, one in checks.items()}, cross),
        checks=Checks(**checks),
        read_at=place,
    )
