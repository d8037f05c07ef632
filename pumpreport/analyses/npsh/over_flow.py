"""NPSH3 between the flows of the tests, and near them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.hydraulics.arrays import Floats

NEAR = 0.05  # a test speaks for flows within this share of its own
_SAME_FLOW = 0.01  # tests this close are repeats


@dataclass(frozen=True)
class Known:
    """What is known of NPSH3 at one flow, in m³/h and m."""

    flow: float
    value: float | None
    at_least: float | None
    at_most: float


def merged(tests: Sequence[Known]) -> list[Known]:
    """By rising flow, with repeats made one."""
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
    """Through the values of merged tests, by shape-preserving cubics. Past the outer ones, theirs hold."""
    known, values = np.array([(test.flow, test.value) for test in tests if test.value is not None]).T
    inside = np.clip(flows, known[0], known[-1])
    if len(known) < 3:
        return np.asarray(np.interp(inside, known, values))
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(known, values)(inside))


def between(tests: Sequence[Known], flow: float) -> Known | None:
    """From the merged tests on either side of `flow`."""
    place = sum(test.flow < flow for test in tests)
    if not 0 < place < len(tests):
        return None
    left, right = tests[place - 1], tests[place]
    share = (flow - left.flow) / (right.flow - left.flow)

    def blend(first: float, second: float) -> float:
        return first + share * (second - first)

    at_most = blend(left.at_most, right.at_most)
    if left.value is None or right.value is None or left.at_least is None or right.at_least is None:
        # NPSH3 bends upwards over flow, so it lies under the line between two upper bounds.
        return Known(flow, None, None, at_most)
    value = float(values_at(tests, np.array([flow]))[0])
    bow = value - blend(left.value, right.value)
    return Known(flow, value, blend(left.at_least, right.at_least) + bow, at_most + bow)


def nearby(tests: Sequence[Known], flow: float) -> list[Known]:
    """The tests near `flow`, the nearest first, with their bounds widened by what Q² would move them."""
    near = [test for test in tests if test.flow > 0 and abs(test.flow - flow) <= NEAR * flow * (1 + 1e-9)]
    widened = []
    for test in sorted(near, key=lambda one: abs(one.flow - flow)):
        move = abs((flow / test.flow) ** 2 - 1)
        at_least = None if test.at_least is None else test.at_least * (1 - move)
        widened.append(Known(test.flow, test.value, at_least, test.at_most * (1 + move)))
    return widened
