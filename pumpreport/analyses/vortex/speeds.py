"""Each run's straight line, and how the lines follow speed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from pumpreport.base.factors import WATTS_PER_KW
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import Floats, Values
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.performance import Performance
from pumpreport.reduction.case import NoAnswer, Run

# The exponents of shut-off head and of power in speed, by the affinity laws and by the friction-drive model.
AFFINITY, FRICTION_DRIVE = (2.0, 3.0), (1.0, 2.0)
# Over a smaller spread of speed, 1 % of noise in head moves the exponent by more than 0.2.
_SEVERAL_SPEEDS = 1.05
# Speeds closer than this share count as the same.
_SAME_SPEED = 1e-4
_POINTS_FOR_A_BEND = 5


@dataclass(frozen=True)
class Line:
    """Flow falls straight from run-out to shut-off. Power is a quadratic in x = H/H_shutoff, constant first."""

    speed: float
    runout: float
    shutoff: float
    power: Floats | None

    def flow(self, head: Values) -> Values:
        return self.runout * (1 - head / self.shutoff)

    def power_at(self, head_share: Values) -> Values:
        return head_share * np.nan if self.power is None else polynomial.polyval(head_share, self.power)

    def carried_to(self, speed: float, head_exponent: float, power_exponent: float) -> "Line":
        ratio = speed / self.speed
        power = None if self.power is None else self.power * ratio**power_exponent
        return Line(speed, self.runout * ratio, self.shutoff * ratio**head_exponent, power)

    def curves(self, like: Performance) -> Performance:
        """`like` gives density and gravity."""
        power = None if self.power is None else lambda flow: self.power_at(1 - flow / self.runout)
        return Performance(
            lambda flow: self.shutoff * (1 - flow / self.runout), 0, self.runout, like.density, like.gravity, power
        )


@dataclass(frozen=True)
class SpeedLaw:
    """The runs' own lines, and the exponents that carry them to another speed: None where not measured."""

    lines: Sequence[Line]
    fitted_head_exponent: float | None = None
    fitted_power_exponent: float | None = None

    @property
    def head_exponent(self) -> float:
        return AFFINITY[0] if self.fitted_head_exponent is None else self.fitted_head_exponent

    @property
    def power_exponent(self) -> float:
        """Where it is not measured: power is flow times head, so one more than that of head."""
        return self.head_exponent + 1 if self.fitted_power_exponent is None else self.fitted_power_exponent

    def predicted(self, speed: float) -> Line:
        """The nearer a run's speed, the more it counts; so at a tested speed this is that test's line."""
        return self._mean(speed, [1 / (np.log(speed / line.speed) ** 2 + _SAME_SPEED**2) for line in self.lines])

    def common(self, speed: float) -> Line:
        """All runs count alike, which shows how well one law holds for them."""
        return self._mean(speed, [1.0] * len(self.lines))

    def _mean(self, speed: float, weights: Sequence[float]) -> Line:
        lines = [line.carried_to(speed, self.head_exponent, self.power_exponent) for line in self.lines]
        runout, shutoff = np.average([(line.runout, line.shutoff) for line in lines], axis=0, weights=weights).tolist()
        powers = [line.power for line in lines if line.power is not None]
        counted = [weight for line, weight in zip(lines, weights, strict=True) if line.power is not None]
        return Line(speed, runout, shutoff, np.average(powers, axis=0, weights=counted) if powers else None)

    def points_at(self, run: Run, speed: float) -> tuple[Floats, Floats]:
        """The run's flows and heads, each carried from its own speed to this one."""
        ratio = speed / point_speeds(run)
        return run.measured["flow"] * ratio, run.measured["head"] * ratio**self.head_exponent


def point_speeds(run: Run) -> Floats:
    """Where no speed is known, all points have the same one, and its size does not matter."""
    return run.measured.get("speed", np.ones_like(run.measured["flow"]))


def mean_speed(run: Run) -> float:
    """The speed of the run's own line."""
    return float(np.mean(point_speeds(run)))


def point_powers(run: Run) -> Floats:
    """At the test speed and the specified density; NaN where unknown."""
    kilowatts = np.array([point.power_kw for point in run.result.measured if not point.excluded], dtype=float)
    return np.asarray(WATTS_PER_KW * kilowatts * run.performance.density / run.measured["density"])


def _own_line(run: Run, law: SpeedLaw) -> Line:
    speed = mean_speed(run)
    flow, head = law.points_at(run, speed)
    runout, slope = polynomial.polyfit(head, flow, 1).tolist()
    if runout <= 0 or slope >= 0:
        raise NoAnswer(tr("The head does not fall as the flow rises."))
    shutoff = -runout / slope
    power = point_powers(run) * (speed / point_speeds(run)) ** law.power_exponent
    known = np.isfinite(power)
    count = distinct_flows(flow[known])
    if count < 3:
        return Line(speed, runout, shutoff, None)
    # The model's power is straight in head. Real pumps bend, which shows only if the points span most of the line.
    shares = head[known] / shutoff
    degree = 2 if count >= _POINTS_FOR_A_BEND and np.ptp(shares) > 0.5 else 1
    return Line(speed, runout, shutoff, np.pad(polynomial.polyfit(shares, power[known], degree), (0, 2 - degree)))


def _exponent(speeds: Floats, values: Floats) -> float | None:
    speeds, values = speeds[values > 0], values[values > 0]
    if not len(speeds) or speeds.max() < _SEVERAL_SPEEDS * speeds.min():
        return None
    return float(polynomial.polyfit(np.log(speeds), np.log(values), 1)[1])


def fit_speed_law(runs: Sequence[Run]) -> SpeedLaw:
    """In passes, since the motor's slip within a run is taken out by the exponents that are sought."""
    law = SpeedLaw([])
    for _ in range(4):
        lines = [_own_line(run, law) for run in runs]
        speeds, heads, powers = np.array([(line.speed, line.shutoff, line.power_at(1.0)) for line in lines]).T
        law = SpeedLaw(lines, _exponent(speeds, heads), _exponent(speeds, powers))
    return law
