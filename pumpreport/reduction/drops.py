"""The readings of the drop tests, at the specified speed."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pumpreport.analyses.case import Run
from pumpreport.analyses.drop import Drop
from pumpreport.findings import Findings, Refusal
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest import limits
from pumpreport.ingest.table import Table
from pumpreport.language import tr
from pumpreport.reduction.grouping import filled_down
from pumpreport.reduction.method import assume_air_pressure, choose_method, report_missing
from pumpreport.reduction.reducer import Reducer
from pumpreport.reduction.runs import translate
from pumpreport.reduction.validation import validate
from pumpreport.schemas.readings import DropTest
from pumpreport.sheet.model import Sheet

# The entries of [columns] that also hold for the drop tests' file.
DROP_COLUMNS = (
    "flow", "head", "inlet_pressure", "outlet_pressure", "differential_pressure", "barometric_pressure", "speed",
    "temperature",
)  # fmt: skip


def read_drops(table: Table, sheet: Sheet, runs: Sequence[Run], findings: Findings) -> list[Drop]:
    speed = sheet.pump.speed or next((run.speed for run in runs), None)
    if not len(table.lines):
        raise Refusal("too-few-points", tr("There are no readings below the header."), table.header_line)
    if len(table.lines) > 10 * limits.POINTS:
        raise limits.too_large(tr("The number of points"), 10 * limits.POINTS)
    method = choose_method(table, sheet, findings, with_power=False)
    stated = table.values.get("npsh_available", table.values.get("npsh"))
    if stated is None and "inlet_pressure" not in set(table.values) | table.unusable:
        report_missing("npsh_available", table, findings, tr("The inlet pressure will do too."))
        return []
    if method is None:
        return []
    reducer = Reducer(method, table.columns, sheet)
    reduced = reducer.reduce(table.values)
    reduced.pop("npsh", None)
    if "inlet_pressure" in table.values:
        reduced["npsh_available"] = reducer.npsh_available(table.values)
        _state_assumptions(table, sheet, findings)
    elif stated is not None:
        reduced["npsh_available"] = stated
    validate(DropTest, reduced, table.lines, table, findings)
    whole = np.isfinite(reduced["flow"] + reduced["head"] + reduced["npsh_available"] + reduced.get("speed", 0))
    for line in set(table.lines[~whole].tolist()) - table.bad_lines:
        findings.warning("value-missing", tr("A reading is missing, so this row is left out."), line)
    rows = translate(reduced, speed if "speed" in reduced else None, 1.0, sheet.npsh.speed_exponent)
    names = table.labels.get("run")
    if names is None or len(pd.unique(names)) == len(names):
        names = _by_flow(rows["flow"], rows["npsh_available"])
    names = filled_down(names)
    if len(pd.unique(names)) > limits.RUNS:
        raise limits.too_large(tr("The number of drop tests"), limits.RUNS)
    return [
        Drop(
            str(name),
            table.lines[own],
            rows["flow"][own],
            rows["head"][own],
            rows["npsh_available"][own],
            float(reduced["speed"][own].mean()) if "speed" in reduced else None,
        )
        for name in pd.unique(names[whole])
        for own in [_down_to_lowest(np.flatnonzero(whole & (names == name)), rows["npsh_available"])]
    ]


def _down_to_lowest(rows: Indices, npsh: Floats) -> Indices:
    """Once the flow breaks down, or the test is over, NPSH rises again; those readings are not on the way down."""
    lowest = int(np.flatnonzero(npsh[rows] <= npsh[rows].min() * (1 + 1e-9) + 1e-9)[-1])
    return rows[: lowest + 1] if np.argmax(npsh[rows[: lowest + 1]]) < lowest / 2 and lowest >= 2 else rows


def _by_flow(flow: Floats, npsh: Floats) -> NDArray[Any]:
    """Without a run column, a new test begins where the flow changes and NPSH is raised again."""
    begins = (np.abs(np.diff(flow)) > 0.05 * np.abs(flow[:-1])) & (npsh[1:] > 1.2 * npsh[:-1])
    return np.cumsum([1, *begins]).astype(str).astype(object)


def _state_assumptions(table: Table, sheet: Sheet, findings: Findings) -> None:
    if table.columns["inlet_pressure"].reference != "absolute":
        assume_air_pressure(table, sheet, findings)
    if sheet.bench.inlet_diameter is None and sheet.bench.outlet_diameter is None:
        findings.warning(
            "column-missing", tr("No inlet bore is given, so NPSH lacks the velocity head and comes out low.")
        )
    if sheet.liquid.density and sheet.liquid.vapour_pressure is None:
        findings.assume(tr("The liquid's vapour pressure is taken as that of water."))
