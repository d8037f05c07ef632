"""The course of the head as NPSH falls: its steps, their noise, and the cavitation-free level."""

from dataclasses import dataclass

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.steady.channel import SIGMA_PER_MEDIAN, Channel
from pumpreport.hydraulics.steady.spikes import SPIKE, despiked
from pumpreport.reduction.drop_readings import DROP

_BIN = 0.015  # of NPSH: narrow beside any knee, so that a mean does not cut the corner
_MOST_BINS = 120
_THIN = 0.25  # of the readings in the bins about it
_ABOUT = 6  # bins on either side
_LEAST_NPSH = 0.05  # m; bins are geometric, and a gauge may read zero
_TREND = 3  # standard errors; the test is repeated at each step, so two would stop it by chance
FREE = 1.5  # times NPSH/Q² at the drop, or at the end of a test: above it, cavitation takes next to no head


@dataclass(frozen=True)
class DropCourse:
    """The steps of a drop test from the highest NPSH down: typed readings, or a log's means at like NPSH."""

    npsh: Floats
    head: Floats
    count: Floats
    step_of_reading: Indices
    is_log: bool

    def mean(self, values: Floats) -> Floats:
        """Each step's mean of a quantity that is given for each reading."""
        return np.asarray(np.bincount(self.step_of_reading, values) / self.count)


@dataclass(frozen=True)
class Level:
    """The cavitation-free head."""

    head: float
    count: float  # of the readings that give it
    noise: float  # the standard deviation of one reading


def course_of(npsh: Floats, head: Floats, is_log: bool) -> DropCourse:
    """The steps of readings that come in any order."""
    if is_log:
        depth = np.log(max(npsh.max(), _LEAST_NPSH) / np.maximum(npsh, _LEAST_NPSH))
        step = np.unique(depth // max(_BIN, depth.max() / _MOST_BINS), return_inverse=True)[1]
        step = _without_thin_bins(step, depth)
        # The last reading may be the only one in breakdown.
        head = np.append(despiked(Channel(head, DROP / SPIKE, 0))[0][:-1], head[-1])
    else:
        step = np.argsort(np.lexsort((-head, -npsh)))
    count = np.bincount(step).astype(float)
    return DropCourse(np.bincount(step, npsh) / count, np.bincount(step, head) / count, count, step, is_log)


def _without_thin_bins(step: Indices, depth: Floats) -> Indices:
    """The few readings on the way from one hold to the next narrow nothing, so they join the nearer hold."""
    count = np.bincount(step)
    thick = [
        place
        for place, own in enumerate(count)
        if own >= _THIN * min(count[max(place - _ABOUT, 0) : place + 1].max(), count[place : place + _ABOUT + 1].max())
    ]
    centres = (np.bincount(step, depth) / count)[thick]
    nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, np.bincount(step, depth) / count)
    return np.asarray(nearest[step])


def never_rising(head: Floats, count: Floats) -> Floats:
    """Monotone regression."""
    from scipy.optimize import isotonic_regression

    return np.asarray(isotonic_regression(head, weights=count, increasing=False).x)


def _noise(course: DropCourse, drop: float) -> float:
    """From the steps before the knee: how far each lies from the line through its neighbours."""
    start = np.median(course.head[: max(3, len(course.head) // 4)])
    before = 1 + int(np.flatnonzero(course.head >= start - abs(start) * drop / 2)[-1])
    npsh, head, count = course.npsh[:before], course.head[:before], course.count[:before]
    if before < 3:
        return 0.0
    span = npsh[:-2] - npsh[2:]
    share = np.divide(npsh[1:-1] - npsh[2:], span, out=np.full(len(span), 0.5), where=span > 0)
    misses = np.abs(head[1:-1] - share * head[:-2] - (1 - share) * head[2:])
    misses /= np.sqrt(1 / count[1:-1] + share**2 / count[:-2] + (1 - share) ** 2 / count[2:])
    return SIGMA_PER_MEDIAN * float(np.median(misses))


def _starts_with_a_slip(head: Floats, drop: float) -> bool:
    """The first reading stands alone, and the next three agree."""
    if len(head) < 6:
        return False
    return bool(abs(head[0] - head[1]) > max(8 * np.ptp(head[1:4]), abs(head[1]) * drop / 6))


def level_with_rising_flow(course: DropCourse, drop: float) -> Level:
    """The cavitation-free head of a test that raises the flow.

    At low flows a trend is the curve's error and no cavitation, so the level is the median of all that are clear.
    """
    clear = max(int(np.sum(course.npsh > FREE * course.npsh[-1])), 1)
    return Level(float(np.median(course.head[:clear])), float(course.count[:clear].sum()), _noise(course, drop))


def level_of(course: DropCourse, drop: float) -> Level:
    """The mean at the highest NPSH, as far as no trend shows. `drop` is the share of the head that counts."""
    noise = _noise(course, drop)
    first = int(not course.is_log and _starts_with_a_slip(course.head, drop))
    npsh, head, count = course.npsh[first:], course.head[first:], course.count[first:]
    x, y, total = npsh - npsh[0], head - head[0], np.cumsum(count)
    covariance = np.cumsum(count * x * y) - np.cumsum(count * x) * np.cumsum(count * y) / total
    variance = np.maximum(np.cumsum(count * x * x) - np.cumsum(count * x) ** 2 / total, 0)
    trend = np.abs(covariance) > (_TREND * noise + 1e-9 * abs(head[0])) * np.sqrt(variance) + 1e-15
    level_steps = int(np.argmax(trend)) if trend.any() else len(head)
    # A trend begins before it shows, so only the upper half of that stretch counts.
    used = 1 + int(np.searchsorted(total, total[level_steps - 1] / 2))
    return Level(float(np.average(head[:used], weights=count[:used])), float(total[used - 1]), noise)
