"""Measurement uncertainty at 95 % confidence, in per cent of the reading."""

import math

import numpy as np

from pumpreport.hydraulics.arrays import Floats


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
