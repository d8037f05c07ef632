"""Reports values in the file that go unread though they would change the result."""

import re

import numpy as np

from pumpreport.base.finding import Severity
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.ingest import vocabulary
from pumpreport.ingest.candidates import SAME_SPEED, Candidate, Candidates, Score
from pumpreport.ingest.column_mends import either, ignoring
from pumpreport.ingest.proposals import mend_for
from pumpreport.ingest.table import Table
from pumpreport.reduction.checks.second_column import report_second, second_of
from pumpreport.sheet.model import Sheet

_BORES = ("bench.inlet_diameter", "bench.outlet_diameter")
_HEIGHTS = ("bench.inlet_gauge_height", "bench.outlet_gauge_height")
_DRIVE = ("power", "motor_power", "torque", "current")
_DRIVE_RANGE = (15, 70)  # Hz
_MAINS, _OFF_MAINS = np.array([50, 60]), 0.01


def check_unread(table: Table, sheet: Sheet, findings: Findings) -> None:
    """Reports each unread column, and each value above the header, that would change the result."""
    # To give a quantity's unit says nothing of where it stands, so only `ignore` settles one that was not found.
    settled = set(table.values) | table.unusable | {name for name, entry in sheet.columns.items() if entry.ignore}
    lacking = {quantity: key for quantity, key in _defaulted(table, sheet).items() if quantity not in settled}
    wanted = [*lacking, "efficiency", *(() if settled & set(_DRIVE) else _DRIVE)]
    if "motor_power" in table.values and not (sheet.motor.efficiency or settled & {"power", "torque"}):
        wanted.append("motor_efficiency")
    if sheet.bench.torque_arm and "torque" in wanted:
        wanted.append("arm_mass")
    found = Candidates(table, sheet.pump.speed)
    for column in found.columns:
        if quantities := [name for name in QUANTITIES if name not in settled and _is_news(column, name, wanted)]:
            _report_column(column, quantities, table, sheet, findings)
        elif quantity := second_of(column, found, sheet):
            report_second(column, quantity, table, findings)
        elif sheet.meter.kind == "tank" and column.kind == "mass":
            message = tr(
                "This column is not used. If it is a tare, the flow is too high: the mass must be the liquid's alone."
            )
            findings.warning("column-unused", message, table.header_line, column.header.text)
        elif keys := _keys_for(column, table, sheet, lacking):
            mend = Mend.of(dict.fromkeys(keys))
            message = tr("This column is not used. If it bears on the result, the sheet needs {key}.", key=mend)
            findings.warning("column-unused", message, table.header_line, column.header.text, [mend])
    for quantity, key in lacking.items():
        _check_facts(quantity, Mend.of({key: None}), table, sheet, findings)


def _defaulted(table: Table, sheet: Sheet) -> dict[str, str]:
    """Each quantity for which a default stands in unless a column gives it, with the sheet's key for it."""
    bench, liquid = sheet.bench, sheet.liquid
    absolute = sum(column.reference == "absolute" for column in table.columns.values()) == 1
    defaults = {
        "speed": (bench.speed is None, "bench.speed"),
        "temperature": (liquid.temperature is None and liquid.density is None, "liquid.temperature"),
        "density": (liquid.density is None, "liquid.density"),
        "barometric_pressure": (absolute and bench.barometric_pressure is None, "bench.barometric_pressure"),
    }
    return {quantity: key for quantity, (is_default, key) in defaults.items() if is_default}


def _is_news(column: Candidate, quantity: str, wanted: list[str]) -> bool:
    """Whether the score deserves a finding: a name for any quantity, and less for one that the result lacks."""
    score = column.scores[quantity]
    if score == Score.SYMBOL and not column.kind and quantity != "speed":
        return False  # a bare symbol is weak evidence, but a speed that goes unread changes every point
    return score > Score.SIGNAL if quantity in wanted else score == Score.NAME and quantity != "time"


def _report_column(column: Candidate, quantities: list[str], table: Table, sheet: Sheet, findings: Findings) -> None:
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


def _keys_for(column: Candidate, table: Table, sheet: Sheet, lacking: dict[str, str]) -> tuple[str, ...]:
    """The sheet's keys for what such a column tells of the rig, though it is no reading of ours."""
    has_gauge = "outlet_pressure" in table.values
    if column.kind == "velocity" and has_gauge and sheet.bench.outlet_diameter is None:
        return _BORES
    if column.kind == "length" and has_gauge and sheet.bench.outlet_gauge_height is None:
        return _HEIGHTS
    # A drive's frequency other than that of the mains, or a speed in per cent, tells of a speed that is not given.
    level = np.nanmedian(column.values)
    is_drive = column.kind == "frequency" and _DRIVE_RANGE[0] < level < _DRIVE_RANGE[1]
    off_mains = is_drive and np.abs(level / _MAINS - 1).min() > _OFF_MAINS and not column.likeness.is_record
    is_speed = column.kind == "speed" or (off_mains and not sheet.meter.kind) or column.likeness.meaning == "speed"
    quantity = "speed" if is_speed else vocabulary.fact_named(column.header.text)
    return (lacking[quantity],) if quantity and quantity in lacking else ()


def _check_facts(quantity: str, mend: Mend, table: Table, sheet: Sheet, findings: Findings) -> None:
    for fact in (fact for fact in table.facts if fact.key == quantity):
        number = re.match(r"\d+(\.\d+)?", re.sub(r"[.,' ](?=\d{3}\b)", "", fact.value))
        specified = sheet.pump.speed if quantity == "speed" and number else None
        if specified and number and abs(float(number[0]) / specified - 1) < SAME_SPEED:
            continue
        message = tr(
            '"{value}" above the readings is not used. If it held during the test, give it as {key}.',
            value=quoted(fact.value),
            key=mend,
        )
        # A speed other than the specified one would change every point.
        severity: Severity = "error" if specified and not fact.in_passing else "warning"
        findings.add(severity, "ambiguous", message, fact.line, mends=[mend])
