"""A place on a pump's curves, a range, and a verdict."""

from typing import Literal

from pumpreport.base.frozen import Frozen

Verdict = Literal["pass", "fail", "inconclusive"]
Range = tuple[float, float]  # the lowest and the highest; it holds the truth 95 times in 100


class Duty(Frozen):
    """A place on a pump's curves."""

    flow_m3h: float
    head_m: float
    power_kw: float | None = None
    efficiency_pct: float | None = None
    input_power_kw: float | None = None
    """What the motor draws."""
    overall_efficiency_pct: float | None = None
    """Of pump and motor together."""


class PredictedDuty(Duty):
    """A place on a predicted curve, with the 95 % range of each figure at that flow."""

    head_range_m: Range | None = None
    power_range_kw: Range | None = None
    efficiency_range_pct: Range | None = None
