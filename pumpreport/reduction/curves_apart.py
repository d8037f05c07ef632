"""Whether points are of several curves: by their speeds, or by sweeps that do not agree."""

from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.shape import shape_of

# Of the highest head. One pump repeats itself within this, up or down; it is also the finest grade's whole tolerance.
APART = 0.03
# A motor slips by less from one point to the next, and a drive is set in larger steps.
SPEED_STEP = 0.03
_SWEPT = 0.3  # of the highest flow: the least that a curve spans, and that the flow goes back for a new sweep
_FEWEST_IN_A_SWEEP = 4  # fewer may be points taken in no order, with too much curve between them to compare
_SAME_FLOW = 0.02
_MOST_COMPARED = 20


def are_curves(flows: Sequence[Floats], fewest: int = 3) -> bool:
    """Whether each set of flows makes a curve, over much the same range as the widest."""
    if len(flows) < 2 or not all(_is_curve(flow, fewest) for flow in flows):
        return False
    widest = max(flows, key=lambda flow: float(np.ptp(flow)))
    return all(_overlap(flow, widest) for flow in flows)


def _is_curve(flow: Floats, fewest: int) -> bool:
    return len(flow) >= fewest and distinct_flows(flow) >= fewest and bool(np.ptp(flow) > _SWEPT * flow.max())


def _overlap(flow: Floats, other: Floats) -> bool:
    shared = min(flow.max(), other.max()) - max(flow.min(), other.min())
    return bool(shared > min(np.ptp(flow), np.ptp(other)) / 2)


def widest_distance(flow: Floats, head: Floats, parts: Sequence[Indices]) -> float:
    """How far apart the curves of these sets of points lie, as a share of the highest head."""
    pairs = [(a, b) for a, b in combinations(parts[:_MOST_COMPARED], 2) if _overlap(flow[a], flow[b])]
    if not pairs:
        return 0.0
    # Chords would cut a bend, the more so the fewer points a sweep has. Residuals from one curve have no bend.
    every = np.concatenate(parts)
    residual, top = head - shape_of(flow[every], head[every])(flow), np.abs(head[every]).max()
    return max(_distance(flow, residual, *pair) for pair in pairs) / top if top else 0.0


def _distance(flow: Floats, head: Floats, first: Indices, second: Indices) -> float:
    """The gap between two sweeps, each read at the other's flows. It is taken by halves, since two curves may cross."""
    flows, gaps = [], []
    for own, other, sign in ((first, second, 1), (second, first, -1)):
        other = other[np.argsort(flow[other])]
        inside = own[(flow[own] >= flow[other[0]]) & (flow[own] <= flow[other[-1]])]
        flows.append(flow[inside])
        gaps.append(sign * (head[inside] - np.interp(flow[inside], flow[other], head[other])))
    by_flow = np.concatenate(gaps)[np.argsort(np.concatenate(flows))]
    if len(by_flow) < _FEWEST_IN_A_SWEEP:
        return 0.0
    return float(np.mean([abs(np.median(half)) for half in np.array_split(by_flow, 2)]))


def by_speed(flow: Floats, speed: Floats, used: Mask, fewest: int) -> list[Indices]:
    """The points of each speed in the file's order; all as one unless two speeds or more have a curve each."""
    points = np.flatnonzero(used & (speed > 0))
    points = points[np.argsort(speed[points])]
    levels = np.split(points, np.flatnonzero(np.diff(np.log(speed[points])) > SPEED_STEP) + 1)
    levels = sorted((level for level in levels if _is_curve(flow[level], fewest)), key=np.min)
    if not are_curves([flow[level] / speed[level] for level in levels], fewest):
        return [np.arange(len(flow))]
    # Excluded points, and strays that make no curve, go with the nearest speed.
    speeds = np.array([np.median(speed[level]) for level in levels])
    level_of = np.abs(speed[:, None] - speeds).argmin(axis=1)
    for number, level in enumerate(levels):
        level_of[level] = number
    return [np.flatnonzero(level_of == number) for number in range(len(levels))]


def second_curve(flow: Floats, head: Floats) -> int | None:
    """The point at which a sweep begins that does not lie on the earlier ones."""
    sweeps = [sweep for sweep in _sweeps(flow) if _is_curve(flow[sweep], _FEWEST_IN_A_SWEEP)][:_MOST_COMPARED]
    for count in range(2, len(sweeps) + 1):
        if widest_distance(flow, head, sweeps[:count]) > APART:
            return int(sweeps[count - 1][0])
    # Two curves in a table that is sorted by flow take turns.
    odd = np.arange(1, len(flow), 2)
    in_pairs = _is_curve(flow[odd], _FEWEST_IN_A_SWEEP) and np.all(
        np.abs(flow[odd] - flow[odd - 1]) < _SAME_FLOW * flow.max()
    )
    return 1 if in_pairs and np.median(np.abs(head[odd] - head[odd - 1])) > APART * head.max() else None


def _sweeps(flow: Floats) -> list[Indices]:
    """A sweep ends at its furthest flow, once the flow has gone well back from there."""
    step, starts = _SWEPT * np.ptp(flow), [0]
    direction, furthest, point = 0.0, 0, 0
    while (point := point + 1) < len(flow):
        if not direction:
            if abs(flow[point] - flow[starts[-1]]) > step:
                direction, furthest = np.sign(flow[point] - flow[starts[-1]]), point
        elif direction * (flow[point] - flow[furthest]) > 0:
            furthest = point
        elif direction * (flow[furthest] - flow[point]) > step:
            direction, point = 0.0, furthest + 1
            starts.append(point)
    return [np.arange(start, stop) for start, stop in pairwise([*starts, len(flow)])]
