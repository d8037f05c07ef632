"""Pandera models for the readings of a test, beside what they reduce to."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series

from pumpreport.base.quantities import PLAUSIBLE

# A stated efficiency may differ by one point from ρgQH/P; a stated head or power by 2 % of the largest.
EFFICIENCY_AGREEMENT = 0.01
AGREEMENT = 0.02


def within(lowest: float, highest: float) -> Any:
    """A column whose values lie in this range, ends included, or are missing."""
    return pa.Field(in_range={"min_value": lowest, "max_value": highest}, nullable=True)


def unless(frame: pd.DataFrame, faulty: Any) -> Any:
    """A check's answer. Comparisons with NaN are false, so a gap is never a fault here."""
    return pd.Series(~faulty, index=frame.index) if faulty.any() else True


def values(frame: pd.DataFrame, column: str) -> Any:
    """A column as an array; all NaN if the frame lacks it."""
    return frame[column].to_numpy() if column in frame else np.full(len(frame), np.nan)


def largest(array: Any) -> Any:
    """The largest value that is not NaN, and at least 0."""
    return np.fmax.reduce(array, initial=0)


class Readings(pa.DataFrameModel):
    """What holds for any pump on any bench."""

    flow: Series[float] = within(-2000, 2000)
    head: Series[float] | None = within(-20_000, 20_000)
    speed: Series[float] | None = within(10, 200_000)
    temperature: Series[float] | None = within(-50, 350)
    density: Series[float] | None = within(50, 15_000)
    barometric_pressure: Series[float] | None = within(*PLAUSIBLE["barometric_pressure"])
    inlet_absolute: Series[float] | None = within(0, 2e8)
    outlet_absolute: Series[float] | None = within(0, 2e8)
    npsh: Series[float] | None = within(*PLAUSIBLE["npsh"])
    npsh_available: Series[float] | None = within(*PLAUSIBLE["npsh_available"])
    impeller_diameter: Series[float] | None = within(*PLAUSIBLE["impeller_diameter"])

    @pa.dataframe_check
    @classmethod
    def flow_runs_forward(cls, frame: pd.DataFrame) -> Any:
        """Whether the flow is positive. A meter may read a little under zero at shut-off."""
        flow = values(frame, "flow")
        return unless(frame, flow < -0.02 * largest(flow))

    @pa.dataframe_check
    @classmethod
    def head_is_positive(cls, frame: pd.DataFrame) -> Any:
        """Whether the head is positive. Head may fall a little under zero at run-out."""
        head = values(frame, "head")
        return unless(frame, head < -0.05 * largest(head))


class RunningLog(pa.DataFrameModel):
    """The temperatures of a mechanical run."""

    bearing_temperature: Series[float] | None = within(*PLAUSIBLE["bearing_temperature"])
    ambient_temperature: Series[float] | None = within(-50, 60)


class PerformanceTest(Readings):
    """The readings of a performance test, which may measure power as well."""

    motor_efficiency: Series[float] | None = within(0.02, 1)
    power: Series[float] | None = within(1e-6, 1e9)
    input_power: Series[float] | None = within(1e-6, 1e9)
    efficiency: Series[float] | None = within(-0.5, 1)
    overall_efficiency: Series[float] | None = within(-0.5, 1)
    stated_efficiency: Series[float] | None = pa.Field(nullable=True)
    stated_head: Series[float] | None = pa.Field(nullable=True)
    stated_power: Series[float] | None = pa.Field(nullable=True)

    @classmethod
    @cache
    def to_schema(cls) -> pa.DataFrameSchema:
        """The fields above, and a column for every other quantity that has a plausible range."""
        schema = super().to_schema()
        return schema.add_columns(
            {
                name: pa.Column(float, pa.Check.in_range(*ends), nullable=True, required=False)
                for name, ends in PLAUSIBLE.items()
                if name not in schema.columns
            }
        )

    @pa.dataframe_check
    @classmethod
    def pump_does_work(cls, frame: pd.DataFrame) -> bool:
        """Whether any efficiency reaches 1 %. With watts marked kW, or fractions marked %, none does."""
        best = np.fmax(values(frame, "efficiency"), values(frame, "overall_efficiency"))
        delivers = values(frame, "flow") > 0
        return bool(np.isnan(best[delivers]).all() or largest(best) > 0.01)

    @pa.dataframe_check
    @classmethod
    def efficiency_agrees(cls, frame: pd.DataFrame) -> Any:
        """Whether the stated efficiency is the computed one, either the pump's or the overall one."""
        stated = values(frame, "stated_efficiency")
        gaps = [np.abs(stated - values(frame, name)) for name in ("efficiency", "overall_efficiency")]
        return unless(frame, np.fmin(*gaps) > EFFICIENCY_AGREEMENT)

    @pa.dataframe_check
    @classmethod
    def head_agrees(cls, frame: pd.DataFrame) -> Any:
        head = values(frame, "head")
        return unless(frame, np.abs(values(frame, "stated_head") - head) > AGREEMENT * largest(head))

    @pa.dataframe_check
    @classmethod
    def power_agrees(cls, frame: pd.DataFrame) -> Any:
        power = values(frame, "power")
        return unless(frame, np.abs(values(frame, "stated_power") - power) > AGREEMENT * largest(power))


class DropTest(Readings):
    """Head at constant flow while NPSH is lowered."""

    head: Series[float] = within(-20_000, 20_000)
    npsh_available: Series[float] = within(*PLAUSIBLE["npsh_available"])


class TrimSeries(PerformanceTest):
    """One row for each diameter: its best efficiency point, as flow, head and so on, and its shut-off."""

    impeller_diameter: Series[float] = within(*PLAUSIBLE["impeller_diameter"])
    flow: Series[float] = within(1e-10, 2000)
    head: Series[float] | None = within(1e-3, 20_000)
    efficiency: Series[float] | None = within(0.001, 1)
    stated_efficiency: Series[float] | None = within(0.001, 1)
    shutoff_head: Series[float] | None = within(1e-3, 20_000)
    shutoff_power: Series[float] | None = within(1e-6, 1e9)

    @pa.dataframe_check
    @classmethod
    def diameters_differ(cls, frame: pd.DataFrame) -> Any:
        return unless(frame, frame["impeller_diameter"].duplicated().to_numpy())
