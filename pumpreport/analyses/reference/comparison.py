"""How far a pump lies from its reference, and whether it keeps to the band about it."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pumpreport.analyses.acceptance.judge import all_hold
from pumpreport.analyses.reference.carrying import Carried, stated_speed
from pumpreport.base.findings import Findings
from pumpreport.base.language import amount, span, tr
from pumpreport.base.phrase import headed
from pumpreport.base.quantities import label
from pumpreport.base.unit_factors import KW_PER_WATT, MM_PER_M, ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.parts.reference import Band, ComparedPoint, Deviation, ReferenceResult
from pumpreport.parts.runs import Point
from pumpreport.reduction.case import Case, NoAnswer, Run
from pumpreport.reduction.duties import duty_at, sampled
from pumpreport.reduction.missing_readings import listed
from pumpreport.sheet.reference import Reference

Limits = tuple[float | None, float | None]
Quantity = tuple[str, str, float]  # its curve, the unit of its key in a point, and the factor to that unit
_OF_THE_PUMP: dict[str, Quantity] = {
    "head": ("head", "m", 1),
    "power": ("power", "kw", KW_PER_WATT),
    "efficiency": ("efficiency", "pct", 100),
}
_WITH_MOTOR = _OF_THE_PUMP | {
    "power": ("input_power", "kw", KW_PER_WATT),
    "efficiency": ("overall_efficiency", "pct", 100),
}
# Of a quantity's highest value. A share of the efficiency at shut-off, or of a head near zero, says nothing.
_SMALLEST_SHARE = 0.1
_BEYOND_BELIEF = 50  # per cent over the reference; a pump may well lie that far under it, as when it turns backwards


def compare(case: Case, run: Run, carried: Carried, settings: Reference, findings: Findings) -> ReferenceResult:
    """Raises NoAnswer where the reference does not reach the test."""
    duty = _duty_of(case)
    points = _shared_points(run, carried, duty, findings)
    with_motor = not (run.performance.has_efficiency and carried.curves.has_efficiency)
    with_motor = with_motor and bool(run.performance.input_power_curve and carried.curves.input_power_curve)
    quantities = _WITH_MOTOR if with_motor else _OF_THE_PUMP
    columns = {
        name: _deviations(name, quantity, points, carried, settings.bands.get(name))
        for name, quantity in quantities.items()
    }
    if not any(columns["head"]):
        raise NoAnswer(_beyond(run, carried), "outside-measured-range")
    if (excess := float(np.median([one.deviation_pct for one in columns["head"] if one]))) > _BEYOND_BELIEF:
        message = tr(
            "The pump gives {value} more head than the reference, which no pump of that model can. Check the "
            "reference's speed, diameter, number of stages and units.",
            value=amount(excess, "pct", 2),
        )
        raise NoAnswer(message, "implausible")
    bands = {
        name: _band(name, limits, points, columns[name], carried, findings) for name, limits in settings.bands.items()
    }
    passed = all_hold(band.passed for band in bands.values()) if bands else None
    if passed is False and not settings.decides:
        missed = ", ".join(label(name) for name, band in bands.items() if band.passed is False)
        message = tr("The pump lies outside the band about its reference: {quantities}.", quantities=missed)
        findings.warning("outside-band", message)
    at_duty = duty if duty and run.curves and run.performance.covers(duty) else None
    overall = {
        f"{name}_deviation_pct": _overall(curve, columns[name], run, carried, at_duty)
        for name, (curve, _, _) in quantities.items()
    }
    return ReferenceResult(
        file=carried.file,
        speed_rpm=stated_speed(carried.sources[0]),
        diameters_mm=tuple(MM_PER_M * one.diameter for one in carried.sources if one.diameter),
        curve=sampled(carried.curves),
        with_motor=with_motor,
        points=tuple(
            ComparedPoint(
                line=point.line, flow_m3h=point.flow_m3h, **{name: own[place] for name, own in columns.items()}
            )
            for place, point in enumerate(points)
        ),
        read_at="duty" if at_duty else "mean",
        **overall,
        bands=bands,
        decides=settings.decides,
        passed=passed,
    )


def _duty_of(case: Case) -> float | None:
    guarantee = case.sheet.guarantee
    return guarantee.flow if guarantee and guarantee.applies_to == "tested" and not guarantee.speed else None


def _flows(points: Sequence[Point]) -> Floats:
    return np.array([point.flow_m3h / SECONDS_PER_HOUR for point in points])


def _shared_points(run: Run, carried: Carried, duty: float | None, findings: Findings) -> list[Point]:
    """A catalogue often begins at the least flow, and a test may run further out. But half of it must be covered."""
    points = [point for point in run.result.points if not point.excluded]
    shared = [point for point, is_covered in zip(points, carried.covers(_flows(points)), strict=True) if is_covered]
    if 2 * len(shared) < len(points) or (duty and not carried.covers(duty)):
        raise NoAnswer(_beyond(run, carried), "outside-measured-range")
    beyond = [point for point in points if point not in shared]
    if beyond:
        message = tr(
            "The reference does not reach the flows of these lines, so they are compared only up to its end: {lines}.",
            lines=listed(np.array([point.line for point in beyond])),
        )
        findings.note("outside-measured-range", message)
    if beyond and not run.curves:
        raise NoAnswer(_beyond(run, carried), "outside-measured-range")
    return sorted([*shared, *_at_the_ends(run, carried, beyond)], key=lambda point: point.line)


def _at_the_ends(run: Run, carried: Carried, beyond: Sequence[Point]) -> Iterator[Point]:
    """The test's curve where it leaves the reference. Else a pump could fail just short of its last point unseen."""
    for end, side in ((carried.curves.lowest_flow, -1), (carried.curves.highest_flow, 1)):
        outside = [point for point in beyond if side * (point.flow_m3h - end * SECONDS_PER_HOUR) > 0]
        if outside and run.performance.covers(end):
            nearest = min(outside, key=lambda point: side * point.flow_m3h)
            yield nearest.model_copy(update=dict(duty_at(run.performance, end)))


def _beyond(run: Run, carried: Carried) -> str:
    tested, covered = (
        span([SECONDS_PER_HOUR * curves.lowest_flow, SECONDS_PER_HOUR * curves.highest_flow], "m3h", 3)
        for curves in (run.performance, carried.curves)
    )
    return tr(
        "The reference covers {covered} and the test {tested}. It must reach the duty point and at least half of "
        "the test's points. Check the reference's speed and its unit of flow.",
        covered=covered,
        tested=tested,
    )


def _deviations(
    name: str, quantity: Quantity, points: Sequence[Point], carried: Carried, limits: Limits | None
) -> list[Deviation | None]:
    curve, unit, scale = quantity
    flows, values_at = _flows(points), getattr(carried.curves, curve)
    expected = scale * values_at(flows)
    highest = scale * np.fmax.reduce(
        values_at(np.linspace(carried.curves.lowest_flow, carried.curves.highest_flow, 21))
    )
    parts = [reach(flows) for key, reach in carried.reach.items() if name in (key, "efficiency")]
    reaches = np.linalg.norm(parts, axis=0) if parts and limits else 0 * flows
    found: list[Deviation | None] = []
    for point, value, reach in zip(points, expected.tolist(), reaches.tolist(), strict=True):
        measured = getattr(point, f"{curve}_{unit}")
        if measured is None or not value > _SMALLEST_SHARE * highest:
            found.append(None)
            continue
        share = measured / value - 1
        passed = _within(share, reach, limits) if limits else None
        found.append(Deviation(measured=measured, reference=value, deviation_pct=100 * share, passed=passed))
    return found


def _within(share: float, reach: float, limits: Limits) -> bool | None:
    lower, upper = limits
    margin = min(math.inf if lower is None else share - lower, math.inf if upper is None else upper - share)
    return True if margin >= reach - ROUNDING else False if margin < -reach - ROUNDING else None


def _band(
    name: str,
    limits: Limits,
    points: Sequence[Point],
    column: Sequence[Deviation | None],
    carried: Carried,
    findings: Findings,
) -> Band:
    answers: Mapping[Point, bool | None] = {point: one.passed for point, one in zip(points, column, strict=True) if one}
    passed = all_hold(answers.values()) if answers else None
    if not answers:
        message = tr("{quantity} has a band, but the test or the reference does not give it.", quantity=label(name))
        findings.warning("not-computable", headed(["reference"], message))
    elif passed is False and all(point.outlier for point, answer in answers.items() if answer is False):
        message = tr(
            "{quantity}: only a point that is flagged as an outlier lies outside the band. Measure it again, or "
            "exclude it with a reason.",
            quantity=label(name),
        )
        findings.warning("outlier-decides", headed(["reference"], message))
        passed = None
    elif passed is False and (line := _slip_behind([point for point, one in answers.items() if one is False], carried)):
        message = tr(
            "{quantity} lies outside the band only beside this point of the reference, which may be a slip. Check it.",
            quantity=label(name),
        )
        findings.about(carried.file).warning("outlier-decides", message, line)
        passed = None
    elif passed is None:
        nearest = next(point for point, answer in answers.items() if answer is None)
        message = tr(
            "{quantity} lies too near its limit at {flow} to decide, since the reference has no curve of this "
            "diameter and is interpolated. Add a curve of this diameter to it.",
            quantity=label(name),
            flow=amount(nearest.flow_m3h, "m3h", 3),
        )
        findings.warning("poorly-determined", headed(["reference"], message), nearest.line)
    return Band(lower_pct=optional(limits[0], 100), upper_pct=optional(limits[1], 100), passed=passed)


def _slip_behind(missing: Sequence[Point], carried: Carried) -> int | None:
    """The line of the reference that may account for all the points outside the band."""
    flows = _flows(missing)
    return next((line for low, high, line in carried.doubts if np.all((flows > low) & (flows < high))), None)


def _overall(
    curve: str, column: Sequence[Deviation | None], run: Run, carried: Carried, duty: float | None
) -> float | None:
    if not (known := [one.deviation_pct for one in column if one]):
        return None
    if duty is None:
        return float(np.mean(known))
    return optional(getattr(run.performance, curve)(duty) / getattr(carried.curves, curve)(duty) - 1, 100)
