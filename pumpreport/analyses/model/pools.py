"""Pools the tests of a model by impeller diameter, without the odd ones."""

import statistics
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pumpreport.analyses.model.specimens import EXPONENTS, Specimen
from pumpreport.analyses.trim.laws import SMALLEST_CUT, SMALLEST_RATIO
from pumpreport.hydraulics.arrays import Floats

FLOWS = 21  # of each pooled curve
_MOST_DIAMETERS = 6  # as on a catalogue's page; a pump of any other diameter is carried to the nearest
_FEWEST_TO_OUTVOTE = 3
# Pumps of one model scatter by about this share. It counts as so many tests, which steadies the scatter of a few.
USUAL_SCATTER, _USUAL_WEIGHT = 0.012, 3
_ODD = 4  # standard deviations
_ODD_OVER = 0.25  # of its flows
# Beyond the classical law, a figure changes by up to this power of the diameter; by the second once its trend is known.
_BEYOND_CLASSICAL, _BEYOND_TREND = 1.5, 0.5
_SMALLEST_SHARE = 0.5  # of a curve's highest value; towards run-out a share of the head itself says little
_MAD_TO_DEVIATION = 1.4826
_TELLING = ("head_m", "power_kw", "input_power_kw")


@contextmanager
def gaps_allowed() -> Iterator[None]:
    """A flow that no test reaches gives NaN, which NumPy would warn of."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        yield


@dataclass(frozen=True, eq=False)
class Pool:
    """The tests of one diameter. `others` show how the curves change with the diameter, for tests beside it."""

    diameter: float | None
    members: Sequence[Specimen]
    others: Sequence["Pool"] = ()

    @cached_property
    def flows(self) -> Floats:
        """Over the range that at least half of the tests cover."""
        ends = np.array([one.flows[[0, -1]] * one.scale_to(self.diameter) for one in self.members])
        lowest, highest = statistics.median_low(ends[:, 0]), statistics.median_high(ends[:, 1])
        return np.linspace(lowest, highest, FLOWS)

    @cached_property
    def depth(self) -> float:
        """The mean of ln D over its tests."""
        return float(np.mean(np.log([one.test.diameter_mm or 1 for one in self.members])))

    def as_specimen(self) -> Specimen:
        test = self.members[0].test.model_copy(update={"diameter_mm": self.diameter})
        return Specimen(test, None, 1, self.flows, self.curves, np.empty((0, 2)))

    @cached_property
    def trends(self) -> dict[str, Floats]:
        """How each curve changes with ln D beyond the classical law, from the two nearest of the other pools."""
        here = np.log(self.diameter or 1)
        nearest = sorted(self.others, key=lambda pool: abs(pool.depth - here))[:2]
        if len(nearest) < 2:
            return dict.fromkeys(EXPONENTS, 0 * self.flows)
        first, second = (pool.as_specimen() for pool in nearest)
        trends = {}
        for key in EXPONENTS:
            step = first.read(key, self.flows, self.diameter) - second.read(key, self.flows, self.diameter)
            known = np.isfinite(step)
            held = np.interp(self.flows, self.flows[known], step[known]) if known.any() else 0 * self.flows
            trends[key] = held / (nearest[0].depth - nearest[1].depth)
        return trends

    def values_of(self, specimen: Specimen, key: str) -> Floats:
        """A test's curve at this pool's flows and diameter."""
        carried = specimen.read(key, self.flows, self.diameter)
        return np.asarray(carried + self.trends[key] * np.log(specimen.scale_to(self.diameter)))

    @cached_property
    def values(self) -> dict[str, Floats]:
        """For each curve, a row for each test."""
        return {key: np.array([self.values_of(one, key) for one in self.members]) for key in EXPONENTS}

    @cached_property
    def curves(self) -> dict[str, Floats]:
        """Each has the mean slope of the tests, at their median level. So it has no step where one test's flows end."""
        curves = {}
        for key, values in self.values.items():
            shape = np.nancumsum([0, *np.nanmean(np.diff(values), axis=0)])
            level = np.nanmedian(np.nanmean(values - shape, axis=1))
            curves[key] = np.where(np.isfinite(values).any(axis=0), shape + level, np.nan)
        curves["efficiency_pct"] = np.where(self.flows > 0, curves["efficiency_pct"], 0 * curves["efficiency_pct"])
        return curves

    def size(self, key: str) -> Floats:
        """What a deviation is a share of."""
        return np.asarray(np.maximum(self.curves[key], _SMALLEST_SHARE * np.nanmax(self.curves[key])))

    def deviations(self, key: str) -> Floats:
        return np.asarray((self.values[key] - self.curves[key]) / self.size(key))


def far_from_the_others(specimens: Sequence[Specimen]) -> list[Specimen]:
    """Those whose diameter no cut leads to from the usual one, as after a slip of the unit."""
    diameters = [one.test.diameter_mm for one in specimens if one.test.diameter_mm]
    usual = statistics.median_high(diameters) if diameters else None
    return [one for one in specimens if not SMALLEST_RATIO <= one.scale_to(usual) <= 1 / SMALLEST_RATIO]


def _nominal_diameters(diameters: Sequence[float]) -> list[float]:
    """Each tested diameter; or, of too many, the largest, the smallest and the commonest between them."""
    common = [diameter for diameter, _ in Counter(diameters).most_common()]

    def spaced(candidates: Sequence[float], apart: float) -> list[float]:
        chosen: list[float] = []
        for one in candidates:
            chosen += [one] if all(abs(np.log(one / other)) > apart for other in chosen) else []
        return sorted(chosen, reverse=True)

    if len(distinct := spaced(common, SMALLEST_CUT)) <= _MOST_DIAMETERS:
        return distinct
    return spaced([distinct[0], distinct[-1], *common], np.log(distinct[0] / distinct[-1]) / _MOST_DIAMETERS)


def _pooled(specimens: Sequence[Specimen]) -> list[Pool]:
    nominal = _nominal_diameters([one.test.diameter_mm for one in specimens if one.test.diameter_mm])
    members: dict[float | None, list[Specimen]] = {diameter: [] for diameter in nominal} or {None: []}
    for one in specimens:
        members[min(members, key=lambda diameter: abs(one.scale_to(diameter) - 1))].append(one)
    first = [Pool(diameter, own) for diameter, own in members.items()]
    trusted = [pool for pool in first if len(pool.members) >= _FEWEST_TO_OUTVOTE]
    return [Pool(pool.diameter, pool.members, trusted if len(trusted) > 1 else first) for pool in first]


def _is_off(deviations: Floats, limits: Floats | float) -> Floats:
    """For each row, whether a good part of it lies beyond the limits."""
    return np.asarray((np.abs(deviations) > limits).sum(axis=-1) > _ODD_OVER * np.isfinite(deviations).sum(axis=-1))


def _limits(pool: Pool, key: str) -> Floats:
    deviations = pool.deviations(key)
    spare = np.isfinite(deviations).sum(axis=0) - 1
    scatter = _MAD_TO_DEVIATION * np.nanmedian(np.abs(deviations), axis=0)
    variance = (_USUAL_WEIGHT * USUAL_SCATTER**2 + spare * scatter**2) / (_USUAL_WEIGHT + spare)
    # However alike the others are, a pump within twice the usual scatter is no odd one.
    return np.asarray(np.maximum(_ODD * np.sqrt(variance), 2 * USUAL_SCATTER))


def _odd_in(pool: Pool, trusted: Sequence[Pool]) -> Iterator[Specimen]:
    """A pool that is large enough judges its own tests. One or two are judged by the nearest pool that is."""
    if pool in trusted:
        is_odd = np.any([_is_off(pool.deviations(key), _limits(pool, key)) for key in _TELLING], axis=0)
        yield from (one for one, odd in zip(pool.members, is_odd, strict=True) if odd)
        return
    if not trusted:
        return
    judge = min(trusted, key=lambda other: abs(other.depth - pool.depth))
    unknown = (_BEYOND_TREND if len(trusted) > 1 else _BEYOND_CLASSICAL) * abs(judge.depth - pool.depth)
    for one in pool.members:
        off = ((judge.values_of(one, key) - judge.curves[key]) / judge.size(key) for key in _TELLING)
        if any(_is_off(own, _limits(judge, key) + unknown) for key, own in zip(_TELLING, off, strict=True)):
            yield one


def pool_by_diameter(specimens: Sequence[Specimen]) -> tuple[list[Pool], list[Specimen]]:
    """The pools, the largest diameter first, and the odd tests that are in none. All must be at one speed."""
    pools = _pooled(specimens)
    trusted = [pool for pool in pools if len(pool.members) >= _FEWEST_TO_OUTVOTE]
    odd = {one: None for pool in pools for one in _odd_in(pool, trusted)}
    rest = [one for one in specimens if one not in odd]
    return (_pooled(rest), list(odd)) if odd and rest else (pools, [])


def disagree(pool: Pool) -> bool:
    """Whether the pool's two tests lie so far apart that one is odd, though nothing tells which."""
    limit = _ODD * USUAL_SCATTER / np.sqrt(2)
    return len(pool.members) == 2 and any(_is_off(pool.deviations(key), limit).any() for key in _TELLING)
