"""The exponent of head or power in speed, from where the runs overlap in q/n."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.analyses.vortex.traces import RUN_OFFSET, Trace
from pumpreport.hydraulics.arrays import Floats, Values, roots
from pumpreport.parts.duty import Range

# By the friction-drive model and by the affinity laws. Real pumps lie between, and most near the second.
HEAD_LIMITS, POWER_LIMITS = (1.0, 2.0), (2.0, 3.0)
Z95 = 1.96
# The limits are soft, since friction's share changes with speed: each such step beyond is e times less likely.
_BEYOND_A_LIMIT = 0.05
# The share of a run's span over which its curve errs alike. A parabola's errors have a mean correlation of 1/3.
_ERRS_ALIKE = 0.22
_PLACES = 121


@dataclass(frozen=True)
class Exponent:
    """The figure that predictions use, and its 95 % range. Without overlapping speeds, that is the known limits."""

    value: float
    limits: Range
    measured_range: Range | None = None
    discord: float = 1.0  # how many times further the runs lie from one law than their errors explain; 1 at least

    @property
    def range(self) -> Range:
        return self.measured_range or self.limits

    @property
    def fitted(self) -> float | None:
        """The fitted exponent; None where the test cannot tell friction drive from the affinity laws."""
        low, high = self.range
        return None if low <= self.limits[0] and high >= self.limits[1] else self.value


def fit_exponent(traces: Sequence[Trace], assumed: float, limits: Range) -> Exponent:
    """Fits the exponent of speed. `assumed` took the slip out of the traces, and stands as far as they say nothing."""
    if not (found := _regression(traces, assumed)):
        return Exponent(assumed, limits)
    estimate, error, discord = found
    likeliest, (low, high) = _within_limits(estimate, error, limits)
    # The test's weight: nearly all once its error is under the spread of the limits, and as 1/error² beyond.
    trust = -math.expm1(-((limits[1] - limits[0]) ** 2) / 12 / error**2)
    value = min(max(assumed + trust * (likeliest - assumed), low), high)
    return Exponent(value, limits, (low, high), discord)


def _regression(traces: Sequence[Trace], assumed: float) -> tuple[float, float, float] | None:
    """The slope of log value on log speed at equal q/n, its standard error, and the runs' discord."""
    if len(traces) < 2:
        return None
    ends = np.sort([trace.places[[0, -1]] for trace in traces], axis=0)
    places = np.linspace(ends[1, 0], ends[-2, 1], _PLACES)
    values = np.array([trace.values(places) for trace in traces])
    shared = (values > 0) & (np.sum(values > 0, axis=0) > 1)
    values = np.where(shared, values, 1)
    own = np.array([trace.deviation(places) for trace in traces]) / values
    offset = RUN_OFFSET * np.array([trace.sensitivity(places) for trace in traces]) / values
    weights = shared / (own**2 + offset**2)

    def centred(rows: Floats) -> Floats:
        return np.asarray(rows - np.sum(weights * rows, axis=0) / np.maximum(weights.sum(axis=0), 1e-300))

    gaps = centred(np.array([trace.log_speeds(places) for trace in traces]))
    if np.max(np.abs(gaps[shared]), initial=0) < 1e-6:
        return None
    rises = centred(np.log(values) - assumed * np.log([[trace.speed] for trace in traces]))
    levers = weights * gaps / np.sum(weights * gaps**2)
    correction = float(np.sum(levers * rises))
    variance = float(np.sum(np.sum(levers * offset, axis=1) ** 2))
    for trace, moved in zip(traces, levers * own, strict=True):
        apart = (places[:, None] - places) / (_ERRS_ALIKE * np.ptp(trace.places))
        variance += float(moved @ np.exp(-(apart**2)) @ moved)
    freedom = shared.sum() - shared.any(axis=0).sum()
    discord = math.sqrt(max(float(np.sum(weights * (rises - correction * gaps) ** 2) / freedom), 1))
    return assumed + correction, discord * math.sqrt(variance), discord


def _within_limits(estimate: float, error: float, limits: Range) -> tuple[float, Range]:
    """The likeliest exponent and its likelihood-ratio range, which holds for a pump that is at a limit too."""

    def deviance(exponent: Values) -> Values:
        beyond = np.abs(exponent - np.clip(exponent, *limits))
        return ((exponent - estimate) / error) ** 2 + 2 * beyond / _BEYOND_A_LIMIT

    pull = error**2 / _BEYOND_A_LIMIT
    likeliest = float(np.clip(np.clip(estimate, *limits), estimate - pull, estimate + pull))

    def excess(exponent: Values) -> Values:
        return deviance(exponent) - deviance(likeliest) - Z95**2

    # The deviance rises at least as fast as its parabola, so each end lies within two errors.
    low, high = roots(excess, likeliest - 2 * error, likeliest), roots(excess, likeliest, likeliest + 2 * error)
    return likeliest, (low[0], high[-1])
