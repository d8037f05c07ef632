"""Splits a drop file into its tests, and tells whether it is a log."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.steady.spikes import lasting
from pumpreport.ingest.table import Table
from pumpreport.reduction.drop_readings import MOST_TYPED
from pumpreport.reduction.grouping import filled_down

_FLOOR = 1e-3  # of the largest value: keeps the series positive, since falls are compared as ratios
TURN = 1.2  # NPSH that comes back by this factor has been raised; noise and breakdown move it less
OTHER_FLOW = 0.05
_RAISED_FLOW = 1.08  # from the first quarter of a test to the third: more than any permitted drift
FULL_TEST = 5  # readings
_MOSTLY = 0.7
_BLOCKS = 60  # in which a rise of the flow shows through a log's noise


def severity(flow: Floats, npsh: Floats) -> Floats:
    """NPSH/Q², which falls as the flow is raised."""
    return np.asarray(npsh / np.maximum(flow / max(flow.max(), 1e-12), 0.1) ** 2)


def flow_is_raised(flow: Floats) -> bool:
    """Whether a test raises the flow at a fixed suction level, rather than holding it."""
    if len(flow) < 4:
        return False
    first, second, third, _ = (float(np.median(part)) for part in np.array_split(flow, 4))
    return third > _RAISED_FLOW * first and first * 1.01 < second < third / 1.01


def _descents(values: Floats) -> list[tuple[int, int]]:
    """The top and the bottom of each fall."""
    found, top, bottom, falling = [], 0, 0, True
    series = np.maximum(values, _FLOOR * values.max()).tolist()
    for row, value in enumerate(series):
        if falling and value <= series[bottom]:
            bottom = row
        elif falling and value > TURN * series[bottom]:
            found.append((top, bottom))
            top, falling = row, False
        elif not falling and value >= series[top]:
            top = row
        elif not falling and value * TURN < series[top]:
            bottom, falling = row, True
    return [(high, low) for high, low in [*found, *([(top, bottom)] if falling else [])] if low > high]


def is_drop_log(table: Table, usable: Indices, flow: Floats, npsh: Floats) -> bool:
    """Whether a test of the file has more readings than anyone types. It decides for the whole file."""
    return any(len(rows) > MOST_TYPED for rows in tests_of(table, usable, flow, npsh, is_log=True).values())


def tests_of(table: Table, usable: Indices, flow: Floats, npsh: Floats, is_log: bool) -> dict[str, Indices]:
    """The rows of each test, by its name."""
    names = table.labels.get("run")
    if not len(usable):
        return {}
    if names is not None and len(pd.unique(names)) < len(names):
        tests = pd.Series(usable).groupby(filled_down(names)[usable], sort=False)
        return {str(name): rows.to_numpy() for name, rows in tests}
    flow, npsh = flow[usable], npsh[usable]
    parts = split_tests(lasting(flow), lasting(npsh)) if is_log else split_tests(flow, npsh)
    return {str(number): usable[part] for number, part in enumerate(parts, 1)}


def split_tests(flow: Floats, npsh: Floats) -> list[Indices]:
    """A new test begins where NPSH has been raised, and falls again at another flow or in full."""
    rows = np.arange(len(flow))
    blocks = np.array([np.median(part) for part in np.array_split(flow, min(len(flow), _BLOCKS))])
    if len(flow) > 1 and np.mean(blocks[1:] > 1.005 * blocks[:-1]) > _MOSTLY:
        values = severity(flow, npsh)
    elif len(flow) > 2 and np.mean(np.diff(npsh) > 0) > _MOSTLY:  # listed from the lowest NPSH up
        return [len(flow) - 1 - test[::-1] for test in reversed(split_tests(flow[::-1], npsh[::-1]))]
    else:
        values = npsh
    starts = []
    for (top, bottom), (next_top, next_bottom) in pairwise(_descents(values)):
        before, after = np.median(flow[top : bottom + 1]), np.median(flow[next_top : next_bottom + 1])
        in_full = min(bottom - top, next_bottom - next_top) + 1 >= FULL_TEST
        leg = flow[next_top : next_bottom + 1]
        moved = abs(after - before) > OTHER_FLOW * abs(before)
        if moved and not flow_is_raised(leg):
            # NPSH may have been raised before the flow was set anew.
            starts.append(next_top + int(np.argmax(np.abs(leg - after) <= np.abs(leg - before))))
        elif moved or (in_full and values[next_top] > values[bottom - 1]):  # else one fall goes on past a slip
            starts.append(next_top)
    return np.split(rows, starts)
