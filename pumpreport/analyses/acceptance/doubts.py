"""Whether a verdict would stand on a slightly different reading of the same data."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumpreport.analyses.acceptance.judge import Cross, verdict_of
from pumpreport.base.language import amount, span, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import LIMITED, label
from pumpreport.base.standards import OVERLOAD
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Curve
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.acceptance import JudgedPoint
from pumpreport.reduction.case import Run

# Points that scatter by more than this share of the head are beyond what any grade permits a gauge.
_WIDE_SCATTER = 0.025

Judge = Callable[[Performance], JudgedPoint]


class Doubt(NamedTuple):
    """A reservation that stands beside the verdict."""

    code: str
    message: str
    decisive: bool = False  # it makes the verdict inconclusive
    checks: frozenset[str] = frozenset()  # those that it leaves undecided
    mends: Sequence[Mend] = ()
    is_reported: bool = False  # a finding says so already


def doubts_on_the_curves(run: Run, judged: JudgedPoint, flow_ratio: float, judge: Judge) -> Iterator[Doubt]:
    """Other curves that the same points allow. `judge` gives the verdict on such curves of the tested pump."""
    if run.is_mixed:
        message = tr("The points are of several curves, so there is no verdict until they are told apart.")
        yield Doubt("ambiguous", message, True, frozenset(name for name, check in judged.checks if check))
        return
    if run.rival and (other := judge(run.rival.performance)).verdict != judged.verdict:
        yield Doubt("ambiguous", run.rival.doubt, True, _turned(judged, [other]))
        return
    if run.without_outliers and (turned := _turned(judged, [judge(run.without_outliers)])):
        yield _outlier_decides(turned)
        return
    flow, curves = judged.flow_m3h / SECONDS_PER_HOUR / flow_ratio, run.performance
    if not curves.covers(flow):
        return
    scatter = _scatter_near(run, flow)
    scattered = (replace(curves, head=_scaled(curves.head, 1 + side * scatter)) for side in (-1, 1))
    if scatter > _WIDE_SCATTER and (turned := _turned(judged, map(judge, scattered))):
        message = tr(
            "The points near the guarantee scatter by ±{scatter}, enough to turn the verdict. "
            "Check that they are of one curve.",
            scatter=amount(100 * scatter, "pct", 2),
        )
        yield _outlier_decides(turned) if run.without_outliers else Doubt("poor-fit", message, True, turned)
    elif turned := _turned(judged, map(judge, _within_the_gaps(run, judged, flow))):
        message = tr(
            "The points are too far apart to decide: between them the curve may run on either side of a limit. "
            "Measure a point at about {flow}.",
            flow=amount(_telling_flow(judged, turned), "m3h", 3),
        )
        yield Doubt("wide-gap", message, True, turned)


def _outlier_decides(turned: frozenset[str]) -> Doubt:
    message = tr(
        "The verdict depends on a point that is flagged as an outlier. Measure it again, or exclude it with a reason."
    )
    return Doubt("outlier-decides", message, True, turned)


def across_the_range(judged: JudgedPoint, ends: Sequence[JudgedPoint]) -> tuple[JudgedPoint, list[Doubt]]:
    """The checks with the bounds that the step-up's range sets. One is decided only if both `ends` agree."""
    checks, undecided = {}, []
    for name in ("efficiency", "power"):
        if (check := getattr(judged.checks, name)) is None or check.value is None:
            continue
        others = [getattr(end.checks, name) for end in ends]
        low, high = sorted(other.value for other in others)
        agree = all(other.passed == check.passed for other in others)
        checks[name] = check.model_copy(
            update={"at_least": low, "at_most": high, "passed": check.passed if agree else None}
        )
        undecided += [] if agree else [f"{label(name)} {span((low, high), check.unit)}"]
    bounded = judged.model_copy(update={"checks": judged.checks.model_copy(update=checks)})
    if not undecided or all(one.verdict == "fail" for one in (judged, *ends)):
        return bounded, []
    message = tr(
        "The model test leaves the prototype on either side of its guarantee at {flow} ({ranges}). To settle it, "
        "give the model's flow without shock or its loss constants, test it at more flows over a wider range, "
        "or agree on a step-up formula.",
        flow=amount(judged.flow_m3h, "m3h"),
        ranges=", ".join(undecided),
    )
    return bounded, [Doubt("poorly-determined", message, decisive=True)]


def _turned(judged: JudgedPoint, others: Iterable[JudgedPoint]) -> frozenset[str]:
    """The checks that answer otherwise in those judgements whose verdict differs."""
    return frozenset(
        name
        for other in others
        if other.verdict != judged.verdict
        for name, check in judged.checks
        if check and getattr(other.checks, name).passed != check.passed
    )


def _scaled(curve: Curve, factor: float) -> Curve:
    return lambda flow: curve(flow) * factor


def _scatter_near(run: Run, flow: float) -> float:
    """Half the range of the residuals beside `flow` and within 5 % of it, as a share of the head."""
    head = run.curves["head"]
    flows = head.fit.flows
    below, above = flows[flows <= flow].max(initial=0), flows[flows >= flow].min(initial=np.inf)
    near = (flows >= min(below, 0.95 * flow) * 0.99) & (flows <= max(above, 1.05 * flow) * 1.01)
    return float(np.ptp(head.misses[near]) / 2 / head(flow))


def _within_the_gaps(run: Run, judged: JudgedPoint, flow: float) -> Iterator[Performance]:
    """The highest and the lowest curves that fit between the points, and the one that hits the guarantee."""
    curves, checks = run.performance, judged.checks

    def moved(name: str, curve: Curve | None, side: float) -> Curve | None:
        if curve is None:
            return None
        return lambda flow: curve(flow) + side * run.curves[name].left_open(flow)

    def with_head(side: float) -> Performance:
        return replace(curves, head=moved("head", curves.head, side) or curves.head)

    # In a wide gap the highest curve may fail for being too high, and the lowest for being too low.
    bases = [curves]
    if judged.verdict == "fail" and checks.head and checks.head.value and (reach := run.curves["head"].left_open(flow)):
        missed = (checks.head.guaranteed / checks.head.value - 1) * curves.head(flow)
        bases.append(with_head(float(np.clip(missed / reach, -1, 1))))
    yield from bases[1:]
    for side in (-1, 1):
        yield with_head(side)
        if checks.efficiency or checks.overall_efficiency or checks.power or checks.input_power:
            for base in bases:
                yield replace(
                    base,
                    power_curve=moved("power", curves.power_curve, side),
                    efficiency_curve=moved("efficiency", curves.efficiency_curve, side),
                    input_power_curve=moved("input_power", curves.input_power_curve, side),
                )


def _telling_flow(judged: JudgedPoint, turned: frozenset[str]) -> float:
    """Where an undecided check is read, in m³/h: the guarantee, the nearer end of the flow bar, or the efficiency."""
    if turned == {"overload_head"}:
        return OVERLOAD * judged.flow_m3h
    head, bar = judged.checks.head, judged.checks.flow
    if "flow" in turned and bar and bar.lower and bar.upper and head and head.value is not None:
        return bar.upper if head.value > head.guaranteed else bar.lower
    return judged.read_at.flow_m3h if judged.read_at and "head" not in turned else judged.flow_m3h


def doubts_on_the_margin(judged: JudgedPoint, cross: Cross, swept: bool) -> Iterator[Doubt]:
    """Uncertainty widens no band, but a reader should know when it could turn the verdict.

    That of a sweep is mostly a lag of unknown size, which is no chance error; so there it leaves the verdict open.
    """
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
        yield Doubt("margin-within-uncertainty", message, swept, frozenset([name] if swept else []))


def why_undecided(judged: JudgedPoint, curves: Performance | None, lacks_a_curve: bool) -> Iterator[Doubt]:
    """The reason for each check that could not be decided. `lacks_a_curve`: it was judged on nearby readings."""
    if curves is None:
        return
    beyond = not curves.covers(judged.flow_m3h / SECONDS_PER_HOUR)
    undecided = [name for name, check in judged.checks if check and check.passed is None and check.unguarded is None]
    on_curves = {"efficiency", "overall_efficiency", "power", "input_power"} if judged.read_at is None else set()
    if lacks_a_curve:
        on_curves |= {name for name in undecided if getattr(judged.checks, name).at_least} - {"overload_head"}
        if judged.verdict == "inconclusive" and (on_curves | {"head", "flow"}) & set(undecided):
            message = tr(
                "No point lies near enough to the guarantee to decide without a curve. Measure a point at {flow}.",
                flow=amount(judged.flow_m3h, "m3h"),
            )
            yield Doubt("outside-measured-range", message)
    elif beyond or (judged.verdict == "inconclusive" and (on_curves | {"flow"}) & set(undecided)):
        message = tr(
            "The test covers {lowest} to {highest}, which does not reach all of the guarantee at {flow}. No curve is "
            "extended; measure further points.",
            lowest=amount(curves.lowest_flow * SECONDS_PER_HOUR, "m3h"),
            highest=amount(curves.highest_flow * SECONDS_PER_HOUR, "m3h"),
            flow=amount(judged.flow_m3h, "m3h"),
        )
        yield Doubt("outside-measured-range", message)
    for name in undecided:
        has_value = getattr(judged.checks, name).value is not None
        if name in {"head", "flow", "npsh"} | on_curves or (name in LIMITED and has_value):
            continue
        yield Doubt("not-computable", _why_not_computed(name, judged, curves, lacks_a_curve))


def _why_not_computed(name: str, judged: JudgedPoint, curves: Performance, lacks_a_curve: bool) -> str:
    if getattr(judged.checks, name).value is not None:
        message = tr(
            "Power is over the guarantee, and no tolerance is known for this edition. Agree one as {setting}.",
            setting=SettingName("[guarantee.limits] power"),
        )
    elif name in ("highest_head", "head_rise") and lacks_a_curve:
        message = tr("The standard needs the whole curve. Measure at more flows.")
    elif name in ("churn_head", "overload_head", "highest_head", "head_rise"):
        flow = OVERLOAD * judged.flow_m3h if name == "overload_head" else 0
        message = tr("The standard needs the head at {flow}. Measure a point there.", flow=amount(flow, "m3h"))
    elif name == "driver_load" and curves.input_power_curve:
        message = tr(
            "The motor draws more than its rating. Give {setting} to know its load.",
            setting=SettingName("[motor] efficiency"),
        )
    elif name == "input_power":
        message = tr("The motor's input is judged only where the file gives it, and only on the tested curve.")
    elif name == "power" and curves.input_power_curve:
        message = tr(
            "The shaft power is not known. Give {setting}; or, if the motor's input is what is guaranteed, write "
            "it as {other_setting}.",
            setting=SettingName("[motor] efficiency"),
            other_setting=SettingName("input_power"),
        )
    else:
        message = tr(
            '"{quantity}" is guaranteed, but the test does not give it at the guarantee.', quantity=label(name)
        )
    return message
