"""Values of NPSH that the pump cannot have run at: slips of the hand, and dropouts of a gauge."""

from itertools import pairwise

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Mask
from pumpreport.reduction.drop_readings import MOST_TYPED

_LEAP = 2  # no suction valve moves NPSH by this factor from one sample to the next, and back
_USUAL_STEPS = 8  # a leap is also far beyond the noise
_RESUMED = 0.2  # of the NPSH before the leap
_OUT_OF_TURN = 1.03  # repeats of one setting differ by less
_FOLLOWS = 0.5  # of the drop: a head so far under the next ones bears its NPSH out


def dropouts(npsh: Floats) -> Mask:
    """No NPSH at all; in a log also a leap down, and back to where the test was."""
    lost = npsh <= 0
    if len(npsh) <= MOST_TYPED:
        return lost
    steps = np.abs(np.diff(npsh))
    low, high = np.minimum(npsh[:-1], npsh[1:]), np.maximum(npsh[:-1], npsh[1:])
    leaps = 1 + np.flatnonzero((high > _LEAP * low) & (steps > _USUAL_STEPS * np.median(steps)))
    for first, after in pairwise(leaps.tolist()):
        before = npsh[first - 1]
        if _LEAP * npsh[first:after].max() < before and abs(npsh[after] - before) < _RESUMED * before:
            lost[first:after] = True
    return lost


def slips(npsh: Floats, loss: Floats) -> Mask:
    """Typed readings far down in the midst of a fall, whose head does not follow. `loss` is in drops."""
    slipped = np.zeros(len(npsh), dtype=bool)
    if len(npsh) <= MOST_TYPED:
        for row in range(len(npsh) - 2):
            own, following, next_but_one = npsh[row : row + 3]
            in_a_fall = npsh[row - 1] > following if row else own == npsh.min()
            out_of_turn = in_a_fall and following > next_but_one > _OUT_OF_TURN * own
            slipped[row] = out_of_turn and loss[row] < loss[row + 1 : row + 3].max() + _FOLLOWS
    return slipped
