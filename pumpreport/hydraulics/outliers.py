"""The points that lie far from the curve that the others define."""

from itertools import groupby, takewhile
from typing import NamedTuple

import numpy as np

from pumpreport.hydraulics.arrays import Curve, Floats
from pumpreport.hydraulics.fitting import DEGREES, distinct_flows, least_squares
from pumpreport.hydraulics.shape import shape_of

# A distance counts from this share of the largest value, and from so many standard deviations of the others' curve.
_NOTICEABLE = 0.02
_BEYOND_DOUBT = 3.0
# What sound pumps do at part load, in shares of the largest value and of the highest flow.
_DROOP = 0.08
_SADDLE, _SADDLE_FLOWS = 0.13, 0.6
_STEEP = 1.4  # a saddle comes with a head that falls by this factor up to three quarters of the highest flow
_RECIRCULATION, _RECIRCULATION_FLOWS = 1.0, 0.3


class Outliers(NamedTuple):
    """The outliers by index, each with its distance from the likeliest curve through the others."""

    far: dict[int, float]  # no curve through the others can reach these
    plunging: dict[int, float]  # these lie under it at run-out, as those of a sound pump may


def leeway(quantity: str, flow: Floats, head: Curve) -> tuple[Floats, Floats]:
    """How far under and over the others' curve each point of a sound pump may lie, as a share of the largest value.

    The head may droop at shut-off, a steep pump may have a saddle, and recirculation raises the power at low flow.
    """
    share = flow / flow.max()
    is_steep = head(flow.min()) > _STEEP * head(max(0.75 * flow.max(), flow.min()))
    either = np.where(is_steep & (share < _SADDLE_FLOWS), _SADDLE, _NOTICEABLE)
    under = np.maximum(either, _DROOP * (flow == flow.min()))
    recirculates = (share < _RECIRCULATION_FLOWS) & (quantity in ("power", "input_power"))
    return under, np.where(recirculates, _RECIRCULATION, either)


def find_outliers(flow: Floats, values: Floats, allowed: tuple[Floats, Floats]) -> Outliers:
    """Polynomials name the suspects, and the curves that the other points allow decide. See `leeway`."""
    suspects = _suspects(flow, values)
    if not suspects:
        return Outliers({}, {})
    others = np.delete(np.arange(len(flow)), suspects)
    shape = shape_of(flow[others], values[others], span=(flow.min(), flow.max()))
    distances = {index: float(values[index] - shape(flow[index])) for index in suspects}
    plunging = _plunging(flow, distances)
    real = _in_a_row(flow, distances) | plunging
    height = np.max(np.abs(values[others]))
    scale = np.interp(flow, shape.flows, shape.noise_scale)

    def reach(index: int) -> float:
        deviation = np.hypot(
            np.interp(flow[index], shape.flows, shape.deviation), shape.scatter * scale[index] * height
        )
        return float(max(_BEYOND_DOUBT * deviation, allowed[distances[index] > 0][index] * height))

    return Outliers(
        {index: gap for index, gap in distances.items() if index not in real and abs(gap) > reach(index)},
        {index: gap for index, gap in distances.items() if index in plunging and -gap > _NOTICEABLE * height},
    )


def _suspects(flow: Floats, values: Floats) -> list[int]:
    """The worst point is set aside, up to a quarter of them, so that two outliers do not hide each other."""
    kept = np.arange(len(flow))
    aside: list[int] = []
    suspects: list[int] = []
    for _ in range(min(10, max(1, len(flow) // 4))):
        worst = _worst_point(flow[kept] / np.max(np.abs(flow)), values[kept])
        if worst is None:
            break
        place, significant = worst
        aside.append(int(kept[place]))
        kept = np.delete(kept, place)
        if significant:
            suspects = sorted(aside)
    return suspects


def _plunging(flow: Floats, distances: dict[int, float]) -> set[int]:
    """The last points, as far as they lie under the curve: at run-out a pump may fall away by any amount."""
    last = set(takewhile(lambda index: distances.get(index, 0) < 0, np.argsort(-flow).tolist()))
    # Once a pump chokes, the order of its flows is chance.
    return last | {
        index for index, gap in distances.items() if gap < 0 and flow[index] > (1 - _NOTICEABLE) * flow.max()
    }


def _in_a_row(flow: Floats, distances: dict[int, float]) -> set[int]:
    """Three neighbours or more on one side are the shape of the curve, such as a saddle."""
    rows = groupby(np.argsort(flow).tolist(), key=lambda index: np.sign(distances.get(index, 0)))
    return {index for side, row in rows if side and len(members := list(row)) >= 3 for index in members}


def _worst_point(x: Floats, values: Floats) -> tuple[int, bool] | None:
    """The point whose removal leaves the best fit, and whether chance is ruled out."""
    best: tuple[float, int, bool] | None = None
    distinct = distinct_flows(x)
    for degree in DEGREES:
        spare = len(x) - degree - 2
        if spare < (2 if degree == DEGREES[0] else 3) or distinct < degree + 3:
            break
        _, residuals, freedom = least_squares(x, values, degree)
        gains = residuals**2 / freedom
        place = int(np.argmax(gains))
        variance = max(float(residuals @ residuals - gains[place]), 0) / spare
        if best is None or variance < 0.5 * best[0]:
            # Follows Student's t at a two-sided 0.1 %, from above, without loading scipy for every job.
            critical = 4 + 110 / spare**2
            significant = bool(gains[place] > critical**2 * variance)
            best = (variance, place, significant)
    return best[1:] if best else None
