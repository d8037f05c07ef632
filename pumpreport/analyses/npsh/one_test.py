"""One drop test, from its readings to its NPSH3 or its bounds."""

from dataclasses import replace

import numpy as np

from pumpreport.analyses.npsh.course import FREE, DropCourse, course_of, level_of, level_with_rising_flow
from pumpreport.analyses.npsh.crossing import Crossing, crossing_of
from pumpreport.analyses.npsh.over_flow import WIDEST_BRACKET
from pumpreport.analyses.npsh.soundness import (
    check_flow,
    check_level,
    check_start,
    head_along,
    may_start_in_cavitation,
    on_its_curve,
    wander,
)
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.parts.npsh import DropReading, DropTest
from pumpreport.reduction.case import NoAnswer
from pumpreport.reduction.drop_readings import DROP, Drop

_USUAL_SLOPE = 0.5  # per cent of head for each per cent of flow, near the best point


def evaluate_drop(drop: Drop, stages: int, flow_limit: float, findings: Findings) -> DropTest:
    """Evaluates one drop test.

    `flow_limit` is the permitted fluctuation in per cent. What the test leaves open becomes a warning.
    """
    drop = on_its_curve(drop, findings)
    expected = head_along(drop.curve, drop.flow) if drop.curve else np.ones(len(drop.flow))
    # With rising flow the pump nears cavitation as NPSH/Q² falls, whatever NPSH itself does.
    scale = np.maximum(_flows_set(drop) / drop.flow.max(), 0.1) ** 2 if drop.rising else np.ones(len(drop.flow))
    course = course_of(drop.npsh / scale, drop.head / expected, drop.is_log)
    crossing = _crossing(drop, course, stages)
    flow = _test_flow(drop, course, crossing)
    to_npsh = (flow / float(drop.flow.max())) ** 2 if drop.rising else 1.0
    to_head = float(head_along(drop.curve, np.array([flow]))[0]) if drop.curve else 1.0
    test = DropTest(
        name=drop.name,
        flow_m3h=flow * SECONDS_PER_HOUR,
        test_speed_rpm=drop.test_speed,
        rising_flow=drop.rising,
        lacks_velocity_head=drop.lacks_velocity_head,
        reference_head_m=crossing.level * to_head,
        dropped_head_m=crossing.level * to_head * (1 - DROP / stages),
        npsh3_m=None,
        readings=_readings(drop, course, to_npsh, to_head),
    )
    try:
        check_flow(drop, course, crossing.last_held, flow_limit)
        check_level(drop, crossing, test, findings)
        check_start(drop, course, crossing, test, stages)
    except NoAnswer as why:
        _warn(drop, why.reason, findings)
        return test
    value, at_least, at_most = crossing.npsh3, optional(crossing.at_least, to_npsh), crossing.at_most * to_npsh
    if value is not None and at_least is None:
        value, reason = (
            None,
            tr("The fall of the head is within the scatter of the readings or of the curve. Lower NPSH further."),
        )
        _warn(drop, reason, findings)
    elif value is None or at_least is None:
        value, reason = (
            None,
            tr("The head holds down to {npsh}, so NPSH3 lies under that.", npsh=amount(at_most, "m", 3)),
        )
        _warn(drop, reason, findings)
    elif at_most - at_least > WIDEST_BRACKET * value * to_npsh:
        reason = tr(
            "The readings only put it between {lowest} and {highest}. Take more readings there.",
            lowest=amount(at_least, "m", 3),
            highest=amount(at_most, "m", 3),
        )
        value = None
        _warn(drop, reason, findings)
    return test.model_copy(update={"npsh3_m": optional(value, to_npsh), "at_least_m": at_least, "at_most_m": at_most})


def _flows_set(drop: Drop) -> Floats:
    """What the valve was opened for. In breakdown the flow no longer follows, so the valve's last steps go on."""
    flow, peak = drop.flow, int(np.argmax(drop.flow))
    if peak == 0 or drop.is_log:
        return flow
    step = flow[peak] - flow[peak - 1]
    return np.concatenate([flow[:peak], flow[peak] + step * np.arange(len(flow) - peak)])


def _crossing(drop: Drop, course: DropCourse, stages: int) -> Crossing:
    """With bounds that allow for what the curve, or the lack of one, leaves in doubt."""
    level = (level_with_rising_flow if drop.rising else level_of)(course, DROP / stages)
    crossing = crossing_of(course, level, stages)
    if drop.curve is None:
        flows = course.mean(drop.flow)[: crossing.last_held + 1]
        return crossing_of(course, level, stages, _USUAL_SLOPE * wander(flows))
    if may_start_in_cavitation(drop, course, crossing):
        # The true level may be as high as the curve, and the drop then comes sooner.
        from_curve = crossing_of(course, replace(level, head=1.0), stages)
        return replace(crossing, at_most=max(crossing.at_most, from_curve.at_most))
    if not drop.rising:
        return crossing
    doubt = float(drop.curve_miss(_test_flow(drop, course, crossing)))
    # The curve is the level here, so it is enough that one reading is free of cavitation.
    clear = bool(course.npsh[0] > FREE * course.npsh[crossing.last_held])
    return replace(crossing_of(course, level, stages, doubt), level_is_known=clear)


def _warn(drop: Drop, reason: str, findings: Findings) -> None:
    message = tr('Drop test "{name}" gives no NPSH3. {reason}', name=quoted(drop.name), reason=reason)
    findings.warning("no-npsh3", message, int(drop.lines[0]))


def _test_flow(drop: Drop, course: DropCourse, crossing: Crossing) -> float:
    """The flow as the head begins to fall; after that it may break down."""
    flows, held = course.mean(_flows_set(drop) if drop.rising else drop.flow), crossing.last_held
    if drop.rising and crossing.npsh3 is not None:
        return float(np.interp(crossing.npsh3, course.npsh[::-1], flows[::-1]))
    return float(flows[held])


def _readings(drop: Drop, course: DropCourse, to_npsh: float, to_head: float) -> tuple[DropReading, ...]:
    """In the file's order."""
    firsts = np.unique(course.step_of_reading, return_index=True)[1]
    npsh, head, flow = course.mean(drop.npsh), course.mean(drop.head), course.mean(drop.flow)
    return tuple(
        DropReading(
            line=int(drop.lines[firsts[step]]),
            npsh_m=npsh[step],
            head_m=head[step],
            flow_m3h=flow[step] * SECONDS_PER_HOUR,
            count=int(course.count[step]),
            npsh_at_test_flow_m=course.npsh[step] * to_npsh,
            head_at_test_flow_m=course.head[step] * to_head,
        )
        for step in np.argsort(firsts)
    )
