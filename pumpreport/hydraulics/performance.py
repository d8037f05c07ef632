"""A pump's curves as functions of flow: measured, or predicted for another diameter, speed or scale."""

from dataclasses import dataclass, replace

import numpy as np

from pumpreport.hydraulics.arrays import Curve, Values, peak, roots
from pumpreport.hydraulics.pump import GRAVITY, hydraulic_power


@dataclass(frozen=True)
class Performance:
    """Head, with power or efficiency; the other follows from η = ρgQH/P, so the three always agree.

    The curves hold from `lowest_flow` to `highest_flow`. What is unknown comes out as NaN.
    """

    head: Curve
    lowest_flow: float
    highest_flow: float
    density: float
    gravity: float = GRAVITY
    power_curve: Curve | None = None
    efficiency_curve: Curve | None = None
    input_power_curve: Curve | None = None

    @property
    def has_efficiency(self) -> bool:
        return self.power_curve is not None or self.efficiency_curve is not None

    def covers(self, flow: Values) -> Values:
        rounding = 1e-9 * self.highest_flow
        return (flow >= self.lowest_flow - rounding) & (flow <= self.highest_flow + rounding)

    def output(self, flow: Values) -> Values:
        return hydraulic_power(flow, self.head(flow), self.density, self.gravity)

    def power(self, flow: Values) -> Values:
        if self.power_curve is not None:
            return self.power_curve(flow)
        # At shut-off both output and efficiency are zero, which says nothing about power.
        return np.where(flow > 0.02 * self.highest_flow, self._output_over(self.efficiency_curve, flow), np.nan)[()]

    def efficiency(self, flow: Values) -> Values:
        if self.power_curve is None and self.efficiency_curve is not None:
            return self.efficiency_curve(flow)
        return self._output_over(self.power_curve, flow)

    def input_power(self, flow: Values) -> Values:
        return self.input_power_curve(flow) if self.input_power_curve else flow * np.nan

    def overall_efficiency(self, flow: Values) -> Values:
        return self._output_over(self.input_power_curve, flow)

    def _output_over(self, curve: Curve | None, flow: Values) -> Values:
        if curve is None:
            return flow * np.nan
        divisor = curve(flow)
        return self.output(flow) / np.where(divisor > 0, divisor, np.nan)[()]

    def at_speed(self, ratio: float) -> "Performance":
        """The curves at another speed, by the affinity laws: Q·r, H·r², P·r³."""

        def carried(curve: Curve, exponent: int) -> Curve:
            return lambda flow: curve(flow / ratio) * ratio**exponent

        return replace(
            self,
            head=carried(self.head, 2),
            lowest_flow=self.lowest_flow * ratio,
            highest_flow=self.highest_flow * ratio,
            power_curve=carried(self.power_curve, 3) if self.power_curve else None,
            efficiency_curve=carried(self.efficiency_curve, 0) if self.efficiency_curve else None,
            input_power_curve=carried(self.input_power_curve, 3) if self.input_power_curve else None,
        )

    def best_efficiency_flow(self) -> float | None:
        """The flow of the best efficiency.

        By overall efficiency where the pump's own is unknown. None at the edge of the range.
        """
        curve = self.efficiency if self.has_efficiency else self.overall_efficiency
        return peak(curve, self.lowest_flow, self.highest_flow)

    def flows_meeting(self, other_head: Curve) -> list[float]:
        """The flows at which the head curve meets another curve, in ascending order."""
        return roots(lambda flow: self.head(flow) - other_head(flow), self.lowest_flow, self.highest_flow)
