"""NPSH3 from drop tests."""

from collections.abc import Sequence

import numpy as np

from pumpreport.analyses.acceptance.limits import measurement_limits
from pumpreport.analyses.case import Case, NoAnswer
from pumpreport.analyses.drop import Drop
from pumpreport.findings import Findings, quoted
from pumpreport.hydraulics.arrays import Floats
from pumpreport.language import amount, tr
from pumpreport.result.npsh import DropReading, DropTest, NpshPoint, NpshResult

DROP = 0.03
MOST_SPIKES = 0.05
_LEVEL = 0.01  # readings within this share of one stage's head of each other are level


def cavitation_free_head(npsh: Floats, head: Floats, stages: int = 1) -> float:
    """The mean head of the level readings among those at high NPSH."""
    ordered = head[np.argsort(-npsh, kind="stable")]
    top = ordered[: max(2, len(ordered) // 2)]
    distance = np.abs(top - np.median(top[: max(3, len(top) // 2)]))
    return float(top[distance <= max(_LEVEL * top[0] / stages, distance.min())].mean())


def npsh3(npsh: Floats, head: Floats, stages: int = 1) -> float | None:
    """Where head has fallen for good by 3 % of one stage's, between the two readings that straddle it.

    >>> round(npsh3(np.array([9.0, 7, 4, 3]), np.array([100.0, 100, 99, 95])), 6)
    3.5
    """
    order = np.argsort(-npsh, kind="stable")
    target = cavitation_free_head(npsh, head, stages) * (1 - DROP / stages)
    place = _last_above(head[order], target)
    if place is None:
        return None
    pair = order[[place + 1, place]]
    return float(np.interp(target, head[pair], npsh[pair]))


def _last_above(head: Floats, target: float) -> int | None:
    above = np.flatnonzero(head > target * (1 + 1e-12))
    return int(above[-1]) if len(above) and above[-1] < len(head) - 1 else None


def _checked_npsh3(drop: Drop, stages: int, flow_limit: float) -> tuple[float, float]:
    """NPSH3 and the flow at which it holds."""
    value = npsh3(drop.npsh, drop.head, stages) if len(drop.head) >= 3 else None
    if value is None:
        raise NoAnswer(tr("The head never falls by 3 %. Lower the inlet pressure further."))
    order = np.argsort(-drop.npsh, kind="stable")
    # The readings down to the first one past the drop; after it the flow may break down.
    counted = order[: int(np.sum(drop.npsh > value)) + 1]
    flow = float(np.median(drop.flow[counted]))
    moves = np.sort(np.abs(drop.flow[counted] - flow))
    wander = float(moves[-1 - int(MOST_SPIKES * len(moves))]) / max(flow, 1e-12)
    if wander > flow_limit / 100:
        raise NoAnswer(
            tr(
                "The flow was not held: it moves by {moved}, and {limit} is permitted.",
                moved=amount(100 * wander, "pct", 2),
                limit=amount(flow_limit, "pct"),
            )
        )
    first, second, third = drop.head[order[:3]]
    if second < first * (1 - DROP / stages / 2) and third < first * (1 - DROP / stages):
        raise NoAnswer(tr("The head falls from the first reading on, so its cavitation-free level is unknown."))
    return value, flow


def npsh_at(points: Sequence[NpshPoint], flow_m3h: Floats) -> Floats:
    """Through the points by shape-preserving cubics; NaN beyond 2 % past the first and the last."""
    flows, place = np.unique([round(point.flow_m3h, 9) for point in points], return_inverse=True)
    values = np.bincount(place, [point.npsh3_m for point in points]) / np.bincount(place)
    near = (flow_m3h >= 0.98 * flows[0]) & (flow_m3h <= 1.02 * flows[-1])
    inside = np.clip(flow_m3h, flows[0], flows[-1])
    if len(flows) < 3:
        return np.where(near, np.interp(inside, flows, values), np.nan)
    from scipy.interpolate import PchipInterpolator

    return np.where(near, PchipInterpolator(flows, values)(inside), np.nan)


def analyse(case: Case, findings: Findings) -> NpshResult:
    stages = case.sheet.pump.stages
    flow_limit = measurement_limits(case.sheet.guarantee, "fluctuation")["flow"]
    if stages > 1:
        findings.assume(tr("NPSH3 is taken at a drop of 3 % of one stage's head, all stages being alike."))
    tests = []
    for drop in case.drops:
        try:
            value, flow = _checked_npsh3(drop, stages, flow_limit)
        except NoAnswer as why:
            message = tr('Drop test "{name}" gives no NPSH3. {reason}', name=quoted(drop.name), reason=why.reason)
            findings.warning("no-npsh3", message, int(drop.lines[0]))
            value, flow = None, float(np.median(drop.flow))
        level = cavitation_free_head(drop.npsh, drop.head, stages)
        readings = zip(drop.lines.tolist(), drop.npsh.tolist(), drop.head.tolist(), strict=True)
        tests.append(
            DropTest(
                name=drop.name,
                flow_m3h=flow * 3600,
                test_speed_rpm=drop.test_speed,
                reference_head_m=level,
                dropped_head_m=level * (1 - DROP / stages),
                npsh3_m=value,
                readings=tuple(DropReading(line=line, npsh_m=npsh, head_m=head) for line, npsh, head in readings),
            )
        )
    points = [NpshPoint(flow_m3h=test.flow_m3h, npsh3_m=test.npsh3_m) for test in tests if test.npsh3_m is not None]
    curve = []
    if len(points) > 1:
        flows = np.linspace(min(p.flow_m3h for p in points), max(p.flow_m3h for p in points), 31)
        curve = [NpshPoint(flow_m3h=q, npsh3_m=value) for q, value in zip(flows, npsh_at(points, flows), strict=True)]
    return NpshResult(
        speed_exponent=case.sheet.npsh.speed_exponent, points=tuple(points), curve=tuple(curve), tests=tuple(tests)
    )
