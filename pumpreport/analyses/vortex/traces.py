"""Each run's head or power as a curve over q/n, where runs at different speeds can be compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpreport.base.unit_factors import WATTS_PER_KW
from pumpreport.hydraulics.arrays import Floats
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.shape import Shape, shape_of
from pumpreport.reduction.case import Run

# One standard deviation by which a whole run reads high or low against the next, as gauges drift and water warms.
# No number of points reduces it, and between two runs it looks like an exponent. Grade 1 instruments may be 1 % off
# at 95 %, or 0.5 % as a standard deviation; the larger part of that is the same in every run.
RUN_OFFSET = 0.002
_FLOWS_FOR_A_CURVE = 3


@dataclass(frozen=True)
class Trace:
    """A run's curve over q/n, at `speed`. Outside its own points it is NaN: nothing is extrapolated."""

    speed: float
    shape: Shape
    places: Floats  # q/n of each point, rising
    speeds: Floats  # of each point

    def values(self, places: Floats) -> Floats:
        slack = 1e-9 * self.places[-1]
        inside = (places >= self.places[0] - slack) & (places <= self.places[-1] + slack)
        return np.where(inside, self.shape(places), np.nan)

    def deviation(self, places: Floats) -> Floats:
        """One standard deviation of what the points leave open."""
        return np.asarray(np.interp(places, self.shape.flows, self.shape.deviation))

    def sensitivity(self, places: Floats) -> Floats:
        """What a relative error of one in the reading, and another in the flow, would move the curve by."""
        flows, values = self.shape.flows, self.shape.values
        slope = np.polyval(np.polyder(np.polyfit(flows / flows[-1], values, 2)), places / flows[-1])
        return np.asarray(np.hypot(self.shape(places), slope * places / flows[-1]))

    def log_speeds(self, places: Floats) -> Floats:
        """The logarithm of the speed that the pump really had there: a motor slips most towards shut-off."""
        return np.asarray(np.interp(places, self.places, np.log(self.speeds)))


def point_speeds(run: Run) -> Floats:
    """Where no speed is known, all points have the same one, and its size does not matter."""
    return run.measured.get("speed", np.ones_like(run.measured["flow"]))


def mean_speed(run: Run) -> float:
    """The speed of the run's own line."""
    return float(np.mean(point_speeds(run)))


def point_powers(run: Run) -> Floats:
    """Each point's power at the test speed and the specified density; NaN where unknown."""
    kilowatts = np.array([point.power_kw for point in run.result.measured if not point.excluded], dtype=float)
    return np.asarray(WATTS_PER_KW * kilowatts * run.performance.density / run.measured["density"])


def traces_of(runs: Sequence[Run], readings: Sequence[Floats], exponent: float) -> list[Trace]:
    """A trace for each run with enough readings. The exponent takes the motor's slip out of them."""
    traces = []
    for run, values in zip(runs, readings, strict=True):
        speed, speeds = mean_speed(run), point_speeds(run)
        places = run.measured["flow"] / speeds
        known = np.flatnonzero(np.isfinite(values))
        known = known[np.argsort(places[known])]
        if distinct_flows(places[known]) >= _FLOWS_FOR_A_CURVE:
            shape = shape_of(places[known], (values * (speed / speeds) ** exponent)[known])
            traces.append(Trace(speed, shape, places[known], speeds[known]))
    return traces
