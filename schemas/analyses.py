"""Pandera models for what each analysis needs of the points that it is given."""

from typing import Any

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.typing import Series


class FallingCurve(pa.DataFrameModel):
    """Points whose head, on the whole, falls as the flow rises."""

    flow: Series[float]
    head: Series[float]

    @pa.dataframe_check
    @classmethod
    def head_falls(cls, frame: pd.DataFrame) -> Any:
        return bool(np.cov(frame["flow"], frame["head"])[0, 1] < 0)


class TrimCurve(FallingCurve):
    """A falling curve of an impeller whose diameter is known."""

    impeller_diameter: Series[float] = pa.Field(gt=0)


class StationCurve(FallingCurve):
    """A falling curve with efficiencies, from which energy is reckoned."""

    efficiency: Series[float] = pa.Field(le=1, nullable=True)


class VortexCurve(FallingCurve):
    """A falling curve whose speed, if it is known, is positive."""

    speed: Series[float] | None = pa.Field(gt=0)


class ModelTest(pa.DataFrameModel):
    """Points that can be scaled to a prototype: with efficiency, speed and impeller diameter."""

    flow: Series[float]
    head: Series[float]
    efficiency: Series[float] = pa.Field(lt=1, nullable=True)
    speed: Series[float] = pa.Field(gt=0)
    impeller_diameter: Series[float] = pa.Field(gt=0)
