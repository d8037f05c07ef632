"""A place on a pump's curves, and a verdict."""

from typing import Literal

from pumpreport.base.frozen import Frozen

Verdict = Literal["pass", "fail", "inconclusive"]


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
