"""Pandera models, one for each kind of table. Values are in SI units, with speed in rpm and temperature in °C."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.config import config_context
from pandera.errors import SchemaErrors

from pumpreport.hydraulics.arrays import Floats, Indices


class Fault(NamedTuple):
    """A check that failed, with the column and the rows that failed it."""

    check: str  # the name of a model's own check; else "range", or "absent" for a column or value
    column: str | None
    rows: Indices


def faults_in(model: type[pa.DataFrameModel], columns: Mapping[str, Floats]) -> list[Fault]:
    """Every failure of a lazy validation, as data."""
    schema = model.to_schema()
    frame = pd.DataFrame({name: values for name, values in columns.items() if name in schema.columns})
    try:
        # The environment can switch pandera off for a user's other work; it must not switch off ours.
        with config_context(validation_enabled=True):
            schema.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        return [_as_fault(error) for error in errors.schema_errors]
    return []


def _as_fault(error: pa.errors.SchemaError) -> Fault:
    column = error.schema.name if isinstance(error.schema, pa.Column) else None
    if not isinstance(error.check, pa.Check):
        return Fault("absent", column or str(error.failure_cases), np.empty(0, np.intp))
    if error.check_output is None:
        raise error
    passed = error.check_output
    rows = passed.index[~passed].to_numpy() if isinstance(passed, pd.Series) else np.empty(0, np.intp)
    return Fault("range" if error.check.statistics else str(error.check.name), column, rows)
