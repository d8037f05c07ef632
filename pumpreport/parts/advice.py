"""The cut for a pump that fails by being too high."""

from typing import Literal

from pumpreport.base.frozen import Frozen
from pumpreport.parts.duty import PredictedDuty, Range


class CutOutcome(Frozen):
    """What the cut gives under one law, at the guaranteed flow."""

    law: str
    head_m: float | None
    """None beyond the measured range."""
    would_pass: bool


class TrimAdvice(Frozen):
    """The cut, and what is predicted at the guaranteed flow. It is advised only if `would_pass`."""

    law: str
    ratio: float
    cut_pct: float
    diameter_mm: float | None
    would_pass: bool
    smallest_passing_mm: float | None
    largest_passing_mm: float | None
    power_kw: float | None
    efficiency_pct: float | None
    type_number: float | None
    retest_needed: bool
    """By the standard's rule. A cut in two steps is tested between them in any case."""
    within_allowance: bool | None
    curve: tuple[PredictedDuty, ...]
    """After the cut; empty where none is advised."""
    aim: Literal["guarantee", "middle"] = "guarantee"
    """Whether the cut hits the guarantee point, or the middle of the diameters that pass."""
    hitting_mm: float | None = None
    """The diameter whose curve runs through the guarantee point."""
    outcomes: tuple[CutOutcome, ...] = ()
    """Under the law in use, the classical one and a steep one."""
    ratio_range: Range | None = None
    range_mm: Range | None = None
    """The diameter that gives the head aimed at lies in this range 95 times in 100."""
    head_range_m: Range | None = None
    """At the guaranteed flow, if the impeller is cut to `diameter_mm` at once."""
    first_step_ratio: float | None = None
    """Where to stop and test again, if the cut should be made in two steps."""
    first_step_mm: float | None = None
