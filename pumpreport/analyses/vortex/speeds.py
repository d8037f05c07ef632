"""Each run's straight line, and how the lines follow speed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import polynomial

from pumpreport.analyses.vortex.exponent import HEAD_LIMITS, POWER_LIMITS
from pumpreport.analyses.vortex.family import Family, fit_family
from pumpreport.analyses.vortex.traces import mean_speed, point_powers, point_speeds
from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import Floats, Values
from pumpreport.hydraulics.fitting import distinct_flows
from pumpreport.hydraulics.performance import Performance
from pumpreport.reduction.case import NoAnswer, Run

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
        """The line as a pump's curves. `like` gives density and gravity."""
        power = None if self.power is None else lambda flow: self.power_at(1 - flow / self.runout)
        return Performance(
            lambda flow: self.shutoff * (1 - flow / self.runout), 0, self.runout, like.density, like.gravity, power
        )


@dataclass(frozen=True)
class SpeedLaw:
    """The runs' own lines, and their measured curves with the exponents that carry both to another speed."""

    lines: Sequence[Line]
    head: Family
    power: Family

    @property
    def exponents(self) -> tuple[float, float]:
        return self.head.exponent.value, self.power.exponent.value

    def predicted(self, speed: float, exponents: tuple[float, float] | None = None) -> Line:
        """The nearer a run's speed, the more it counts; so at a tested speed this is that test's line."""
        weights = [1 / (np.log(speed / line.speed) ** 2 + _SAME_SPEED**2) for line in self.lines]
        return self._mean(speed, weights, exponents or self.exponents)

    def common(self, speed: float) -> Line:
        """All runs count alike, which shows how well one law holds for them."""
        return self._mean(speed, [1.0] * len(self.lines), self.exponents)

    def _mean(self, speed: float, weights: Sequence[float], exponents: tuple[float, float]) -> Line:
        lines = [line.carried_to(speed, *exponents) for line in self.lines]
        runout, shutoff = np.average([(line.runout, line.shutoff) for line in lines], axis=0, weights=weights).tolist()
        powers = [line.power for line in lines if line.power is not None]
        counted = [weight for line, weight in zip(lines, weights, strict=True) if line.power is not None]
        return Line(speed, runout, shutoff, np.average(powers, axis=0, weights=counted) if powers else None)

    def points_at(self, run: Run, speed: float) -> tuple[Floats, Floats]:
        """The run's flows and heads, each carried from its own speed to this one."""
        ratio = speed / point_speeds(run)
        return run.measured["flow"] * ratio, run.measured["head"] * ratio**self.head.exponent.value


def _own_line(run: Run, law: SpeedLaw) -> Line:
    speed = mean_speed(run)
    flow, head = law.points_at(run, speed)
    runout, slope = polynomial.polyfit(head, flow, 1).tolist()
    if runout <= 0 or slope >= 0:
        raise NoAnswer(tr("The head does not fall as the flow rises."))
    shutoff = -runout / slope
    power = point_powers(run) * (speed / point_speeds(run)) ** law.power.exponent.value
    known = np.isfinite(power)
    count = distinct_flows(flow[known])
    if count < 3:
        return Line(speed, runout, shutoff, None)
    # The model's power is straight in head. Real pumps bend, which shows only if the points span most of the line.
    shares = head[known] / shutoff
    degree = 2 if count >= _POINTS_FOR_A_BEND and np.ptp(shares) > 0.5 else 1
    return Line(speed, runout, shutoff, np.pad(polynomial.polyfit(shares, power[known], degree), (0, 2 - degree)))


def fit_speed_law(runs: Sequence[Run]) -> SpeedLaw:
    """Fits how the straight line moves with speed.

    Until the runs say otherwise, head follows the square of speed, and power is flow times head.
    """
    head = fit_family(runs, [run.measured["head"] for run in runs], HEAD_LIMITS[1], HEAD_LIMITS)
    if not head.traces:
        raise NoAnswer(tr("It needs a measured curve."))
    with_flow = float(np.clip(head.exponent.value + 1, *POWER_LIMITS))
    law = SpeedLaw([], head, fit_family(runs, [point_powers(run) for run in runs], with_flow, POWER_LIMITS))
    return replace(law, lines=[_own_line(run, law) for run in runs])
