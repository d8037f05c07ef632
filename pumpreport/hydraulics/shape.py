"""What measured points say of the curve through them: its likeliest course, and how far they leave it open.

A pump's curve is taken as a parabola, plus a smooth bend of unknown size, plus a droop at shut-off and a plunge at
run-out that may or may not be there; the points add scatter of unknown size. Every combination of sizes is weighed
by how well it explains the points (Gaussian-process regression: Rasmussen and Williams 2006, sections 2.7 and 5.4).
So the curve follows a saddle that precise points show, and smooths the same zigzag among scattered ones.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from pumpreport.hydraulics.arrays import Floats, Values

# Each size, as a share of the curve's highest value, with the odds that a test has it before its points are seen.
# tests/simulation/tables.py holds these to the figures in docs/accuracy.md.
_BENDS = {0.0: 2, 0.003: 2, 0.01: 2, 0.03: 1.5, 0.1: 0.7}
_DROOPS = {0.0: 3, 0.06: 1}
_RUNOUTS = {(0.0, 0.0): 4, (0.05, 0.0): 1, (0.25, 0.0): 1, (0.1, 0.3): 0.03}  # a plunge, and a vertical end
# As a share of each reading.
_SCATTERS = {0.0001: 1, 0.0004: 1, 0.001: 2, 0.002: 3, 0.004: 3, 0.008: 3, 0.016: 3, 0.035: 0.4, 0.1: 0.03}
# As shares of the highest flow: the widths of a saddle and of a broad bend, and how far the ends' effects reach in.
_WIDTHS = (0.18, 0.7)
_END_REACH = 0.075
_VERTICAL_REACH = 0.02
_ORDINARY_SLOPE = 1.5  # of the highest value over the highest flow; a steep pump has it at run-out
# Readings so near in flow, and three times that in value, are of one valve setting and share most of their error.
_ONE_SETTING, _SHARED = 0.01, 0.8
# Beyond so many points, neighbours are averaged: the work grows with the cube of their number.
_MOST_NODES = 40
_DRAWN = 241


@dataclass(frozen=True)
class Shape:
    """A curve sampled over the measured flows, with one standard deviation of what the points leave open."""

    flows: Floats
    values: Floats
    deviation: Floats
    gap_deviation: Floats  # the part that is due to the distance between points, and not to their scatter
    noise_scale: Floats  # what `scatter` is a share of, over the highest value; large where the curve is steep
    scatter: float  # of one reading, as a share of it

    def __call__(self, flow: Values) -> Values:
        return np.interp(flow, self.flows, self.values)


def shape_of(flow: Floats, values: Floats, span: tuple[float, float] | None = None) -> Shape:
    """Two different flows give a line. The curve is sampled over `span`, by default the range of those flows.

    >>> flow = np.array([0.0, 2, 4, 5, 6, 8, 10])
    >>> round(float(shape_of(flow, 60 - flow**2 / 4)(7)), 3)
    47.75
    """
    ends = span or (flow.min(), flow.max())
    top, height = max(np.abs(ends)), float(np.max(np.abs(values))) or 1.0
    x, y, counts = _nodes(flow / top, values / height)
    drawn = np.union1d(np.linspace(min(ends) / top, max(ends) / top, _DRAWN), x)
    noise = _noise_scale(x, y)
    mean, variance, scatter = _posterior(x, y, _whitening(x, y, noise / np.sqrt(counts)), drawn)
    at_points = np.interp(drawn, x, np.interp(x, drawn, variance))
    gap_variance = np.maximum(variance - at_points, 0)
    deviation, gap_deviation = np.sqrt([variance, gap_variance]) * height
    return Shape(drawn * top, mean * height, deviation, gap_deviation, np.interp(drawn, x, noise), scatter)


def _nodes(x: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """The points by rising flow, and how many each stands for."""
    order = np.argsort(x, kind="stable")
    if len(x) <= _MOST_NODES:
        # Equal flows are set a hair apart, so that each may have its own head on a vertical end.
        return x[order] - 1e-12 * np.arange(len(x))[::-1], y[order], np.ones(len(x))
    bins = np.round((x - x.min()) * (_MOST_NODES - 1) / np.ptp(x))
    _, place, counts = np.unique(bins, return_inverse=True, return_counts=True)
    return np.bincount(place, x) / counts, np.bincount(place, y) / counts, counts.astype(float)


def _terms(x: Floats) -> int:
    """Of the trend: a parabola, or a line through two flows."""
    return min(3, len(np.unique(x.round(2))))


def _noise_scale(x: Floats, y: Floats) -> Floats:
    """What a point's scatter is a share of: √(y² + (dy/dx·x)²), since its flow is measured too.

    The slope is the steepest chord to another point, so a pump that chokes has little weight where it does. Only near
    points can show more than an ordinary slope. No gauge is exact near zero.
    """
    apart = np.abs(x[:, None] - x)
    chords = np.abs(y[:, None] - y) / np.hypot(apart, _ONE_SETTING)
    slope = np.maximum(np.minimum(chords, _ORDINARY_SLOPE), chords * np.exp(-apart / _END_REACH)).max(axis=1)
    return np.asarray(np.maximum(np.hypot(y, slope * x), 0.3))


def _whitening(x: Floats, y: Floats, noise: Floats) -> Floats:
    """The matrix that makes the points' errors independent and of equal size."""
    distance = np.hypot(x[:, None] - x, (y[:, None] - y) / 3) / _ONE_SETTING
    correlation = _SHARED * np.exp(-(distance**2) / 2) + (1 - _SHARED) * np.eye(len(x))
    return np.asarray(np.linalg.inv(np.linalg.cholesky(correlation)) / noise)


def _matern(one: Floats, other: Floats, width: float) -> Floats:
    """The correlation of a twice differentiable curve (ν = 5/2)."""
    distance = np.sqrt(5) * np.abs(one[:, None] - other[None, :]) / width
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))


def _envelopes(x: Floats) -> Floats:
    """How much of each part acts at each flow: the bend at each width, the droop, the plunge and the vertical end."""
    ends = [np.exp(-np.abs(x) / _END_REACH), np.exp((x - 1) / _END_REACH), np.exp((x - 1) / _VERTICAL_REACH)]
    return np.array([*(np.ones_like(x) for _ in _WIDTHS), *ends])


def _parts(one: Floats, other: Floats) -> Floats:
    """The covariance of each part of unit size. On a vertical end, head hardly depends on flow."""
    near_an_end = _matern(one, other, 3 * _END_REACH)
    vertical = (_matern(one, other, _VERTICAL_REACH) + (one[:, None] == other[None, :])) / 2
    correlations = np.array([*(_matern(one, other, width) for width in _WIDTHS), near_an_end, near_an_end, vertical])
    return np.asarray(_envelopes(one)[:, :, None] * correlations * _envelopes(other)[:, None, :])


def _hypotheses() -> tuple[Floats, Floats]:
    """The variance of each part under each hypothesis, and its odds."""
    sizes, odds = [], []
    for width, bend, droop, runout in product(range(len(_WIDTHS)), _BENDS, _DROOPS, _RUNOUTS):
        sizes.append([*(bend * (place == width) for place in range(len(_WIDTHS))), droop, *runout])
        odds.append(_BENDS[bend] * _DROOPS[droop] * _RUNOUTS[runout])
    return np.array(sizes) ** 2, np.array(odds)


_VARIANCES, _ODDS = _hypotheses()


def _posterior(x: Floats, y: Floats, whiten: Floats, drawn: Floats) -> tuple[Floats, Floats, float]:
    """The mean and the variance at `drawn` over all hypotheses, and the scatter."""
    # In units of each point's noise. `trend` gives the least-squares parabola at `drawn`; `free` spans the rest.
    terms = _terms(x)
    basis = whiten @ np.vander(x, terms)
    trend = np.vander(drawn, terms) @ np.linalg.pinv(basis)
    free = np.linalg.svd(basis)[0][:, terms:]
    among = whiten @ _parts(x, x) @ whiten.T
    across = _parts(drawn, x) @ whiten.T
    # Of the parabola's error at `drawn`: its variance, and its covariance with what the parabola leaves of the points.
    error = _envelopes(drawn) ** 2 - 2 * np.sum(across * trend, axis=2) + np.sum((trend @ among) * trend, axis=2)
    shared = (across - trend @ among) @ free

    strengths, modes = np.linalg.eigh(np.tensordot(_VARIANCES, free.T @ among @ free, 1))
    scatters = np.array(list(_SCATTERS))
    spread = np.maximum(strengths, 0)[:, None, :] + scatters[None, :, None] ** 2
    seen = ((whiten @ y) @ free @ modes)[:, None, :]
    evidence = -0.5 * np.sum(seen**2 / spread + np.log(spread), axis=2)
    weights = np.exp(evidence - evidence.max()) * np.outer(_ODDS, list(_SCATTERS.values()))
    weights /= weights.sum()

    reach = (np.tensordot(_VARIANCES, shared, 1) @ modes).transpose(0, 2, 1)
    bends = (seen / spread) @ reach
    bend = np.tensordot(weights, bends, 2)
    open_before = weights.sum(axis=1) @ _VARIANCES @ error + weights.sum(axis=0) @ scatters**2 * np.sum(
        trend**2, axis=1
    )
    explained = np.tensordot(np.sum(weights[:, :, None] / spread, axis=1), reach**2, 2)
    between = np.tensordot(weights, bends**2, 2) - bend**2
    scatter = float(np.exp(weights.sum(axis=0) @ np.log(scatters)))
    return trend @ (whiten @ y) + bend, np.maximum(open_before - explained + between, 0), scatter
