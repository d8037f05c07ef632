"""Other curves that the same readings allow, on which a rating might come out otherwise."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pumpreport.analyses.energy.ratings import Candidate
from pumpreport.base.language import amount, tr
from pumpreport.hydraulics.arrays import Curve, Values
from pumpreport.reduction.case import Run


class Doubt(NamedTuple):
    """What to say if one of these other readings of the pump rates otherwise."""

    code: str
    message: str
    others: list[Candidate]
    decisive: bool = True  # it leaves the rating open


def _either_side(pump: Candidate, share: Curve) -> list[Candidate]:
    def moved(side: int) -> Candidate:
        def efficiency(flow: Values) -> Values:
            return pump.curves.efficiency(flow) * (1 + side * share(flow))

        return replace(pump, curves=replace(pump.curves, power_curve=None, efficiency_curve=efficiency))

    return [moved(-1), moved(1)]


def _open_share(run: Run, flow: float) -> float:
    read = ["efficiency"] if run.performance.power_curve is None else ["head", "power"]
    return float(np.linalg.norm([run.curves[name].left_open(flow) / run.curves[name](flow) for name in read]))


def doubts_on(run: Run, pump: Candidate) -> Iterator[Doubt]:
    """The weightiest first."""
    if run.rival and (flow := run.rival.performance.best_efficiency_flow()):
        message = tr("The file can be read in two ways, which rate differently. Settle its warnings first.")
        yield Doubt("ambiguous", message, [replace(pump, curves=run.rival.performance, flow=flow)])
    if run.without_outliers and (flow := run.without_outliers.best_efficiency_flow()):
        message = tr(
            "The rating depends on a point that is flagged as an outlier. "
            "Measure it again, or exclude it with a reason."
        )
        yield Doubt("outlier-decides", message, [replace(pump, curves=run.without_outliers, flow=flow)])
    message = tr(
        "The points are too far apart to decide the rating. Measure more of them around {flow}.",
        flow=amount(pump.flow_m3h, "m3h", 3),
    )
    yield Doubt("wide-gap", message, _either_side(pump, lambda flow: _open_share(run, flow)))
    points = (point for point in run.result.points if not point.excluded)
    spread = min(points, key=lambda point: abs(point.flow_m3h - pump.flow_m3h)).uncertainty_pct
    if spread and (uncertainty := spread.efficiency):
        message = tr(
            "The margin to a threshold is smaller than the efficiency's measurement uncertainty of ±{uncertainty}.",
            uncertainty=amount(uncertainty, "pct", 2),
        )
        # As for a verdict, uncertainty moves no threshold; but that of a sweep is mostly lag, and no chance error.
        yield Doubt("margin-within-uncertainty", message, _either_side(pump, lambda _: uncertainty / 100), run.swept)
