"""NPSH3 between the flows of the tests, and near them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.hydraulics.arrays import Floats

NEAR = 0.05  # a test speaks for flows within this share of its own
WIDEST_BRACKET = 0.25  # of NPSH3; a figure from a wider one would be made up
_SAME_FLOW = 0.01  # tests this close are repeats
_SHORTEST_CHORD = 0.5  # of the way that it is extended; a shorter one mostly extends its errors


@dataclass(frozen=True)
class Known:
    """What is known of NPSH3 at one flow, in m³/h and m."""

    flow: float
    value: float | None
    at_least: float | None
    at_most: float


def merged(tests: Sequence[Known]) -> list[Known]:
    """The tests by rising flow, with repeats made one."""
    groups: list[list[Known]] = []
    for test in sorted(tests, key=lambda one: one.flow):
        if groups and test.flow <= groups[-1][0].flow * (1 + _SAME_FLOW):
            groups[-1].append(test)
        else:
            groups.append([test])
    return [_of_repeats(group) for group in groups]


def _of_repeats(tests: Sequence[Known]) -> Known:
    if len(tests) == 1:
        return tests[0]
    values = [test.value for test in tests if test.value is not None]
    floors = [test.at_least for test in tests if test.at_least is not None]
    flow, at_most = sum(test.flow for test in tests) / len(tests), min(test.at_most for test in tests)
    if not floors:
        return Known(flow, None, None, at_most)
    # Where repeats contradict each other, the truth may lie with either.
    if max(floors) > at_most:
        bounds = min(*floors, at_most), max(test.at_most for test in tests if test.at_least is not None)
    else:
        bounds = max(floors), at_most
    return Known(flow, float(np.clip(np.mean(values), *bounds)) if values else None, *bounds)


def values_at(tests: Sequence[Known], flows: Floats) -> Floats:
    """NPSH3 at these flows, by shape-preserving cubics through merged tests. Past the outer ones, theirs hold."""
    known, values = np.array([(test.flow, test.value) for test in tests if test.value is not None]).T
    inside = np.clip(flows, known[0], known[-1])
    if len(known) < 3:
        return np.asarray(np.interp(inside, known, values))
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(known, values)(inside))


def between(tests: Sequence[Known], flow: float) -> Known | None:
    """What the merged tests on either side of `flow` show of NPSH3 there.

    NPSH3 bends upwards over flow, so it lies under their chord and over the extended chords of their neighbours.
    Where a neighbour shows a bend downwards, as at a part-load hump, it may lie on either side of the chord.
    """
    place = sum(test.flow < flow for test in tests)
    if not 0 < place < len(tests):
        return None
    left, right = tests[place - 1], tests[place]
    share = (flow - left.flow) / (right.flow - left.flow)
    chord_top = left.at_most + share * (right.at_most - left.at_most)
    from_left, from_right = _extended(left, tests[: place - 1][::-1], flow), _extended(right, tests[place + 1 :], flow)
    # A bulge dies away towards the test at the other end.
    sides = [(side, fade) for side, fade in ((from_left, 1 - share), (from_right, share)) if side is not None]
    at_most = chord_top + max([0.0, *((side - chord_top) * fade for side, fade in sides)])
    if left.at_least is None or right.at_least is None:
        return Known(flow, None, None, at_most)

    chord_foot = left.at_least + share * (right.at_least - left.at_least)
    floors = [side if side <= chord_foot else chord_foot - (side - chord_foot) * fade for side, fade in sides]
    floors += [near.at_least for near in nearby([left], flow) if near.at_least is not None]
    carried = right.at_least * (flow / right.flow) ** _steepness(left, right)
    if nearby([right], flow):
        floors.append(carried)
    if from_left is None:
        # NPSH3 may stay level for most of the way; and if the two tests are alike, its trough lies between them.
        floors.append(min(left.at_least, carried))
    at_least = float(np.clip(max(floors), 0, chord_foot))
    if left.value is None or right.value is None:
        return Known(flow, None, at_least, at_most)
    value = float(values_at(tests, np.array([flow]))[0])
    at_least, at_most = min(at_least, value), max(at_most, value)
    return Known(flow, value if at_most - at_least <= WIDEST_BRACKET * value else None, at_least, at_most)


def _extended(near: Known, beyond: Sequence[Known], flow: float) -> float | None:
    """The lowest that the chord from a test beyond `near`, through `near`, can be at `flow`."""
    way = abs(flow - near.flow)
    far = next((test for test in beyond if abs(test.flow - near.flow) >= _SHORTEST_CHORD * way), None)
    if far is None or near.at_least is None:
        return None
    return near.at_least + (near.at_least - far.at_most) * way / abs(near.flow - far.flow)


def _steepness(left: Known, right: Known) -> float:
    """The power of the flow with which NPSH3 rises: 2, unless the tests show more."""
    if min(left.flow, left.at_most, right.at_most) <= 0:
        return 2.0
    return max(2.0, math.log(right.at_most / left.at_most) / math.log(right.flow / left.flow))


def nearby(tests: Sequence[Known], flow: float) -> list[Known]:
    """The tests near `flow`, the nearest first, with their bounds widened by what Q² would move them."""
    near = [test for test in tests if test.flow > 0 and abs(test.flow - flow) <= NEAR * flow * (1 + 1e-9)]
    widened = []
    for test in sorted(near, key=lambda one: abs(one.flow - flow)):
        move = abs((flow / test.flow) ** 2 - 1)
        at_least = None if test.at_least is None else test.at_least * (1 - move)
        widened.append(Known(test.flow, test.value, at_least, test.at_most * (1 + move)))
    return widened
