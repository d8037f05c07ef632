"""Which rows of a drop file make up which test, and which of them are on the way down."""

from itertools import pairwise

import numpy as np
import pandas as pd

from pumpreport.base import limits
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest.table import Table
from pumpreport.reduction.drop_readings import MOST_TYPED
from pumpreport.reduction.grouping import filled_down

_SCATTER_ROWS = 30  # the rows before the lowest one, from which its scatter is estimated
_FLOOR = 1e-3  # of the largest value: keeps the series positive, since falls are compared as ratios
_TURN = 1.2  # NPSH that comes back by this factor has been raised; noise and breakdown move it less
_OTHER_FLOW = 0.05
_RAISED_FLOW = 1.08  # from the first quarter of a test to the third: more than any permitted drift
_SAME_SETTING = 0.03  # of the flow
_CHOKED = 0.02  # of NPSH/Q²: once the flow chokes, only its scatter is left
_FULL_TEST = 5  # readings
_MOSTLY = 0.7
_LOSING = 1 / 3  # of the drop


def _smoothed(values: Floats) -> Floats:
    if len(values) <= MOST_TYPED:
        return values
    return np.asarray(pd.Series(values).rolling(5, center=True, min_periods=1).median().to_numpy())


def _severity(flow: Floats, npsh: Floats) -> Floats:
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
        elif falling and value > _TURN * series[bottom]:
            found.append((top, bottom))
            top, falling = row, False
        elif not falling and value >= series[top]:
            top = row
        elif not falling and value * _TURN < series[top]:
            bottom, falling = row, True
    return [(high, low) for high, low in [*found, *([(top, bottom)] if falling else [])] if low > high]


def tests_of(table: Table, usable: Indices, flow: Floats, npsh: Floats) -> dict[str, Indices]:
    """The rows of each test, by its name."""
    names = table.labels.get("run")
    if not len(usable):
        return {}
    if names is None or len(pd.unique(names)) == len(names):
        parts = split_tests(flow[usable], npsh[usable])
        if len(parts) <= limits.RUNS:
            return {str(number): usable[part] for number, part in enumerate(parts, 1)}
    else:
        names = filled_down(names)[usable]
        if len(pd.unique(names)) <= limits.RUNS:
            return {str(name): usable[names == name] for name in pd.unique(names)}
    raise limits.too_large(tr("The number of drop tests"), limits.RUNS)


def split_tests(flow: Floats, npsh: Floats) -> list[Indices]:
    """A new test begins where NPSH has been raised, and falls again at another flow or in full."""
    rows = np.arange(len(flow))
    blocks = np.array([np.median(part) for part in np.array_split(flow, min(len(flow), MOST_TYPED))])
    if len(flow) > 1 and np.mean(blocks[1:] > 1.005 * blocks[:-1]) > _MOSTLY:
        values = _smoothed(_severity(flow, npsh))
    elif len(flow) > 2 and np.mean(np.diff(npsh) > 0) > _MOSTLY:  # listed from the lowest NPSH up
        return [len(flow) - 1 - test[::-1] for test in reversed(split_tests(flow[::-1], npsh[::-1]))]
    else:
        values = _smoothed(npsh)
    starts = []
    for (top, bottom), (next_top, next_bottom) in pairwise(_descents(values)):
        before, after = np.median(flow[top : bottom + 1]), np.median(flow[next_top : next_bottom + 1])
        in_full = min(bottom - top, next_bottom - next_top) + 1 >= _FULL_TEST
        leg = flow[next_top : next_bottom + 1]
        moved = abs(after - before) > _OTHER_FLOW * abs(before)
        if moved and not flow_is_raised(leg):
            # NPSH may have been raised before the flow was set anew.
            starts.append(next_top + int(np.argmax(np.abs(leg - after) <= np.abs(leg - before))))
        elif moved or (in_full and values[next_top] > values[bottom - 1]):  # else one fall goes on past a slip
            starts.append(next_top)
    return np.split(rows, starts)


def way_down(flow: Floats, npsh: Floats) -> tuple[slice, bool]:
    """The rows of one test up to its lowest NPSH, and whether its flow is raised."""
    end = _end_of_fall(_severity(flow, npsh), _CHOKED)
    if flow_is_raised(flow[:end]):
        return slice(0, end), True
    end = _end_of_fall(npsh, 1e-9)
    if len(flow) <= MOST_TYPED:
        falls = np.argmax(npsh[:end]) < (end - 1) / 2 and end >= 3
        return slice(0, end if falls else len(flow)), False
    level = _smoothed(npsh)
    if level[:end].max() < _TURN * level.min():  # a log from the lowest NPSH up
        return slice(0, len(flow)), False
    return slice(_start_of_fall(flow[:end], npsh[:end]), end), False


def with_breakdown(down: slice, share_of_curve: Floats) -> slice:
    """A raised flow falls back in breakdown, as it does when the valve is closed; but then the head stays lost."""
    end = down.stop
    while end < len(share_of_curve) and share_of_curve[end] < share_of_curve[end - 1]:
        end += 1
    return slice(down.start, end)


def without_false_recovery(down: slice, npsh: Floats, loss: Floats) -> Indices:
    """The way down, with the typed rows after it that are no recovery. `loss` is of head, in drops.

    Such rows fall again and lose head, or have lost the head that seemed to hold at the lowest NPSH.
    """
    rows = np.arange(len(npsh))
    later = rows[down.stop :]
    if len(rows) > MOST_TYPED or not len(later):
        return rows[down]
    falls = np.split(later, 1 + np.flatnonzero(np.diff(npsh[later]) > 0))
    used = [rows[down], *(fall for fall in falls if loss[fall[-1]] - loss[fall[0]] > _LOSING)]
    if loss[down.stop - 1] < 1:
        used.append(later[loss[later] >= 1])
    return np.unique(np.concatenate(used))


def _end_of_fall(values: Floats, slack: float) -> int:
    """Once the flow breaks down, or the test is over, NPSH rises again. A log's last hold counts in full."""
    level = _smoothed(values)
    lowest = int(np.argmin(level))
    scatter = 0.0
    if len(values) > MOST_TYPED:
        scatter = 4 * float(np.median(np.abs(np.diff(values[max(lowest - _SCATTER_ROWS, 0) : lowest + 2]))))
    low = level <= level[lowest] + abs(level[lowest]) * slack + scatter + 1e-9
    return 1 + int(np.flatnonzero(low)[-1])


def _start_of_fall(flow: Floats, npsh: Floats) -> int:
    """A log may begin while NPSH is still being raised, or the flow being set."""
    level, flow = _smoothed(npsh), _smoothed(flow)
    high = np.flatnonzero(level >= level.max() - np.ptp(level) / 4)
    usual = np.median(flow[high[-1] :][:MOST_TYPED])
    unset = np.flatnonzero(
        np.abs(flow[: high[-1]] - usual) > _SAME_SETTING * abs(usual) + 3 * np.median(np.abs(np.diff(flow)))
    )
    # Single strays are noise; a setting lasts.
    lasting = unset[_FULL_TEST:][unset[_FULL_TEST:] - unset[:-_FULL_TEST] == _FULL_TEST]
    return max(int(high[0]), int(lasting.max(initial=-1)) + 1)
