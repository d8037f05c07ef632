"""Runs a pandera model over the readings, and words each failure for a test engineer."""

from collections.abc import Mapping

import numpy as np
import pandera.pandas as pa

from pumpreport.base.findings import MOST_OF_ONE_KIND, Findings
from pumpreport.base.language import amount, later, tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import joined
from pumpreport.base.quantities import label
from pumpreport.base.unit_factors import KW_PER_WATT, PA_PER_KPA, WATTS_PER_KW
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.ingest.column_mends import either, ignoring, stating_unit
from pumpreport.ingest.table import Table
from pumpreport.reduction.checks.plausibility import report_meter_as_gauge, report_power_over_input
from pumpreport.reduction.checks.stated_head import HeadGap, head_gap, report_gap
from pumpreport.reduction.checks.unit_slips import likely_units
from pumpreport.schemas import Fault, faults_in
from pumpreport.sheet.rig import Bench

# What the stated value is too large by, and the mislabelling that does it.
_SLIPS = (
    (1 / 0.3048, later("metres and feet")),
    (1000, later("W and kW, or kPa and MPa")),
    (100, later("a fraction and per cent, or bar and kPa")),
    (3.6, later("L/s and m³/h")),
    (4.403, later("gpm and m³/h")),
    (3.785, later("gpm and L/min")),
    (16.667, later("L/min and m³/h")),
    (60, later("minutes and hours or seconds")),
    (3600, later("m³/s and m³/h")),
    (1.345, later("hp and kW, or lbf·ft and N·m")),
    (6.895, later("psi and kPa")),
    (14.5, later("psi and bar")),
    (9.9, later("bar and MPa, kPa and metres, or kgf·m and N·m")),
)
_LARGE_FACTOR = 1.15
_FEWEST_ALIKE = 3  # rows with one fault, which is then told once if they are half of all
_STEADY_FACTOR = 0.01  # a stated head that keeps so close to one ratio is one fault, however small the ratio
_HEADS = ("head", "inlet_pressure", "outlet_pressure", "differential_pressure")
_POWERS = ("power", "torque", "motor_power")
_ENTERING = {"head": _HEADS, "power": _POWERS, "efficiency": ("flow", *_HEADS, *_POWERS, "efficiency")}
_FROM_COLUMNS = {
    "head": ("head", "outlet_pressure", "differential_pressure"),
    "power": ("power", "torque", "motor_power", "current"),
    "input_power": ("motor_power", "current"),
    "efficiency": ("torque", "power", "motor_power", "current", "efficiency"),
    "stated_efficiency": ("efficiency",),
    "overall_efficiency": ("motor_power", "current"),
    "inlet_absolute": ("inlet_pressure",),
    "outlet_absolute": ("outlet_pressure",),
    "npsh_available": ("npsh_available", "npsh", "inlet_pressure"),
}


def validate(
    model: type[pa.DataFrameModel],
    reduced: Mapping[str, Floats],
    lines: Indices,
    table: Table,
    findings: Findings,
    bench: Bench | None = None,
) -> None:
    """Reports each fault, but none that only follows from another. `bench` is given for the points of a curve."""
    if bench and report_meter_as_gauge(table, reduced, findings):
        return
    explained = (
        {"efficiency", "overall_efficiency"} if report_power_over_input(table, reduced, lines, findings) else set()
    )
    compared = reduced
    if bench and (gap := head_gap(reduced)):
        report_gap(gap, reduced, table, bench, findings)
        compared = _without(gap, reduced)
    faults = list(faults_in(model, compared))
    for name in ("head", "power", "efficiency"):
        for fault in faults:
            is_open = fault.check == f"{name}_agrees" and name not in explained
            if is_open and _report_mismatch(fault, reduced, lines, table, findings):
                explained |= {"efficiency", "overall_efficiency"}
    for fault in faults:
        if fault.check == "pump_does_work":
            if not explained:
                _report_no_work(table, findings)
        elif not fault.check.endswith("_agrees") and fault.column not in explained:
            _report_rows(fault, reduced, lines, table, findings)


def _without(gap: HeadGap, reduced: Mapping[str, Floats]) -> dict[str, Floats]:
    """The stated values as they would be on the gauges' head, so that only other faults are left."""
    head, shift = reduced["head"], gap.at(reduced["flow"])
    columns = {**reduced, "stated_head": reduced["stated_head"] - shift}
    computed = reduced.get("efficiency", reduced.get("overall_efficiency"))
    if "stated_efficiency" in reduced and computed is not None:
        stated = reduced["stated_efficiency"]
        moved = stated * head / (head + shift)
        columns["stated_efficiency"] = np.where(np.abs(moved - computed) < np.abs(stated - computed), moved, stated)
    return columns


def _report_no_work(table: Table, findings: Findings) -> None:
    message = tr(
        "The efficiency stays under 1 % at every point. Check the units: watts marked kW, a fraction "
        "marked %, or a flow or pressure in a larger unit than its header says."
    )
    mends = _unit_mends("efficiency", table)
    if "efficiency" in table.values and np.nanmax(table.values["efficiency"], initial=0) <= 0.01:
        message, mends = message + " " + _percent_cells(), [_as_fraction()]
    findings.error("implausible", message, table.header_line, _header("efficiency", table), mends)


def _unit_mends(name: str, table: Table) -> list[Mend]:
    """A mend for each column whose unit may be the wrong one."""
    return [stating_unit(quantity) for quantity in _ENTERING[name] if quantity in table.values]


def _as_fraction() -> Mend:
    return Mend.of({"columns.efficiency.unit": "-"})


def _percent_cells() -> str:
    return tr("A cell that Excel shows in per cent holds a fraction: {mend}.", mend=_as_fraction())


def _header(name: str, table: Table) -> str | None:
    return next(filter(None, map(table.header_of, _FROM_COLUMNS.get(name, (name,)))), None)


def _report_rows(fault: Fault, reduced: Mapping[str, Floats], lines: Indices, table: Table, findings: Findings) -> None:
    name = fault.column or {"flow_runs_forward": "flow", "head_is_positive": "head"}.get(
        fault.check, "impeller_diameter"
    )
    rows = [row for row in fault.rows[: 10 * MOST_OF_ONE_KIND] if not _follows_from_another(name, row, reduced)]
    messages = {row: _implausible(fault.check, name, float(reduced[name][row]), table) for row in rows}
    if len(rows) < _FEWEST_ALIKE or 2 * len(fault.rows) < len(lines) or fault.check == "diameters_differ":
        for row, message in messages.items():
            findings.error("implausible", message, int(lines[row]), _header(name, table))
        return
    count = tr("This is so in {count} of the {total} rows.", count=len(fault.rows), total=len(lines))
    mends = likely_units(name, reduced[name], table)
    cause = tr("One wrong unit would explain it: {mends}.", mends=either(mends)) if mends else ""
    text = joined(" ", filter(None, [messages[rows[0]], count, cause]))
    findings.error("implausible", text, int(lines[rows[0]]), _header(name, table), mends)


def _follows_from_another(name: str, row: int, reduced: Mapping[str, Floats]) -> bool:
    """Whether the fault has its cause in another column, as a negative power has in a negative torque."""
    causes = {"power": ("torque", "input_power"), "input_power": ("current",), "efficiency": ("flow", "head")}
    return bool(reduced[name][row] <= 0 and any(reduced[c][row] <= 0 for c in causes.get(name, ()) if c in reduced))


def _implausible(check: str, name: str, value: float, table: Table) -> str:
    if check == "diameters_differ":
        return tr("This diameter stands in an earlier row too. Give one row for each diameter.")
    if check == "head_is_positive":
        return tr(
            "The head is {value}. Check the pressures' signs and units, and that inlet and outlet are not swapped.",
            value=amount(value, "m"),
        )
    if name.endswith("efficiency"):
        return tr(
            "The efficiency comes to {value}, which no pump can do. Check this row, and the units of flow, "
            "pressure and power.",
            value=amount(100 * value, "pct"),
        )
    if name.endswith("_absolute"):
        return tr(
            "The absolute pressure comes to {value}, which is below vacuum or beyond any pump. Check the unit, the "
            "sign, and whether the gauge reads gauge, absolute or vacuum.",
            value=amount(value / PA_PER_KPA, "kpa"),
        )
    quantity = "motor_power" if name == "input_power" else name
    column = table.columns.get(quantity)
    if column and column.unit and (quantity != "head" or column.unit.kind == "length"):
        reading = f"{amount(column.unit.from_base(value))} {column.unit_text}"
    else:
        reading = (
            amount(value / WATTS_PER_KW, "kw") if "power" in name else amount(value, "degc" if "temp" in name else "m")
        )
    return tr(
        "{quantity} cannot be {value}. Check the reading, its sign and its unit.",
        quantity=label(quantity),
        value=reading,
    )


def _report_mismatch(
    fault: Fault, reduced: Mapping[str, Floats], lines: Indices, table: Table, findings: Findings
) -> bool:
    """Reports a stated value that the readings do not give. True if a wrong unit explains it, which rejects the job."""
    name = fault.check.removesuffix("_agrees")
    stated, only_overall = reduced[f"stated_{name}"], name not in reduced
    computed = reduced["overall_efficiency" if only_overall else name]
    unit, scale = {"efficiency": ("pct", 100), "head": ("m", 1), "power": ("kw", KW_PER_WATT)}[name]
    comparable = (stated > 0) & (computed > 0)
    ratios = stated[comparable] / computed[comparable]
    factor = float(np.median(ratios)) if len(ratios) else 1.0
    common = len(ratios) >= 2 and np.mean(np.abs(ratios / factor - 1) < 0.1) > 0.5
    size = max(factor, 1 / factor)
    steady = common and name == "head" and np.all(np.abs(ratios / factor - 1) < _STEADY_FACTOR)
    if common and (steady or size > _LARGE_FACTOR):
        nearest, words = min(_SLIPS, key=lambda slip: abs(size / slip[0] - 1))
        slip = tr(words) if abs(size / nearest - 1) < 0.03 else None
        message = tr(
            "{quantity}: the file states {factor} times what the readings give, in most rows.",
            quantity=label(name),
            factor=amount(factor, digits=3),
        )
        cause = tr("That is the ratio of {units}.", units=slip) if slip else ""
        # Beside a motor's input the file may state the pump's own efficiency, and "power" may be the motor's.
        explained = 1 < factor < 2 and (only_overall or name == "power")
        fatal = not explained and (name == "efficiency" or slip is not None)
        mends = _unit_mends(name, table)
        if name == "efficiency" and 0.009 < factor < 0.011 and np.nanmax(stated) <= 0.01:
            mends, advice = [_as_fraction()], _percent_cells()
        elif fatal:
            # To leave the column out would silence the one check that shows the wrong unit.
            advice = tr("State the true unit of the column that is mislabelled: {mends}.", mends=either(mends))
        else:
            mends.append(ignoring(name))
            advice = tr("Correct the unit that is wrong, or leave the column out: {mend}.", mend=mends[-1])
        text = joined(" ", filter(None, [message, cause, advice]))
        report = findings.error if fatal else findings.warning
        report(f"{name}-mismatch", text, table.header_line, table.header_of(name), mends)
        return fatal
    for row in fault.rows[: 10 * MOST_OF_ONE_KIND]:
        message = tr(
            "{quantity}: the file states {stated}, but the readings give {computed}, which is used. Check this row.",
            quantity=label(name),
            stated=amount(stated[row] * scale, unit),
            computed=amount(computed[row] * scale, unit),
        )
        findings.warning(f"{name}-mismatch", message, int(lines[row]), table.header_of(name))
    return False
