"""Where a test departs from what the standard asks of a valid one."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from pumpreport.analyses.acceptance.subject import Subject
from pumpreport.base import standards
from pumpreport.base.language import amount, tr
from pumpreport.base.quantities import label
from pumpreport.base.standards import STANDARDS, Tolerance
from pumpreport.base.unit_factors import ROUNDING, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.fitting import FEWEST_FLOWS, distinct_flows
from pumpreport.parts.acceptance import Departure
from pumpreport.parts.runs import Point
from pumpreport.reduction.case import Case, Run
from pumpreport.sheet.guarantee import Guarantee
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.terms import band, measurement_limits


def uncertainty_limits(guarantee: Guarantee, accuracy: int, run: Run) -> dict[str, float]:
    """The permitted uncertainty of each quantity, in ± per cent. Efficiency's depends on how power was measured."""
    limits = measurement_limits(guarantee, "uncertainty", accuracy)
    by_motor_input = "input_power" in run.points and "torque" not in run.points
    if by_motor_input and guarantee.limits.uncertainty.efficiency is None:
        limits["efficiency"] = standards.EFFICIENCY_UNCERTAINTY_BY_MOTOR_INPUT[accuracy - 1]
    return limits


def departures(case: Case, subject: Subject, flows: Sequence[float], accuracy: int) -> list[Departure]:
    """Where the test departs from a valid one.

    `flows` are those of the guarantee points that are judged on this subject.
    """
    guarantee, run = subject.guarantee, subject.run
    if run is None:
        return []
    standard, agreed = STANDARDS[guarantee.standard], guarantee.limits
    found = [
        ("points", message) for message in _points(guarantee, run.points["flow"] * subject.flow_ratio, flows, accuracy)
    ]
    if run.swept:
        found.append(("sweep", tr("The flow was swept, and the standard asks for steady points.")))
    if (specified := subject.speed or case.sheet.pump.speed) and "speed" in run.measured:
        speeds = _speeds(list(run.measured["speed"]), specified, band(agreed.speed, standard.speed))
        found += [("speed", tr("The test speed is {range}.", range=text)) for text in speeds]
        drop_speeds = [drop.test_speed for drop in case.drops if drop.test_speed]
        speeds = _speeds(drop_speeds, specified, band(agreed.npsh_speed, standard.npsh_speed))
        found += [("speed", tr("The speed of the drop tests is {range}.", range=text)) for text in speeds]
    points = [point for point in run.result.points if not point.excluded]
    for name, limit, lines, worst in _over(
        points, "fluctuation_pct", measurement_limits(guarantee, "fluctuation", accuracy)
    ):
        message = tr(
            "{quantity} fluctuates by up to ±{worst}, and ±{limit} is permitted (line {lines}).",
            quantity=name,
            worst=worst,
            limit=limit,
            lines=lines,
        )
        found.append(("fluctuation", message))
    for name, limit, lines, worst in _over(points, "uncertainty_pct", uncertainty_limits(guarantee, accuracy, run)):
        message = tr(
            "{quantity} is uncertain by up to ±{worst}, and ±{limit} is permitted (line {lines}).",
            quantity=name,
            worst=worst,
            limit=limit,
            lines=lines,
        )
        found.append(("uncertainty", message))
    for quantity, permitted in measurement_limits(guarantee, "instrument", accuracy).items():
        stated = getattr(getattr(case.sheet.instruments, quantity, None), "uncertainty", None)
        if stated and 100 * stated > permitted + ROUNDING:
            message = tr(
                "{quantity}: the instrument's uncertainty is ±{stated}, and ±{limit} is permitted.",
                quantity=label(quantity),
                stated=amount(100 * stated, "pct"),
                limit=amount(permitted, "pct"),
            )
            found.append(("uncertainty", message))
    found += [("calibration", message) for message in lapsed_calibrations(case.sheet)]
    return [Departure(code=code, message=message) for code, message in found]


def lapsed_calibrations(sheet: Sheet) -> Iterator[str]:
    """A message for each instrument that was overdue on the day of the test, or that this cannot be checked."""
    due = {name: it.calibration_due for name, it in sheet.instruments if it and it.calibration_due}
    uncalibrated = [name for name, it in sheet.instruments if it and it.calibrations and not it.calibration_due]
    for name in uncalibrated if sheet.test.date else ():
        yield tr(
            "{quantity}: the test settings list no calibration of the instrument before the test.", quantity=label(name)
        )
    if (due or uncalibrated) and sheet.test.date is None:
        yield tr("The test has no date, so the instruments' calibration cannot be checked.")
    for name, day in due.items():
        if sheet.test.date and day < sheet.test.date:
            yield tr(
                "{quantity}: the instrument's calibration ran out on {day}, before the test.",
                quantity=label(name),
                day=day,
            )


def _points(guarantee: Guarantee, measured: Floats, flows: Sequence[float], accuracy: int) -> Iterator[str]:
    standard, agreed = STANDARDS[guarantee.standard], guarantee.limits.point_distance
    fewest, count = guarantee.limits.points or standard.fewest_points[accuracy - 1], distinct_flows(measured)
    if count < fewest:
        yield tr("The number of test points is {count}, and {fewest} are required.", count=count, fewest=fewest)
    if count < min(fewest, FEWEST_FLOWS):
        return  # that they do not flank the guarantee follows from that
    distance = standard.point_distance if agreed is None else 100 * agreed
    if distance is None:
        return
    for flow in flows:
        offsets, at = 100 * (measured / flow - 1), amount(flow * SECONDS_PER_HOUR, "m3h")
        if math.isinf(distance):
            if not offsets.min() < 0 < offsets.max():
                yield tr("The points do not lie on both sides of the guaranteed flow of {flow}.", flow=at)
            continue
        words = {"distance": amount(distance, "pct"), "flow": at}
        below, above = (np.any(np.abs(offsets - side * distance / 2) <= distance / 2 + ROUNDING) for side in (-1, 1))
        if not (below or above):
            yield tr("No point lies within {distance} of the guaranteed flow of {flow}, on either side.", **words)
        elif not below:
            yield tr("No point lies within {distance} below the guaranteed flow of {flow}.", **words)
        elif not above:
            yield tr("No point lies within {distance} above the guaranteed flow of {flow}.", **words)


def _speeds(speeds: Sequence[float], specified: float, permitted: Tolerance) -> Iterator[str]:
    shares = [100 * speed / specified for speed in speeds]
    lowest, highest = (100 + (side or 0) for side in permitted[:2])
    outside = [share for share in shares if not lowest - ROUNDING <= share <= highest + ROUNDING]
    if outside:
        yield tr(
            "{share} of the specified speed, and {lowest} to {highest} is permitted",
            share=amount(max(outside, key=lambda share: abs(share - 100)), "pct"),
            lowest=amount(lowest),
            highest=amount(highest, "pct"),
        )


def _over(points: Sequence[Point], key: str, limits: dict[str, float]) -> Iterator[tuple[str, str, str, str]]:
    for quantity, limit in limits.items():
        values = {point.line: getattr(getattr(point, key), quantity, None) or 0 for point in points}
        over = {line: value for line, value in values.items() if value > limit + ROUNDING}
        if over:
            lines = ", ".join(map(str, list(over)[:5])) + (", …" if len(over) > 5 else "")
            yield label(quantity), amount(limit, "pct"), lines, amount(max(over.values()), "pct", 3)
