"""Least-squares polynomials over flow."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from pumpreport.hydraulics.arrays import Curve, Floats, Values

DEGREES = (2, 3, 4)
FEWEST_FLOWS = DEGREES[0] + 1  # for a curve
# A higher degree must cut the leave-one-out error to this share, or it only follows the noise.
_WORTH_A_DEGREE = 0.9


@dataclass(frozen=True)
class Fit:
    """A polynomial in flow/scale, because powers of an unscaled flow in m³/s vanish for small pumps."""

    coefficients: Floats  # constant first
    scale: float
    flows: Floats
    residuals: Floats  # measured minus fitted
    leave_one_out_error: float | None

    @property
    def degree(self) -> int:
        return len(self.coefficients) - 1

    def __call__(self, flow: Values) -> Values:
        return polynomial.polyval(flow / self.scale, self.coefficients)

    def within_its_points(self) -> Curve:
        """The same curve, but NaN beyond the flows that it was fitted to."""
        lowest, highest = self.flows.min() - 1e-9 * self.scale, self.flows.max() + 1e-9 * self.scale
        return lambda flow: np.where((flow >= lowest) & (flow <= highest), self(flow), np.nan)[()]

    def miss(self, flow: Values) -> Values:
        """How far the measured points on either side of `flow` lie from the fit."""
        flows, place = np.unique(self.flows, return_inverse=True)
        return np.interp(flow, flows, np.bincount(place, self.residuals) / np.bincount(place))


def distinct_flows(flow: Floats) -> int:
    """How many different flows there are; those within 1 % of the largest from each other count as one."""
    count, last, step = 0, -np.inf, 0.01 * np.max(np.abs(flow), initial=0)
    for value in np.sort(flow):
        if value > last + step:
            count, last = count + 1, value
    return count


def least_squares(x: Floats, values: Floats, degree: int) -> tuple[Floats, Floats, Floats]:
    """Fits a polynomial in x: its coefficients, residuals, and one minus each point's leverage."""
    q, r = np.linalg.qr(np.vander(x, degree + 1, increasing=True))
    projection = q.T @ values
    return np.linalg.solve(r, projection), values - q @ projection, np.maximum(1 - (q * q).sum(axis=1), 1e-12)


def fit_curve(flow: Floats, values: Floats, degree: int | None = None) -> Fit:
    """The fit of the given degree, or of the degree from 2 to 4 with the least leave-one-out error.

    >>> fit_curve(np.arange(5.0), 60 - np.arange(5.0) ** 2).coefficients.round(6) + 0
    array([ 60.,   0., -16.])
    """
    distinct = distinct_flows(flow)
    if distinct <= (degree or DEGREES[0]):
        raise ValueError(f"{distinct} different flows are too few for a fit of degree {degree or DEGREES[0]}")
    scale = float(np.max(np.abs(flow)))
    candidates = [degree] if degree else [d for d in DEGREES if d == DEGREES[0] or d <= distinct - 2]
    rounding = 1e-9 * float(np.max(np.abs(values)))
    best: Fit | None = None
    for candidate in candidates:
        coefficients, residuals, freedom = least_squares(flow / scale, values, candidate)
        error = float(np.sqrt(np.mean((residuals / freedom) ** 2))) if distinct > candidate + 1 else None
        if best is None or (error or 0) < _WORTH_A_DEGREE * (best.leave_one_out_error or 0) - rounding:
            best = Fit(coefficients, scale, flow, residuals, error)
    assert best is not None
    return best
