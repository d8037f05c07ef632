"""Where the head has fallen by 3 %, and how closely the readings bracket that place."""

import math
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.npsh.course import DropCourse, Level, course_of, level_of, never_rising
from pumpreport.hydraulics.arrays import Floats
from pumpreport.reduction.drop_readings import DROP, MOST_TYPED

_COVERAGE = 1.645  # standard errors, for 95 % on one side: a verdict rests on one bound alone
_POOLED_COVERAGE = 2.2  # where the best of many stretches is taken
_STRAIGHT = 2  # up to this many times the drop, a straight line follows a knee; a deeper reading is in breakdown
_STRONGEST_BEND = 3  # the power with which the loss of head grows on the way into breakdown
_LEVEL_REACH = 0.85  # a level must hold down to this share of the highest NPSH


@dataclass(frozen=True)
class Crossing:
    """What one course shows. A bound is None where the readings set none."""

    level: float
    npsh3: float | None
    at_least: float | None
    at_most: float
    last_held: int  # the last step before the drop
    level_is_known: bool


def npsh3(npsh: Floats, head: Floats, stages: int = 1) -> float | None:
    """Where head has fallen for good by 3 % of one stage's, between the two readings that straddle it.

    >>> round(npsh3(np.array([9.0, 7, 4, 3]), np.array([100.0, 100, 99, 95])), 6)
    3.5
    """
    course = course_of(npsh, head, is_log=len(npsh) > MOST_TYPED)
    return crossing_of(course, level_of(course, DROP / stages), stages).npsh3


def crossing_of(course: DropCourse, level: Level, stages: int, doubt: float = 0.0) -> Crossing:
    """Finds where the head crosses the drop, with bounds.

    `doubt` is a share of the head by which the readings may be off, besides their noise.
    """
    drop = DROP / stages
    head = never_rising(course.head, course.count) if course.is_log else course.head
    # The loss of head, in drops: NPSH3 is where it reaches 1.
    unit = max(level.head * drop, 1e-12)
    loss, npsh = (level.head - head) / unit, course.npsh
    held = _last_held(loss, 1)
    blur = _COVERAGE * _standard_error(course, level, held) / unit + doubt / drop
    at_least = _bracket(npsh, loss, 1 + blur)[0]
    at_most = _bracket(npsh, loss, 1 - blur)[1]
    if course.is_log:
        fallen, holding = _bounds_on_average(course, level, unit, doubt / drop)
        at_least = max((bound for bound in (at_least, fallen) if bound is not None), default=None)
        at_most = min(at_most, holding)
    else:
        at_most = max(at_most, _before_a_dip(npsh, loss, held, 1 + blur))
    value = None
    if held == len(loss) - 1:
        at_least = None
    else:
        lowest, highest = _bracket(npsh, loss, 1)
        value = float(np.clip(_interpolated(npsh, loss, held), lowest, highest))
        at_most = max(at_most, value)
        at_least = None if at_least is None else min(at_least, value)
    return Crossing(level.head, value, at_least, at_most, held, _has_a_level(npsh, loss, blur))


def _last_held(loss: Floats, limit: float) -> int:
    return int(np.flatnonzero(loss < limit - 1e-9).max(initial=0))


def _standard_error(course: DropCourse, level: Level, held: int) -> float:
    """Of the difference between the level and the head at the crossing."""
    count = float(course.count[held : held + 2].mean())
    return level.noise * math.sqrt(1 / count + 1 / level.count)


def _bounds_on_average(course: DropCourse, level: Level, unit: float, doubt: float) -> tuple[float | None, float]:
    """From whole stretches of a log: where the mean head surely holds so does its start, and likewise for its end."""
    counts = np.append(0, np.cumsum(course.count))
    losses = np.append(0, np.cumsum(course.count * (level.head - course.head)))
    first, after = np.triu_indices(len(counts), 1)
    count = counts[after] - counts[first]
    loss = (losses[after] - losses[first]) / count / unit
    blur = _POOLED_COVERAGE * level.noise * np.sqrt(1 / count + 1 / level.count) / unit + doubt
    fallen, held = course.npsh[after[loss - blur > 1] - 1], course.npsh[first[loss + blur < 1]]
    return float(fallen.max()) if len(fallen) else None, float(held.min(initial=math.inf))


def _interpolated(npsh: Floats, loss: Floats, held: int) -> float:
    """Along a straight line; towards a reading in breakdown that would cut the knee, so along a power law."""
    bend = np.clip(loss[held + 1] / _STRAIGHT, 1, _STRONGEST_BEND)
    pair = loss[held : held + 2]
    straightened = np.where(pair > 0, np.abs(pair) ** (1 / bend), pair)
    return float(np.interp(1, straightened, npsh[held : held + 2]))


def _bracket(npsh: Floats, loss: Floats, limit: float) -> tuple[float | None, float]:
    """The lowest and highest NPSH at which the loss may reach `limit`.

    A curve that bends one way runs between its chord and the extensions of the chords on either side.
    """
    held = _last_held(loss, limit)
    if held == len(loss) - 1:
        return None, float(npsh[-1])
    above, below = float(npsh[held]), float(npsh[held + 1])

    def along(step: int) -> float | None:
        if step < 0 or step + 1 >= len(loss) or loss[step + 1] <= loss[step]:
            return None
        share = (limit - loss[step]) / (loss[step + 1] - loss[step])
        return float(np.clip(npsh[step] + share * (npsh[step + 1] - npsh[step]), below, above))

    before, chord, after = along(held - 1), along(held), along(held + 1)
    if chord is None:
        return below, above
    if after is None and loss[held + 1] > _STRAIGHT * limit:
        after = above  # nothing shows where in this step the head broke down
    sides = [side for side in (before, after) if side is not None]
    lowest = max([below, *(side for side in sides if side <= chord + 1e-9)])
    if len(sides) == 2 and min(sides) > chord:
        lowest = chord  # the curve flattens on both sides
    return min(lowest, chord), max([chord, *sides])


def _before_a_dip(npsh: Floats, loss: Floats, held: int, limit: float) -> float:
    """A head that falls and comes back is not proved, unless one reading fell and two or more then held."""
    dips = np.flatnonzero(loss[:held] > limit)
    if not len(dips) or (len(dips) == 1 and dips[0] < held - 1):
        return -math.inf
    return float(npsh[max(dips[0] - 1, 0)])


def _has_a_level(npsh: Floats, loss: Floats, blur: float) -> bool:
    if len(loss) < 3 or (loss[1] > 0.5 + blur and loss[2] > 1):
        return False
    near_the_top = float(np.interp(_LEVEL_REACH * npsh[0], npsh[::-1], loss[::-1]))
    return near_the_top <= 1 / 3 + blur
