"""What a data sheet shows of the pools: the curves with their scatter, NPSH3, and lines of equal efficiency."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from pumpreport.analyses.model.pools import Pool
from pumpreport.analyses.model.specimens import DENSITY, Specimen
from pumpreport.base.unit_factors import KW_PER_WATT, SECONDS_PER_HOUR
from pumpreport.hydraulics.arrays import Floats, optional
from pumpreport.hydraulics.pump import GRAVITY, hydraulic_power
from pumpreport.parts.duty import Duty, PredictedDuty
from pumpreport.parts.model import EfficiencyLine, ModelCurve, ModelTest
from pumpreport.parts.npsh import NpshPoint

_FEWEST_SPARE = 4  # tests beyond the first of each diameter; fewer show no scatter worth drawing
_RANGES = {"head_m": "head_range_m", "power_kw": "power_range_kw", "efficiency_pct": "efficiency_range_pct"}
_SAME_FLOW = 0.05  # of the highest flow, for drop tests
_WITHOUT_A_BEST_POINT = 0.7  # of the highest flow


def _figures(pool: Pool) -> dict[str, Floats]:
    """Efficiency follows from head and power wherever power is known, so that the three agree."""
    curves = dict(pool.curves)
    output = KW_PER_WATT * hydraulic_power(pool.flows / SECONDS_PER_HOUR, curves["head_m"], DENSITY, GRAVITY)
    curves["efficiency_pct"] = np.where(
        curves["power_kw"] > 0, 100 * output / curves["power_kw"], curves["efficiency_pct"]
    )
    return curves | {"overall_efficiency_pct": 100 * output / curves["input_power_kw"]}


def _efficiency(pool: Pool) -> Floats:
    figures = _figures(pool)
    return figures["efficiency_pct" if np.isfinite(figures["efficiency_pct"]).any() else "overall_efficiency_pct"]


def _best(pool: Pool) -> int:
    """The place of the best efficiency among the pool's flows."""
    if np.isfinite(efficiency := _efficiency(pool)).any():
        return int(np.nanargmax(efficiency))
    return int(np.abs(pool.flows - _WITHOUT_A_BEST_POINT * pool.flows[-1]).argmin())


def _half_ranges(pools: Sequence[Pool], key: str) -> list[Floats]:
    """For each pool, half of Student's 95 % interval for one more pump. All diameters share the scatter."""
    from scipy.special import stdtrit

    deviations = [pool.deviations(key) for pool in pools]
    counts = np.array([np.isfinite(own).sum(axis=0) for own in deviations])
    spare = np.maximum(counts - 1, 0).sum(axis=0)
    squares = sum(np.nansum((own - np.nanmean(own, axis=0)) ** 2, axis=0) for own in deviations)
    reach = np.where(spare >= _FEWEST_SPARE, stdtrit(spare, 0.975) * np.sqrt(squares / spare), np.nan)
    if (known := np.flatnonzero(np.isfinite(reach))).size:  # at the ends fewer tests reach, and the scatter is held
        reach = np.interp(np.arange(len(reach)), known, reach[known])
    # The median of n values has 1.57/n of their variance.
    return [
        reach * np.sqrt(1 + np.minimum(1.57 / count, 1)) * pool.size(key)
        for pool, count in zip(pools, counts, strict=True)
    ]


def _npsh(pool: Pool) -> tuple[NpshPoint, ...]:
    """The median of the drop tests at each flow. A cut leaves the eye as it is, so they are not carried by diameter."""
    rows = np.concatenate([one.npsh for one in pool.members])
    rows, points = rows[np.argsort(rows[:, 0])], []
    while len(rows):
        count = int(np.sum(rows[:, 0] <= rows[0, 0] + _SAME_FLOW * pool.flows[-1]))
        flow, npsh = np.median(rows[:count], axis=0)
        rows = rows[count:]
        points.append(NpshPoint(flow_m3h=flow, npsh3_m=npsh))
    return tuple(points)


def model_curves(pools: Sequence[Pool]) -> list[ModelCurve]:
    """Each pool's curves, with the scatter of production."""
    reaches, curves = {key: _half_ranges(pools, key) for key in _RANGES}, []
    for number, pool in enumerate(pools):
        figures, duties = _figures(pool), []
        for place, flow in enumerate(pool.flows.tolist()):
            values = {key: optional(own[place]) for key, own in figures.items()}
            ranges = {
                name: (value - reach, value + reach)
                for key, name in _RANGES.items()
                if (value := values[key]) is not None and (reach := optional(reaches[key][number][place])) is not None
            }
            duties.append(PredictedDuty.model_validate({"flow_m3h": flow, **values, **ranges}))
        scatter = optional((reaches["head_m"][number] / figures["head_m"])[_best(pool)], 100)
        own = {"diameter_mm": pool.diameter, "tests": len(pool.members), "head_scatter_pct": scatter}
        curves.append(ModelCurve(**own, curve=tuple(duties), npsh=_npsh(pool)))
    return curves


def _beside(pool: Pool, specimens: Sequence[Specimen], values: Mapping[str, Floats]) -> Iterator[ModelTest]:
    best = _best(pool)
    heads, efficiencies = (values[key][:, best] / pool.curves[key][best] - 1 for key in ("head_m", "efficiency_pct"))
    for one, head, efficiency in zip(specimens, heads, efficiencies, strict=True):
        found = {"head_deviation_pct": optional(head, 100), "efficiency_deviation_pct": optional(efficiency, 100)}
        yield one.test.model_copy(update=found)


def with_deviations(pool: Pool) -> Iterator[ModelTest]:
    """The pool's tests, each with how far it lies from the pool near the best efficiency."""
    return _beside(pool, pool.members, pool.values)


def odd_with_deviations(pools: Sequence[Pool], odd: Specimen) -> ModelTest:
    """The same for the test of an odd pump, beside the pool of the nearest diameter."""
    pool = min(pools, key=lambda pool: abs(odd.scale_to(pool.diameter) - 1))
    return next(_beside(pool, [odd], {key: pool.values_of(odd, key)[None] for key in pool.values}))


def efficiency_lines(pools: Sequence[Pool]) -> Iterator[EfficiencyLine]:
    """Lines of equal efficiency from the largest diameter to the smallest. A level that some lack closes in a loop."""
    of_the_pump = [pool for pool in pools if np.isfinite(_figures(pool)["efficiency_pct"]).sum() > 2]
    pools = of_the_pump or [pool for pool in pools if np.isfinite(_efficiency(pool)).sum() > 2]
    if len(pools) < 2:
        return
    sections = _sections(pools)
    top = math.floor(max(np.nanmax(efficiency) for _, _, efficiency in sections) - 0.3)
    lower = 5 * math.floor((top - 5) / 5)
    for level in (one for one in (top, top - 2, lower, lower - 5, lower - 15) if one > top / 2):
        for line in _lines_at(level, sections):
            yield EfficiencyLine(efficiency_pct=level, line=line)


def _sections(pools: Sequence[Pool]) -> list[tuple[Floats, Floats, Floats]]:
    """Flow, head and efficiency of many diameters between the pools', blended at like shares of the diameter's flow."""
    from scipy.interpolate import CubicSpline

    diameters = np.array([pool.diameter for pool in pools], dtype=float)
    similar = np.linspace(0, max(pool.flows[-1] / size for pool, size in zip(pools, diameters, strict=True)), 201)

    def resampled(pool: Pool, values: Floats) -> Floats:
        known = np.isfinite(values)
        return np.asarray(CubicSpline(pool.flows[known], values[known], extrapolate=False)(similar * pool.diameter))

    shapes = [np.array([resampled(pool, pool.curves["head_m"]), resampled(pool, _efficiency(pool))]) for pool in pools]
    sections = []
    for place in np.linspace(0, len(pools) - 1, 16 * (len(pools) - 1) + 1):
        first, second, share = math.floor(place), math.ceil(place), place % 1
        head, efficiency = (1 - share) * shapes[first] + share * shapes[second]
        sections.append((similar * ((1 - share) * diameters[first] + share * diameters[second]), head, efficiency))
    return sections


def _crossings(
    level: float, flows: Floats, heads: Floats, efficiency: Floats
) -> tuple[Duty | None, Duty | None] | None:
    """Where one diameter's efficiency rises through the level, and where it falls. None if it stays under it."""
    if not len(above := np.flatnonzero(efficiency >= level)):
        return None

    def crossing(inside: int, outside: int) -> Duty | None:
        if not (0 <= outside < len(flows) and np.isfinite(efficiency[outside])):
            return None
        flow, head = (np.interp(level, efficiency[[outside, inside]], own[[outside, inside]]) for own in (flows, heads))
        return Duty(flow_m3h=flow, head_m=head)

    return crossing(above[0], above[0] - 1), crossing(above[-1], above[-1] + 1)


def _lines_at(level: float, sections: Sequence[tuple[Floats, Floats, Floats]]) -> Iterator[tuple[Duty, ...]]:
    crossings = list(enumerate(_crossings(level, *section) for section in sections))
    for is_reached, group in groupby(crossings, lambda one: one[1] is not None):
        if not is_reached:
            continue
        places, pairs = zip(*group, strict=True)
        left, right = ([pair[side] for pair in pairs if pair[side]] for side in (0, 1))
        closes_above, closes_below = places[0] > 0, places[-1] < len(sections) - 1
        if len(left) == len(right) and (closes_above or closes_below):
            loop = [*left, *right[::-1]] if closes_below else [*left[::-1], *right]
            yield tuple(loop + loop[: closes_above and closes_below])
        else:
            yield from (tuple(side) for side in (left, right) if len(side) > 1)
