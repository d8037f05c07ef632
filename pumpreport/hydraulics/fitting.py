"""Least-squares polynomials over flow, and the points that lie far from them."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.polynomial import polynomial

from pumpreport.hydraulics.arrays import Curve, Floats, Values

DEGREES = (2, 3, 4)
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


def _least_squares(x: Floats, values: Floats, degree: int) -> tuple[Floats, Floats, Floats]:
    """Coefficients, residuals, and one minus each point's leverage."""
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
        coefficients, residuals, freedom = _least_squares(flow / scale, values, candidate)
        error = float(np.sqrt(np.mean((residuals / freedom) ** 2))) if distinct > candidate + 1 else None
        if best is None or (error or 0) < _WORTH_A_DEGREE * (best.leave_one_out_error or 0) - rounding:
            best = Fit(coefficients, scale, flow, residuals, error)
    assert best is not None
    return best


def find_outliers(flow: Floats, values: Floats) -> dict[int, float]:
    """The index of each point far from the curve that the others define, with its distance from that curve.

    The worst point is set aside, up to a quarter of them, so that two outliers do not hide each other.
    A distance counts from 2 % of the largest value. At either end it counts from 8 % of the curve's value
    there, because real curves droop near shut-off and plunge at run-out.
    """
    kept = np.arange(len(flow))
    suspects: dict[int, float] = {}
    outliers: dict[int, float] = {}
    for _ in range(min(10, max(1, len(flow) // 4))):
        worst = _worst_point(flow[kept] / np.max(np.abs(flow)), values[kept])
        if worst is None:
            break
        place, distance, significant = worst
        index = int(kept[place])
        kept = np.delete(kept, place)
        suspects[index] = distance
        if significant:
            outliers = dict(suspects)
    if not outliers:
        return {}
    others = np.delete(np.arange(len(flow)), list(outliers))
    curve = fit_curve(flow[others], values[others])
    distances = {index: float(values[index] - curve(flow[index])) for index in sorted(outliers)}
    shape = _in_a_row(flow, distances)
    floor = 0.02 * np.max(np.abs(values[others]))
    return {
        index: distance
        for index, distance in distances.items()
        if abs(distance) > floor
        and index not in shape
        and (flow.min() < flow[index] < flow.max() or abs(distance) > 0.08 * abs(curve(flow[index])))
    }


def _in_a_row(flow: Floats, distances: dict[int, float]) -> set[int]:
    """Three neighbours or more on one side are the shape of the curve, such as a saddle."""
    rows = groupby(np.argsort(flow).tolist(), key=lambda index: np.sign(distances.get(index, 0)))
    return {index for side, row in rows if side and len(members := list(row)) >= 3 for index in members}


def _worst_point(x: Floats, values: Floats) -> tuple[int, float, bool] | None:
    """The point whose removal leaves the best fit, its distance, and whether chance is ruled out."""
    best: tuple[float, int, float, bool] | None = None
    distinct = distinct_flows(x)
    for degree in DEGREES:
        spare = len(x) - degree - 2
        if spare < (2 if degree == DEGREES[0] else 3) or distinct < degree + 3:
            break
        _, residuals, freedom = _least_squares(x, values, degree)
        gains = residuals**2 / freedom
        place = int(np.argmax(gains))
        variance = max(float(residuals @ residuals - gains[place]), 0) / spare
        if best is None or variance < 0.5 * best[0]:
            # Follows Student's t at a two-sided 0.1 %, from above, without loading scipy for every job.
            critical = 4 + 110 / spare**2
            significant = bool(gains[place] > critical**2 * variance)
            best = (variance, place, float(residuals[place] / freedom[place]), significant)
    return best and best[1:]
