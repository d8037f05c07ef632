"""Measurement uncertainty at 95 % confidence, in per cent of the reading."""

import math
from statistics import NormalDist

import numpy as np

from pumpreport.hydraulics.arrays import Floats

_MANY = 1000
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
    return float(100 * _student(count - 1) * np.std(readings, ddof=1) / (mean * math.sqrt(count)))


def _student(freedom: int) -> float:
    """SciPy is slow to load, so a long hold takes the series in 1/ν (Abramowitz and Stegun, 26.7.5).

    >>> from scipy.special import stdtrit
    >>> bool(abs(_student(_MANY) - stdtrit(_MANY, 0.975)) < 1e-11)
    True
    """
    if freedom >= _MANY:
        z = NormalDist().inv_cdf(0.975)
        terms = ((z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96, (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384)
        return z + sum(term / freedom**power for power, term in enumerate(terms, 1))
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def combined(*parts: float | None) -> float | None:
    """The root sum of squares of the parts that are known.

    >>> combined(3, None, 4)
    5.0
    """
    known = [part for part in parts if part is not None]
    return math.hypot(*known) if known else None
