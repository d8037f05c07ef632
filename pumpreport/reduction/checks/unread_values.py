"""Reports values in the file that go unread though they would change the result."""

import numpy as np

from pumpreport.base.findings import Findings
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import DRIVE_COLUMNS, QUANTITIES, RAW_READINGS, label
from pumpreport.ingest import vocabulary
from pumpreport.ingest.candidates import Candidate, Candidates, Score
from pumpreport.ingest.column_mends import either, ignoring
from pumpreport.ingest.proposals import mend_for
from pumpreport.ingest.table import Table
from pumpreport.reduction.checks.second_column import report_second, second_of
from pumpreport.reduction.checks.unread_conditions import as_if_read, check_drive, check_drive_columns, check_facts
from pumpreport.sheet.model import Sheet

_BORES = ("bench.inlet_diameter", "bench.outlet_diameter")
_HEIGHTS = ("bench.inlet_gauge_height", "bench.outlet_gauge_height")
_DRIVE = ("power", "motor_power", "torque", "current")


def check_unread(table: Table, sheet: Sheet, findings: Findings) -> None:
    """Reports each unread column, and each value above the header, that would change the result."""
    # To give a quantity's unit says nothing of where it stands, so only `ignore` settles one that was not found.
    settled = set(table.values) | table.unusable | {name for name, entry in sheet.columns.items() if entry.ignore}
    settled |= {"speed"} if settled & set(DRIVE_COLUMNS) else set()
    # Beside the figure that was computed from it, a raw reading adds nothing.
    settled |= {raw for computed, raws in RAW_READINGS.items() if computed in table.values for raw in raws}
    lacking = {quantity: key for quantity, key in _defaulted(table, sheet).items() if quantity not in settled}
    wanted = [*lacking, "efficiency", *(() if settled & set(_DRIVE) else _DRIVE)]
    if "motor_power" in table.values and not (sheet.motor.efficiency or settled & {"power", "torque"}):
        wanted.append("motor_efficiency")
    if sheet.bench.torque_arm and "torque" in wanted:
        wanted.append("arm_mass")
    found = Candidates(table, sheet.pump.speed)
    for column in found.columns:
        if "speed" in lacking and check_drive(column, table, sheet, findings):
            continue
        if quantities := [name for name in QUANTITIES if name not in settled and _is_news(column, name, wanted)]:
            _report_column(column, quantities, lacking, table, sheet, findings)
        elif quantity := second_of(column, found, sheet):
            report_second(column, quantity, table, findings)
        elif sheet.meter.kind == "tank" and column.kind == "mass":
            message = tr(
                "This column is not used. If it is a tare, the flow is too high: the mass must be the liquid's alone."
            )
            findings.warning("column-unused", message, table.header_line, column.header.text)
        elif keys := _keys_for(column, table, sheet, lacking):
            mend = Mend.of(dict.fromkeys(keys))
            message = tr("This column is not used. If it bears on the result, the test settings need {key}.", key=mend)
            findings.warning("column-unused", message, table.header_line, column.header.text, [mend])
            for name in (name for name, key in lacking.items() if key in keys):
                findings.leave_open(as_if_read(column, name, table))
    check_drive_columns(table, sheet, findings)
    unstated = {"stages": "stages" not in sheet.pump.model_fields_set, "viscosity": sheet.liquid.viscosity is None}
    check_facts(table, sheet, {*lacking, *(name for name, is_so in unstated.items() if is_so)}, findings)


def _defaulted(table: Table, sheet: Sheet) -> dict[str, str]:
    """Each quantity for which a default stands in unless a column gives it, with the sheet's key for it."""
    bench, liquid = sheet.bench, sheet.liquid
    absolute = sum(column.reference == "absolute" for column in table.columns.values()) == 1
    defaults = {
        "speed": (bench.speed is None, "bench.speed"),
        "temperature": (liquid.temperature is None and liquid.density is None, "liquid.temperature"),
        "density": (liquid.density is None, "liquid.density"),
        "barometric_pressure": (
            (absolute or bool(sheet.npsh.data)) and bench.barometric_pressure is None,
            "bench.barometric_pressure",
        ),
    }
    return {quantity: key for quantity, (is_default, key) in defaults.items() if is_default}


def _is_news(column: Candidate, quantity: str, wanted: list[str]) -> bool:
    """Whether the score deserves a finding: a name for any quantity, and less for one that the result lacks."""
    score = column.scores[quantity]
    if score == Score.SYMBOL and not column.kind and quantity != "speed":
        return False  # a bare symbol is weak evidence, but a speed that goes unread changes every point
    return score > Score.SIGNAL if quantity in wanted else score == Score.NAME and quantity != "time"


def _report_column(
    column: Candidate, quantities: list[str], lacking: dict[str, str], table: Table, sheet: Sheet, findings: Findings
) -> None:
    mends, other = [mend_for({quantity: column}, table) for quantity in quantities], ignoring(quantities[0])
    message = tr(
        "This column is not used, but looks like {quantities}. If it is, say {mends}; if not, {other}.",
        quantities=tr(" or ").join(f'"{label(quantity)}"' for quantity in quantities),
        mends=either(mends),
        other=other,
    )
    says_speed = quantities == ["speed"] and column.scores["speed"] >= Score.SYMBOL
    is_bare_speed = says_speed and column.kind is None and sheet.bench.speed is None
    if is_bare_speed and sheet.pump.speed and 0.2 < np.nanmedian(column.values) / sheet.pump.speed < 5:
        findings.error("unit-missing", message, table.header_line, column.header.text, [*mends, other])
    else:
        findings.warning("column-unused", message, table.header_line, column.header.text, [*mends, other])
    if readings := [one for name in quantities if name in lacking for one in as_if_read(column, name, table)]:
        findings.leave_open(readings)


def _keys_for(column: Candidate, table: Table, sheet: Sheet, lacking: dict[str, str]) -> tuple[str, ...]:
    """The sheet's keys for what such a column tells of the rig, though it is no reading of ours."""
    has_gauge = "outlet_pressure" in table.values
    if column.kind == "velocity" and has_gauge and sheet.bench.outlet_diameter is None:
        return _BORES
    if column.kind == "length" and has_gauge and sheet.bench.outlet_gauge_height is None:
        return _HEIGHTS
    is_speed = column.kind == "speed" or column.likeness.meaning == "speed"
    quantity = "speed" if is_speed else vocabulary.fact_named(column.header.text)
    return (lacking[quantity],) if quantity and quantity in lacking else ()
