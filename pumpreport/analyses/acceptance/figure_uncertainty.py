"""The uncertainty of a figure that is read from a curve, at 95 % and in per cent.

It holds the instruments' part, which no number of points reduces, and the curve's standard error from the scatter.
"""

from typing import NamedTuple

import numpy as np

from pumpreport.base.unit_factors import SECONDS_PER_HOUR
from pumpreport.hydraulics.uncertainty import combined
from pumpreport.parts.runs import Spread
from pumpreport.reduction.case import Run
from pumpreport.reduction.spread import instrument_uncertainties
from pumpreport.sheet.model import Sheet

_PER_CENT_AT_95 = 200


class FigureSpread(NamedTuple):
    """The uncertainty of each figure near one flow. That of `head` does not yet hold the flow's, along the slope."""

    flow: float | None = None
    head: float | None = None
    power: float | None = None
    input_power: float | None = None
    efficiency: float | None = None
    overall_efficiency: float | None = None


def of_the_nearest_point(run: Run, flow: float) -> Spread:
    """The uncertainty of the point that lies nearest to this flow."""
    points = [one for one in run.result.points if not one.excluded]
    return min(points, key=lambda one: abs(one.flow_m3h - flow * SECONDS_PER_HOUR)).uncertainty_pct or Spread()


def spread_at(run: Run, sheet: Sheet, flow: float) -> FigureSpread:
    """The uncertainties near a flow of the run. A figure has none if neither instruments nor repeats give one."""
    point, stated = of_the_nearest_point(run, flow), instrument_uncertainties(sheet.instruments)
    at = float(np.clip(flow, run.performance.lowest_flow, run.performance.highest_flow))

    def scatter(key: str) -> float:
        return _PER_CENT_AT_95 * run.curves[key].standard_error(at) if key in run.curves else 0.0

    def base(name: str) -> float | None:
        # A curve's standard error holds the points' random part; but not a sweep's lag, and one point has no curve.
        own = getattr(point, name)
        return own if own is None or run.swept or not run.curves else stated.get(name, 0.0)

    def along_slope(key: str) -> float:
        curve = run.curves.get(key)
        slope = (curve(1.01 * at) - curve(0.99 * at)) / (0.02 * curve(at)) if curve else 0.0
        return float(slope * (of_flow or 0))

    def plus(first: float | None, *others: float | None) -> float | None:
        return None if first is None else combined(first, *others)

    of_flow, of_head, of_meter = base("flow"), plus(base("head"), scatter("head")), base("power")
    of_output = None if of_flow is None else plus(of_head, of_flow)
    of_shaft = plus(of_meter, scatter("power"), 0 if run.swept or not run.curves else run.motor_uncertainty)
    of_input = plus(of_meter, scatter("input_power"))
    return FigureSpread(
        flow=of_flow,
        head=of_head,
        power=plus(of_shaft, along_slope("power")),
        input_power=plus(of_input, along_slope("input_power")),
        efficiency=None if of_output is None else plus(of_shaft, of_output, scatter("efficiency")),
        overall_efficiency=None if of_output is None else plus(of_input, of_output),
    )
