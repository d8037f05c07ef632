"""Measurement uncertainty at 95 % confidence, in per cent of the reading."""

import math

import numpy as np

from pumpreport.hydraulics.arrays import Floats

_MOST_CORRELATION = 0.9  # beyond it the estimate runs away, and what it sees is drift


def serial_factor(deviations: Floats, fitted_terms: int = 1) -> float:
    """How much more the mean of successive readings scatters than that of independent ones: √((1 + r)/(1 − r)).

    r is the correlation of each deviation with the next, corrected for the terms that were fitted to get them.

    >>> serial_factor(np.array([1.0, -1.0] * 10))
    1.0
    """
    if not (square := float(deviations @ deviations)) > 0:
        return 1.0
    correlation = float(deviations[1:] @ deviations[:-1]) / square
    correlation += (fitted_terms + (2 + fitted_terms) * correlation) / len(deviations)
    correlation = min(max(correlation, 0), _MOST_CORRELATION)
    return math.sqrt((1 + correlation) / (1 - correlation))


def random_uncertainty(readings: Floats) -> float | None:
    """100·t·s/(mean·√n), with Student's two-sided t. None for fewer than three readings or a mean of zero.

    >>> round(random_uncertainty(np.array([99.0, 100.0, 101.0])), 2)  # t = 4.303
    2.48
    """
    count = len(readings)
    if count < 3 or not (mean := abs(float(np.mean(readings)))) > 0:
        return None
    from scipy.special import stdtrit  # slow to load, and most tests have one reading a point

    return float(100 * stdtrit(count - 1, 0.975) * np.std(readings, ddof=1) / (mean * math.sqrt(count)))


def combined(*parts: float | None) -> float | None:
    """The root sum of squares of the parts that are known.

    >>> combined(3, None, 4)
    5.0
    """
    known = [part for part in parts if part is not None]
    return math.hypot(*known) if known else None
