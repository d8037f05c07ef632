"""Array types, and searches along a curve that may have no root or several."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_EDGE = 1e-4  # of the range: a highest value so near to an end is the end, and no peak
Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
# A float or an array of floats: the formulas take either, and give the same back.
Values: TypeAlias = Any
Curve: TypeAlias = Callable[[Values], Values]

_STEPS = np.linspace(0, 1, 401)


def roots(curve: Curve, lowest: float, highest: float) -> list[float]:
    """Every place between the bounds where `curve` crosses zero, in ascending order.

    >>> [round(x, 9) for x in roots(lambda x: (x - 1) * (x - 2), 0, 5)]
    [1.0, 2.0]
    """
    x = lowest + (highest - lowest) * _STEPS
    y = np.array(curve(x), dtype=float)
    # A root at the very end of the range must not be lost to rounding.
    y[np.abs(y) <= 1e-11 * np.nanmax(np.abs(y), initial=0)] = 0
    found = [float(at) for at in x[y == 0]]
    for index in np.flatnonzero(y[:-1] * y[1:] < 0):
        fine = x[index] + (x[index + 1] - x[index]) * _STEPS
        values = curve(fine)
        order = slice(None) if y[index] < 0 else slice(None, None, -1)
        found.append(float(np.interp(0, values[order], fine[order])))
    return sorted(found)


def peak(curve: Curve, lowest: float, highest: float) -> float | None:
    """Where `curve` is highest; None if that is at a bound or where it ends, since it may well rise further.

    >>> round(peak(lambda x: x * (3 - x), 0, 5), 5)
    1.5
    """
    left, right = lowest, highest
    for _ in range(3):
        x = left + (right - left) * _STEPS
        best = int(np.argmax(np.nan_to_num(curve(x), nan=-np.inf)))
        left, right = x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)]
    edge = _EDGE * (highest - lowest)
    around = x[best] + np.array([-edge, edge])
    inside = lowest < around[0] and around[1] < highest and np.isfinite(curve(around)).all()
    return float(x[best]) if inside else None


def optional(value: Values, scale: float = 1.0) -> float | None:
    """The value times `scale` as a plain float; None for None and NaN."""
    return None if value is None or not math.isfinite(value) else float(value * scale)


def scaled_range(ends: tuple[float, float] | None, scale: float | None) -> tuple[float, float] | None:
    """The range with both ends times `scale`; None if either is None."""
    return None if ends is None or scale is None else (float(ends[0] * scale), float(ends[1] * scale))
