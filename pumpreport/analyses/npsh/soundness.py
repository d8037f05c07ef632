"""Whether a drop test can be trusted, and compared with the pump's own curve."""

from dataclasses import replace

import numpy as np

from pumpreport.analyses.npsh.course import FREE, DropCourse
from pumpreport.analyses.npsh.crossing import Crossing
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.hydraulics.performance import Performance
from pumpreport.parts.npsh import DropTest
from pumpreport.reduction.case import NoAnswer
from pumpreport.reduction.drop_readings import DROP, Drop

_REACH = 0.03  # of the highest flow: so far past its ends, the curve still gives a slope for small drifts
_AGREEMENT = 0.035  # with the curve: the uncertainty that grades 2 and 3 permit for a head
_MOST_FLOW_LOST = 0.05  # before the head falls; more is air or a choked line, and no drift


def _reaches(curve: Performance, flow: Floats) -> Mask:
    reach = _REACH * curve.highest_flow
    return (flow >= curve.lowest_flow - reach) & (flow <= curve.highest_flow + reach) & (head_along(curve, flow) > 0)


def head_along(curve: Performance, flow: Floats) -> Floats:
    """The curve's head, continued past its ends along their slopes."""
    inside = np.clip(flow, curve.lowest_flow, curve.highest_flow)
    mirrored = np.clip(2 * inside - flow, curve.lowest_flow, curve.highest_flow)
    return np.asarray(2 * curve.head(inside) - curve.head(mirrored))


def on_its_curve(drop: Drop, findings: Findings) -> Drop:
    """The test as far as it can be compared with the pump's curve.

    Without a curve that does not reach the test; with rising flow, without the readings that it does not reach.
    """
    if drop.curve is None:
        return drop
    reached = _reaches(drop.curve, drop.flow)
    if reached.all():
        return drop
    if not drop.rising and reached.mean() > 0.5 and (head_along(drop.curve, drop.flow) > 0).all():
        return drop
    if drop.rising and reached.sum() >= 3:
        message = tr(
            'Drop test "{name}": {count} readings lie outside the flows of the main test and cannot be compared.',
            name=quoted(drop.name),
            count=int((~reached).sum()),
        )
        findings.warning("outside-measured-range", message, int(drop.lines[~reached][0]))
        return replace(
            drop, lines=drop.lines[reached], flow=drop.flow[reached], head=drop.head[reached], npsh=drop.npsh[reached]
        )
    message = tr(
        'Drop test "{name}" lies outside the flows of the main test, so its heads are not compared with the curve.',
        name=quoted(drop.name),
    )
    findings.warning("outside-measured-range", message, int(drop.lines[0]))
    return replace(drop, curve=None)


def wander(flows: Floats) -> float:
    """How far the flow strays from its median, as a share."""
    usual = float(np.median(flows))
    return float(np.abs(flows - usual).max()) / max(usual, 1e-12)


def check_flow(drop: Drop, course: DropCourse, held: int, limit: float) -> None:
    """Checks that the flow was sound down to step `held`, or raises NoAnswer. `limit` is in per cent."""
    flows = course.mean(drop.flow)[: held + 1]
    if drop.curve is None and drop.rising:
        raise NoAnswer(tr("Its flow rises, so it needs the pump's own curve over those flows."))
    if drop.curve is None:
        moved = wander(flows)
    else:
        third = max(len(flows) // 3, 1) if course.is_log else 1
        moved = 1 - float(np.median(flows[-third:])) / max(float(np.median(flows[:third])), 1e-12)
        limit = max(limit, 100 * _MOST_FLOW_LOST)
    if moved > limit / 100:
        raise NoAnswer(
            tr(
                "The flow was not held: it moves by {moved}, and {limit} is permitted.",
                moved=amount(100 * moved, "pct", 2),
                limit=amount(limit, "pct"),
            )
        )


def may_start_in_cavitation(drop: Drop, course: DropCourse, crossing: Crossing) -> bool:
    """Whether the level lies under the curve, and no reading is far enough above the drop to show that it is free."""
    if drop.curve is None or drop.rising:
        return False
    return bool(crossing.level < 1 and course.npsh[0] < FREE * crossing.at_most)


def check_start(drop: Drop, course: DropCourse, crossing: Crossing, test: DropTest, stages: int) -> None:
    """Checks that the head had not dropped before the first reading, or raises NoAnswer."""
    # A gauge may well be off by one stage's drop, so that counts only where the readings leave the level in doubt.
    permitted = DROP / stages if may_start_in_cavitation(drop, course, crossing) else DROP
    if drop.curve is not None and crossing.level <= 1 - permitted:
        raise NoAnswer(
            tr(
                "Its head starts at {head}, but the main test gives {expected} at that flow, so the pump may "
                "cavitate from the first reading on. Start at a higher NPSH, or check the gauges.",
                head=amount(test.reference_head_m, "m"),
                expected=amount(test.reference_head_m / crossing.level, "m"),
            )
        )


def check_level(drop: Drop, crossing: Crossing, test: DropTest, findings: Findings) -> None:
    """Checks that the cavitation-free level is known and bears out an assumed speed, or raises NoAnswer."""
    if len(test.readings) < 3:
        raise NoAnswer(tr("It needs readings at three values of NPSH or more."))
    if not crossing.level_is_known or crossing.level <= 0:
        raise NoAnswer(tr("The head falls from the first reading on, so its cavitation-free level is unknown."))
    if drop.curve is None or abs(crossing.level - 1) <= _AGREEMENT:
        return
    gap = tr(
        "Its head without cavitation is {head}, but the main test gives {expected} at that flow.",
        head=amount(test.reference_head_m, "m"),
        expected=amount(test.reference_head_m / crossing.level, "m"),
    )
    if drop.speed_is_assumed:
        raise NoAnswer(gap + " " + tr('It may have run at another speed: add a "speed" column to this file.'))
    message = tr('Drop test "{name}": {gap} Check that both are of one pump.', name=quoted(drop.name), gap=gap)
    findings.warning("head-mismatch", message, int(drop.lines[0]))
