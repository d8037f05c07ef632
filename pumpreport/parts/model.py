"""What is learnt of a pump model from its tests."""

import datetime

from pumpreport.base.frozen import Frozen, Message
from pumpreport.parts.duty import Duty, PredictedDuty
from pumpreport.parts.npsh import NpshPoint


class ModelTest(Frozen):
    """One curve of one report, and whether it was used."""

    report: str
    serial: str | None
    day: datetime.date
    """Of the test, or else of its report."""
    tested_on: datetime.date | None = None
    diameter_mm: float | None = None
    left_out: Message | None = None
    """Why it was not used."""
    head_deviation_pct: float | None = None
    """From the model's curve of its diameter, near the best efficiency."""
    efficiency_deviation_pct: float | None = None


class ModelCurve(Frozen):
    """The pooled curves of one diameter. Their ranges hold 95 in 100 of the pumps that are made."""

    diameter_mm: float | None
    tests: int
    curve: tuple[PredictedDuty, ...]
    npsh: tuple[NpshPoint, ...] = ()
    head_scatter_pct: float | None = None
    """Half of that range near the best efficiency. None where too few pumps were tested to tell."""


class EfficiencyLine(Frozen):
    """A line of equal efficiency across the head curves."""

    efficiency_pct: float
    line: tuple[Duty, ...]
