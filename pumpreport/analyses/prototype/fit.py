"""The component method's constants from a model test, and the others that fit its points as well.

About a given flow without shock the equation is nearly linear in its constants. So that flow is scanned,
and at each one the constants come from a few linear fits, each made about the answer of the last.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pumpreport.analyses.prototype.component import Factors, Losses
from pumpreport.analyses.prototype.nonnegative_fits import LinearFits
from pumpreport.hydraulics.arrays import Floats, Values

# The flow without shock is sought between these multiples of the best flow; no blade is set further off.
_SOUGHT = (0.5, 2.0)
_SCAN = 21  # flows in one scan, so that the next is ten times as fine
_SCANS = 6  # to a millionth of the flow, for points without scatter
_ROUNDS = 8  # of linear fits; most settle in four
_SETTLED = 1e-6  # as a share of the input
_DIFFERENCE = 1e-7  # the step of a numerical derivative
_ROUNDED = 1e-4  # no efficiency is read more closely
_PIN = 100  # a hundredth of the range then weighs as much as all the scatter
_OVERSHOOT = 1.01  # a linear fit lands near the limit of the squared error, and not on it


@dataclass(frozen=True)
class LossFit:
    """The points of one run, and what is to be found from them."""

    start: Losses  # the given constants, about the given flow without shock or else the best flow
    free: list[str]
    finds_flow: bool
    flow: Floats
    head: Floats
    efficiency: Floats

    def best(self) -> Losses:
        """The least-squares constants, none negative."""
        flows = self._first_scan()
        for _ in range(_SCANS if self.finds_flow else 0):
            errors = self._errors(flows, self._fitted(flows))
            flows = np.linspace(*_around(flows, errors == errors.min()), _SCAN)
        middle = flows[[len(flows) // 2]]
        return self._one(middle[0], self._fitted(middle)[0])

    def freed_if_contradicted(self, best_flow: float) -> "LossFit | None":
        """The fit that finds the flow without shock itself, if the given one fits worse than chance allows at 99 %."""
        freed = replace(self, start=replace(self.start, optimum_flow=best_flow), finds_flow=True)
        return (
            freed
            if self._error(self.best()) > freed._limit(freed.best(), 0.99) + _ROUNDED**2 * len(self.flow)
            else None
        )

    def _error(self, losses: Losses) -> float:
        return float(np.sum((losses.efficiency(self.flow, self.head) - self.efficiency) ** 2))

    def _limit(self, best: Losses, confidence: float) -> float:
        """The largest squared error of constants that fit as well as the best ones."""
        from scipy.special import stdtrit

        # A constant that rests at zero has followed none of the scatter.
        freedom = len(self.flow) - sum(getattr(best, name) > 0 for name in self.free) - self.finds_flow
        return float(self._error(best) * (1 + stdtrit(freedom, (1 + confidence) / 2) ** 2 / freedom))

    def rivals(self, best: Losses, factors: Factors, flows: Floats, heads: Floats) -> Losses:
        """The constants that fit as well at 95 %, and give the least and the most η_p/η_m at each of these places.

        Each field is a column, with a row for each set of constants. The limit is that of the profile likelihood
        (Bates and Watts, Nonlinear Regression Analysis, chapter 6).
        """
        limit = self._limit(best, 0.95)
        allowed = self._allowed_flows(best.optimum_flow, limit)
        row, place, side = (one.ravel() for one in np.meshgrid(range(len(allowed)), range(len(flows)), (-1, 1)))
        shock_free, shares = allowed[row], self._fitted(allowed)[row]

        def aim(trial: Floats) -> Values:
            return side[:, None] * self._losses(shock_free, trial).ratio(
                flows[place, None], heads[place, None], factors
            )

        kept = shares
        for _ in range(_ROUNDS):
            shares = _linear(partial(self._misses, shock_free), shares).farthest(_slopes(aim, shares)[:, 0], limit)
            fits = self._errors(shock_free, shares) <= _OVERSHOOT * limit
            kept = np.where(fits[:, None] & (aim(shares) > aim(kept)), shares, kept)
        return self._losses(shock_free, kept)

    def central(self, rivals: Losses, factors: Factors, flow: float, head: float) -> Losses:
        """The best constants of those that give the middle of the rivals' η_p/η_m at this place.

        Where the losses can stand in for each other, the very best fit mostly has one at zero, and the least
        noise throws it from one end of the range to the other.
        """
        ratios, shock_free = rivals.ratio(flow, head, factors), np.unique(rivals.optimum_flow)
        shares = self._fitted(shock_free)
        middle, width = (ratios.min() + ratios.max()) / 2, max(np.ptp(ratios), _SETTLED)
        weight = _PIN * np.sqrt(self._errors(shock_free, shares).min()) / width

        def misses(trial: Floats) -> Values:
            off_middle = self._losses(shock_free, trial).ratio(flow, head, factors) - middle
            return np.concatenate([self._misses(shock_free, trial), weight * off_middle], axis=-1)

        for _ in range(_ROUNDS):
            shares = _linear(misses, shares).best()
        row = np.sum(misses(shares) ** 2, axis=-1).argmin()
        return self._one(shock_free[row], shares[row])

    def _first_scan(self) -> Values:
        return self.start.optimum_flow * (np.linspace(*_SOUGHT, _SCAN) if self.finds_flow else np.ones(1))

    def _allowed_flows(self, best: float, limit: float) -> Floats:
        """Flows without shock, across all those about which the points can be fitted within `limit`."""
        flows = np.union1d(self._first_scan(), best)
        for _ in range(_SCANS):
            fits = (self._errors(flows, self._fitted(flows)) <= limit) | (flows == best)
            allowed = flows[fits]
            if fits.sum() >= len(flows) - 2:  # only the two ends are left outside
                break
            # Closer together at the ends, where the range of the step-up changes fastest.
            low, high = _around(flows, fits)
            flows = np.union1d(low + (high - low) * np.sin(np.linspace(0, math.pi / 2, _SCAN)) ** 2, best)
        return np.asarray(allowed)

    def _units(self) -> Floats:
        """In these each constant is about the share of the input that it takes, so the fit is the same at any size."""
        q, h = self.flow.mean(), self.head.mean()
        return np.array([{"mechanical": q, "leakage": q / math.sqrt(h)}.get(name, h / q**2) for name in self.free])

    def _losses(self, shock_free: Floats, shares: Floats) -> Losses:
        values = shares * self._units()
        columns: dict[str, Values] = {name: values[..., [index]] for index, name in enumerate(self.free)}
        return replace(self.start, optimum_flow=shock_free[:, None], **columns)

    def _one(self, shock_free: float, shares: Floats) -> Losses:
        values = (shares * self._units()).tolist()
        return replace(self.start, optimum_flow=float(shock_free), **dict(zip(self.free, values, strict=True)))

    def _misses(self, shock_free: Floats, shares: Floats) -> Values:
        return self._losses(shock_free, shares).efficiency(self.flow, self.head) - self.efficiency

    def _errors(self, shock_free: Floats, shares: Floats) -> Values:
        return np.sum(self._misses(shock_free, shares) ** 2, axis=-1)

    def _fitted(self, shock_free: Floats) -> Floats:
        """The best constants about each of these flows."""
        shares = np.zeros((len(shock_free), len(self.free)))
        for _ in range(2 * _ROUNDS if self.free else 0):  # from no loss at all, the way is longer
            shares, last = _linear(partial(self._misses, shock_free), shares).best(), shares
            if np.abs(shares - last).max() < _SETTLED:
                break
        return shares


def _linear(misses: Callable[[Floats], Values], shares: Floats) -> LinearFits:
    """The fits that stand for `misses` near these shares."""
    slopes = _slopes(misses, shares)
    return LinearFits(slopes, np.einsum("fpi,fi->fp", slopes, shares) - misses(shares))


def _slopes(function: Callable[[Floats], Values], shares: Floats) -> Floats:
    """Its derivatives by each share, along a new last axis."""
    stepped = shares + _DIFFERENCE * np.eye(shares.shape[-1])[:, None]
    return np.asarray(np.moveaxis(function(stepped) - function(shares), 0, -1) / _DIFFERENCE)


def _around(flows: Floats, chosen: Values) -> tuple[float, float]:
    """The flows just outside the chosen ones."""
    places = np.flatnonzero(chosen)
    return flows[max(places[0] - 1, 0)], flows[min(places[-1] + 1, len(flows) - 1)]
