"""Values in the file that go unread though they would change the result."""

import re

import numpy as np

from pumpreport.base.finding import Severity
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.ingest import vocabulary
from pumpreport.ingest.likeness import meaning_of
from pumpreport.ingest.proposals import Proposals, Unread
from pumpreport.ingest.table import Table
from pumpreport.ingest.unclear import either, ignoring
from pumpreport.reduction.checks.second_column import report_second, second_of
from pumpreport.sheet.columns import signal_mend
from pumpreport.sheet.model import Sheet

_BORES = ("bench.inlet_diameter", "bench.outlet_diameter")
_HEIGHTS = ("bench.inlet_gauge_height", "bench.outlet_gauge_height")
_DRIVE = ("power", "motor_power", "torque", "current")
_SLOWEST_TEST, _FASTEST_TEST = 0.45, 1.25  # of the specified speed: a little beyond what the standards permit
_SAME_SPEED = 0.002
_NO_SPEED = re.compile(r"\b(?:id|no|nr|number|year|batch|lot|record|jahr)\b|号|年|批|sampl|abtast|采样", re.IGNORECASE)
_DRIVE_RANGE = (15, 70)  # Hz
_FORCES = ("kgf", "kp", "lbf", "n")
_MAINS, _OFF_MAINS = np.array([50, 60]), 0.01


def check_unread(table: Table, sheet: Sheet, findings: Findings) -> None:
    """A value that is in the file but goes unread would change the result unseen."""
    # To give a quantity's unit says nothing of where it stands, so only `ignore` settles one that was not found.
    settled = set(table.values) | table.unusable | {name for name, entry in sheet.columns.items() if entry.ignore}
    lacking = {quantity: key for quantity, key in _defaulted(table, sheet).items() if quantity not in settled}
    wanted = [*lacking, "efficiency", *(() if settled & set(_DRIVE) else _DRIVE)]
    if "motor_power" in table.values and not (sheet.motor.efficiency or settled & {"power", "torque"}):
        wanted.append("motor_efficiency")
    wanted = [name for name in wanted if name not in settled]
    proposals = Proposals(table)
    for column in proposals.unread:
        quantities = [name for name in _may_hold(column, wanted, proposals) if name not in settled]
        if quantities:
            _report_column(column, quantities, proposals, table, sheet, findings)
        elif mend := _in_another_form(column, wanted, proposals, sheet):
            meant = mend.settings[0].key[1]
            message, mends = _looks_like([meant], [mend], ignoring(meant)), [mend, ignoring(meant)]
            findings.warning("column-unused", message, table.header_line, column.header.text, mends)
        elif quantity := second_of(column, proposals, table, sheet):
            report_second(column, quantity, proposals, table, findings)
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


def _may_hold(column: Unread, wanted: list[str], proposals: Proposals) -> list[str]:
    """Any quantity that its header misspells; else those of `wanted` that it fits."""
    likeness = column.likeness
    misspelt = [name for name in QUANTITIES if name in likeness.named and likeness.whole and name != "time"]
    # A bare symbol is weak evidence, but a speed that goes unread changes every point.
    fitting = [name for name in wanted if column.kind or likeness.named or name == "speed"]
    return [name for name in misspelt or fitting if proposals.may_be(column, name)]


def _in_another_form(column: Unread, wanted: list[str], proposals: Proposals, sheet: Sheet) -> Mend | None:
    """A wanted quantity as a signal, as the load on the torque arm, or under a name that only its numbers explain."""
    header, values = column.header, column.values[np.isfinite(column.values)]
    if (meant := meaning_of(header)) and meant in wanted and (mend := signal_mend(meant, header.text, header.unit)):
        return mend
    if column.likeness.is_other or column.likeness.named:
        return None
    is_load = column.kind == "mass" or (header.unit_text or "").lower() in _FORCES
    if sheet.bench.torque_arm and "torque" in wanted and is_load:
        return proposals.mend(arm_mass=column)
    if "speed" in wanted and column.kind is None and sheet.pump.speed and _may_be_a_speed(header.text):
        ratios = values / sheet.pump.speed
        if ratios.min() > _SLOWEST_TEST and ratios.max() < _FASTEST_TEST and np.abs(ratios - 1).max() > _SAME_SPEED:
            return proposals.mend(speed=column)
    return None


def _may_be_a_speed(header: str) -> bool:
    return not (_NO_SPEED.search(header) or vocabulary.fact_named(header))


def _looks_like(quantities: list[str], mends: list[Mend], other: Mend) -> str:
    return tr(
        "This column is not used, but looks like {quantities}. If it is, say {mends}; if not, {other}.",
        quantities=f" {tr('or')} ".join(f'"{label(quantity)}"' for quantity in quantities),
        mends=either(mends),
        other=other,
    )


def _report_column(
    column: Unread, quantities: list[str], proposals: Proposals, table: Table, sheet: Sheet, findings: Findings
) -> None:
    mends = [proposals.mend(**{quantity: column}) for quantity in quantities]
    other = ignoring(quantities[0])
    message = _looks_like(quantities, mends, other)
    is_bare_speed = quantities == ["speed"] and column.kind is None and sheet.bench.speed is None
    if is_bare_speed and sheet.pump.speed and 0.2 < np.nanmedian(column.values) / sheet.pump.speed < 5:
        findings.error("unit-missing", message, table.header_line, column.header.text, [*mends, other])
    else:
        findings.warning("column-unused", message, table.header_line, column.header.text, [*mends, other])


def _keys_for(column: Unread, table: Table, sheet: Sheet, lacking: dict[str, str]) -> tuple[str, ...]:
    """The sheet's keys for what such a column tells of the rig, though it is no reading of ours."""
    has_gauge = "outlet_pressure" in table.values
    if column.kind == "velocity" and has_gauge and sheet.bench.outlet_diameter is None:
        return _BORES
    if column.kind == "length" and has_gauge and sheet.bench.outlet_gauge_height is None:
        return _HEIGHTS
    # A drive's frequency other than that of the mains, or a speed in per cent, tells of a speed that is not given.
    level = np.nanmedian(column.values)
    is_drive = column.kind == "frequency" and _DRIVE_RANGE[0] < level < _DRIVE_RANGE[1]
    off_mains = is_drive and np.abs(level / _MAINS - 1).min() > _OFF_MAINS and not _NO_SPEED.search(column.header.text)
    is_speed = column.kind == "speed" or (off_mains and not sheet.meter.kind) or meaning_of(column.header) == "speed"
    quantity = "speed" if is_speed else vocabulary.fact_named(column.header.text)
    return (lacking[quantity],) if quantity and quantity in lacking else ()


def _check_facts(quantity: str, mend: Mend, table: Table, sheet: Sheet, findings: Findings) -> None:
    for fact in (fact for fact in table.facts if fact.key == quantity):
        number = re.match(r"\d+(\.\d+)?", re.sub(r"[.,' ](?=\d{3}\b)", "", fact.value))
        specified = sheet.pump.speed if quantity == "speed" and number else None
        if specified and number and abs(float(number[0]) / specified - 1) < _SAME_SPEED:
            continue
        message = tr(
            '"{value}" above the readings is not used. If it held during the test, give it as {key}.',
            value=quoted(fact.value),
            key=mend,
        )
        # A speed other than the specified one would change every point.
        severity: Severity = "error" if specified and not fact.in_passing else "warning"
        findings.add(severity, "ambiguous", message, fact.line, mends=[mend])
