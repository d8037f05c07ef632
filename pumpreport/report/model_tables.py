"""A model's curves as a plain table that reads back as a reference, and the list of its tests."""

from collections.abc import Sequence

import numpy as np

from pumpreport.base.language import tr
from pumpreport.hydraulics.arrays import optional
from pumpreport.parts.duty import Duty
from pumpreport.parts.model import ModelCurve, ModelTest
from pumpreport.report.spreadsheet import Cell, Rows

_HEADERS = {
    "flow_m3h": "flow [m3/h]",
    "head_m": "head [m]",
    "power_kw": "shaft_power [kW]",
    "efficiency_pct": "efficiency [%]",
    "input_power_kw": "motor_power [kW]",
}


def _npsh_along(curve: ModelCurve) -> list[float | None]:
    """NPSH3 at each of the curve's flows that the drop tests span; a single one stands at the nearest flow."""
    flows = np.array([duty.flow_m3h for duty in curve.curve])
    if not curve.npsh:
        return [None] * len(flows)
    at, values = np.array([(point.flow_m3h, point.npsh3_m) for point in curve.npsh]).T
    is_near = np.abs(flows - np.clip(flows, at[0], at[-1])) <= (flows[1] - flows[0]) / 2
    return [optional(value) for value in np.where(is_near, np.interp(flows, at, values), np.nan)]


def _whole_columns(duties: Sequence[Duty]) -> list[str]:
    """Where the shaft power has gaps, efficiency stands for it. The motor's input serves only without either."""
    known = {key: sum(getattr(duty, key) is not None for duty in duties) / len(duties) for key in _HEADERS}
    if known["power_kw"] == 1:
        return ["flow_m3h", "head_m", "power_kw", "efficiency_pct"]
    other = "efficiency_pct" if known["efficiency_pct"] else "input_power_kw"
    return ["flow_m3h", "head_m", *([other] if known[other] else [])]


def curve_rows(model: str, stages: int, speed: float | None, curves: Sequence[ModelCurve]) -> Rows:
    """A row for each flow of each diameter. A column without any value is left out."""
    keys = _whole_columns([duty for one in curves for duty in one.curve])
    rows: list[list[Cell]] = [
        [model, stages if stages > 1 else None, one.diameter_mm, speed, *(getattr(duty, key) for key in keys), npsh]
        for one in curves
        for duty, npsh in zip(one.curve, _npsh_along(one), strict=True)
    ]
    headers: list[Cell] = [
        "model",
        "stages",
        "impeller_diameter [mm]",
        "speed [rpm]",
        *(_HEADERS[key] for key in keys),
        "npsh [m]",
    ]
    kept = [place for place in range(len(headers)) if any(row[place] is not None for row in rows)]
    return [[_rounded(row[place]) for place in kept] for row in (headers, *rows)]


def _rounded(cell: Cell) -> Cell:
    return float(f"{cell:.5g}") if isinstance(cell, float) else cell


def rows_of_tests(tests: Sequence[ModelTest]) -> Rows:
    """Each test, and why it was left out if it was."""
    headers = [tr("Report"), tr("Serial number"), tr("Test date"), tr("Diameter") + " [mm]", tr("Used"), tr("Why not")]
    rows = (
        [one.report, one.serial, one.tested_on, one.diameter_mm, tr("no") if one.left_out else tr("yes"), one.left_out]
        for one in tests
    )
    return [headers, *rows]
