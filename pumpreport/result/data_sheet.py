"""All that a model's data sheet shows."""

import datetime

from pumpreport.analyses.trim.result import IndexSample
from pumpreport.base.frozen import Frozen, Message
from pumpreport.parts.model import EfficiencyLine, ModelCurve, ModelTest
from pumpreport.result.model import Result


class DataSheet(Frozen):
    """A model's curves at one speed, and the tests that they come from."""

    model: str
    made_on: datetime.date
    speed_rpm: float | None
    curves: tuple[ModelCurve, ...]
    """The largest diameter first."""
    efficiency_lines: tuple[EfficiencyLine, ...]
    indices: tuple[IndexSample, ...]
    """The model's cutting indices at each smaller diameter."""
    tests: tuple[ModelTest, ...]
    """By their days, with those that were left out."""
    drift_pct: dict[str, float]
    """For "head" and "efficiency": how far the latest tests lie from the earlier ones, where that is no chance."""
    warnings: tuple[Message, ...]
    evaluated: Result
    """The table of the curves, read back as a test: its best points, its cutting law and what that predicts."""

    @property
    def used(self) -> list[ModelTest]:
        return [test for test in self.tests if not test.left_out]
