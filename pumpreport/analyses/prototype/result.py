"""A model test scaled to the full-size pump."""

from typing import Literal

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty, PredictedDuty, Range


class MethodResult(Frozen):
    """The prototype's efficiency by one step-up method."""

    step_up_pct: float
    """In points of efficiency, at the best efficiency point."""
    step_up_range_pct: Range | None = None
    """Only the component method has one."""
    efficiency_pct: float
    loss_ratio: float | None = None
    curve_pct: tuple[float | None, ...]
    """The prototype's efficiency at each flow of `curve`."""


class ComponentConstants(Frozen):
    """The constants of the component method, in m³/s and m, at model scale."""

    mechanical: float
    leakage: float
    friction: float
    shock: float | None
    """None under the short cut, which finds it anew at each point."""
    passage: float
    shock_free_flow_m3h: float | None = None
    """The model's flow without shock, given or fitted. None under the short cut, and where there is no shock loss."""
    source: Literal["given", "fitted", "shortcut"]
    mean_error_pct: float | None = None
    step_up_error_pct: float | None = None
    """The standard error that the fit leaves on the step-up, in points: a quarter of its range."""


class PrototypeSet(Frozen):
    """One run, such as one blade angle."""

    name: str | None = None
    method: str
    diameter_ratio: float
    speed_ratio: float
    flow_ratio: float
    head_ratio: float
    reynolds_ratio: float
    model_bep: Duty
    bep: PredictedDuty
    step_up_range_pct: Range | None = None
    """Of the agreed method, in points: the 95 % range of the fit, without the error of the method itself.

    With too few points to fit, the widest that the method allows. None where the sheet leaves nothing open.
    """
    points: tuple[Duty, ...]
    curve: tuple[PredictedDuty, ...]
    model_curve_pct: tuple[float | None, ...]
    constants: ComponentConstants
    factors: dict[str, float]
    methods: dict[str, MethodResult]
    spread_pct: float
    """The largest step-up less the smallest."""


class PrototypeResult(PrototypeSet):
    """The set with the best efficiency, or the one that the guarantee names; and all of them in `sets`."""

    diameter_mm: float
    speed_rpm: float
    sets: tuple[PrototypeSet, ...]
