"""A test beside its reference curves."""

from typing import Literal

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import Duty


class Deviation(Frozen):
    """One measured figure beside the reference's, in the unit of its quantity."""

    measured: float
    reference: float
    deviation_pct: float
    passed: bool | None = None
    """Whether it lies within the band. None without a band, or where the reference is too uncertain to say."""


class ComparedPoint(Frozen):
    """A test point beside the reference, at the same flow."""

    line: int
    flow_m3h: float
    head: Deviation | None = None
    power: Deviation | None = None
    efficiency: Deviation | None = None


class Band(Frozen):
    """The limits about the reference for one quantity, and whether all points keep to them."""

    lower_pct: float | None
    upper_pct: float | None
    passed: bool | None


class ReferenceResult(Frozen):
    """The reference at the test's speed and diameter, and how far the pump lies from it."""

    file: str
    speed_rpm: float
    """The speed at which the file's curves hold."""
    diameters_mm: tuple[float, ...] = ()
    """The file's curve of the pump's diameter, or the two between which it lies."""
    curve: tuple[Duty, ...]
    with_motor: bool = False
    """Whether power is the motor's input and efficiency the overall one, since one side lacks the shaft power."""
    points: tuple[ComparedPoint, ...]
    read_at: Literal["duty", "mean"]
    """Whether the three deviations are those at the guaranteed flow, or the mean over the shared flows."""
    head_deviation_pct: float
    power_deviation_pct: float | None = None
    efficiency_deviation_pct: float | None = None
    bands: dict[str, Band]
    """For head, power and efficiency, where the sheet gives one."""
    decides: bool
    passed: bool | None
    """Whether the pump keeps to every band. None without a band, or where that cannot be decided."""
