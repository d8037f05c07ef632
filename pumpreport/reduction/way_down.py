"""Which readings of one drop test are on its way down, and which have an NPSH that the pump cannot have run at."""

from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Indices, Mask
from pumpreport.hydraulics.steady.spikes import lasting
from pumpreport.reduction.descents import FULL_TEST, TURN, flow_is_raised, severity

_LEAP = 2  # no suction valve moves NPSH by this factor from one sample to the next, and back
_SAME_SETTING = 0.03  # repeats of one setting, of flow or of NPSH, differ by less
_FOLLOWS = 0.5  # of the drop: a head so far under the next ones bears its NPSH out
_LOSING = 1 / 3  # of the drop
_SAMPLES = 60  # of a log: enough for a level


def dropouts(npsh: Floats) -> Mask:
    """The samples of a log between a leap down and a leap back to where the test was."""
    lost = np.zeros(len(npsh), dtype=bool)
    low, high = np.minimum(npsh[:-1], npsh[1:]), np.maximum(npsh[:-1], npsh[1:])
    leaps = 1 + np.flatnonzero(high > _LEAP * low)
    for first, after in pairwise(leaps.tolist()):
        before = npsh[first - 1]
        lost[first:after] |= _LEAP * npsh[first:after].max() < before and abs(npsh[after] / before - 1) < TURN - 1
    return lost


def slips(npsh: Floats, loss: Floats) -> Mask:
    """Typed readings far down in the midst of a fall, whose head does not follow. `loss` is in drops."""
    slipped = np.zeros(len(npsh), dtype=bool)
    for row in range(len(npsh) - 2):
        own, following, next_but_one = npsh[row : row + 3]
        in_a_fall = npsh[row - 1] > following if row else own == npsh.min()
        out_of_turn = in_a_fall and following > next_but_one > (1 + _SAME_SETTING) * own
        slipped[row] = out_of_turn and loss[row] < loss[row + 1 : row + 3].max() + _FOLLOWS
    return slipped


def typed_way_down(flow: Floats, npsh: Floats, loss: Floats) -> tuple[Indices, bool]:
    """The rows on the way down, and whether the flow is raised. `loss` is of head, in drops.

    Rows after the lowest NPSH count if they fall again and lose head, or have lost the head that seemed to hold there.
    """
    rows = np.arange(len(npsh))
    end = _end_of_fall(severity(flow, npsh))
    if flow_is_raised(flow[:end]):
        return rows[:end], True
    end = _end_of_fall(npsh)
    falls_first = np.argmax(npsh[:end]) < (end - 1) / 2 and end >= 3
    if not falls_first or end == len(rows):
        return rows, False
    later = rows[end:]
    falls = np.split(later, 1 + np.flatnonzero(np.diff(npsh[later]) > 0))
    used = [rows[:end], *(fall for fall in falls if loss[fall[-1]] - loss[fall[0]] > _LOSING)]
    if loss[end - 1] < 1:
        used.append(later[loss[later] >= 1])
    return np.unique(np.concatenate(used)), False


def logged_way_down(flow: Floats, npsh: Floats) -> tuple[Indices, bool]:
    """The samples on the way down, and whether the flow is raised."""
    rows = np.arange(len(npsh))
    end = _end_of_fall(lasting(severity(flow, npsh)))
    if flow_is_raised(flow[:end]):
        return rows[:end], True
    level = lasting(npsh)
    end = _end_of_fall(level)
    if level[:end].max() < TURN * level.min():  # from the lowest NPSH up
        return rows, False
    return rows[_start_of_fall(lasting(flow[:end]), level[:end]) : end], False


def with_breakdown(down: Indices, share_of_curve: Floats) -> Indices:
    """The way down of a raised flow, with the rows after it in which the flow falls back and the head falls further."""
    end = len(down)
    while end < len(share_of_curve) and share_of_curve[end] < share_of_curve[end - 1]:
        end += 1
    return np.arange(end)


def _end_of_fall(values: Floats) -> int:
    """The row after the last one at the lowest value."""
    return 1 + int(np.flatnonzero(values <= values.min() + 1e-9)[-1])


def _start_of_fall(flow: Floats, npsh: Floats) -> int:
    """The first sample after NPSH has been raised and the flow has been set."""
    high = np.flatnonzero(npsh >= npsh.max() - np.ptp(npsh) / 4)
    usual = np.median(flow[high[-1] :][:_SAMPLES])
    scatter = 3 * np.median(np.abs(np.diff(flow, prepend=flow[0])))
    unset = np.flatnonzero(np.abs(flow[: high[-1]] - usual) > _SAME_SETTING * abs(usual) + scatter)
    # Single samples are noise; a setting lasts.
    settings = unset[FULL_TEST:][unset[FULL_TEST:] - unset[:-FULL_TEST] == FULL_TEST]
    return max(int(high[0]), int(settings.max(initial=-1)) + 1)
