"""Columns that are missing, and values in the file that go unread though they would change the result."""

import re

import numpy as np

from pumpreport.base.finding import Severity
from pumpreport.base.findings import Findings, Refusal, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import QUANTITIES, label
from pumpreport.ingest import vocabulary
from pumpreport.ingest.proposals import Proposals, Unread
from pumpreport.ingest.table import Table
from pumpreport.ingest.unclear import either, ignoring
from pumpreport.sheet.columns import signal_mend
from pumpreport.sheet.model import Sheet

_BORES = ("bench.inlet_diameter", "bench.outlet_diameter")
_HEIGHTS = ("bench.inlet_gauge_height", "bench.outlet_gauge_height")
_DRIVE = ("power", "motor_power", "torque", "current")


def missing_column(quantity: str, table: Table, advice: str = "") -> Refusal:
    """The fault of a quantity without a column, with the unread columns that may hold it."""
    mends = Proposals(table).for_quantity(quantity) or _as_signals(quantity, table)
    if len(mends) == 1:
        proposal = tr("If this is what the file holds, say so in the sheet: {mend}.", mend=mends[0])
    elif mends:
        proposal = tr("Say in the sheet which of these is right: {mends}.", mends=either(mends))
    else:
        mends = [Mend.of({f"columns.{quantity}.name": None})]
        proposal = tr("Name its column in the sheet: {mend}.", mend=mends[0])
    used = {column.position for column in table.columns.values()}
    others = [
        quoted(header.text, 30) for place, header in enumerate(table.headers) if header.text and place not in used
    ]
    unread = tr("Not used: {headers}.", headers=", ".join(others[:12])) if others else ""
    fault = tr('No column with readings was recognised as "{quantity}".', quantity=label(quantity))
    return Refusal(
        "column-missing", " ".join(filter(None, [fault, proposal, advice, unread])), table.header_line, mends
    )


def _as_signals(quantity: str, table: Table) -> list[Mend]:
    """Any unread column in mA or V may be the quantity's transmitter."""
    used = {column.position for column in table.columns.values()}
    spare = [header for place, header in enumerate(table.headers) if place not in used and not header.quantity]
    return [mend for header in spare if (mend := signal_mend(quantity, header.text, header.unit))]


def check_unread(table: Table, sheet: Sheet, findings: Findings) -> None:
    """A value that is in the file but goes unread would change the result unseen."""
    # To give a quantity's unit says nothing of where it stands, so only `ignore` settles one that was not found.
    settled = set(table.values) | table.unusable | {name for name, entry in sheet.columns.items() if entry.ignore}
    lacking = {quantity: key for quantity, key in _defaulted(table, sheet).items() if quantity not in settled}
    wanted = [*lacking, "efficiency", *(() if settled & set(_DRIVE) else _DRIVE)]
    proposals = Proposals(table)
    for column in proposals.unread:
        quantities = [name for name in _may_hold(column, wanted, proposals) if name not in settled]
        if quantities:
            _report_column(column, quantities, proposals, table, sheet, findings)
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


def _report_column(
    column: Unread, quantities: list[str], proposals: Proposals, table: Table, sheet: Sheet, findings: Findings
) -> None:
    mends = [proposals.mend(**{quantity: column}) for quantity in quantities]
    other = ignoring(quantities[0])
    message = tr(
        "This column is not used, but looks like {quantities}. If it is, say {mends}; if not, {other}.",
        quantities=f" {tr('or')} ".join(f'"{label(quantity)}"' for quantity in quantities),
        mends=either(mends),
        other=other,
    )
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
    quantity = "speed" if column.kind == "speed" else vocabulary.fact_named(column.header.text)
    return (lacking[quantity],) if quantity and quantity in lacking else ()


def _check_facts(quantity: str, mend: Mend, table: Table, sheet: Sheet, findings: Findings) -> None:
    for fact in (fact for fact in table.facts if fact.key == quantity):
        number = re.match(r"\d+(\.\d+)?", re.sub(r"[.,' ](?=\d{3}\b)", "", fact.value))
        specified = sheet.pump.speed if quantity == "speed" and number else None
        if specified and number and abs(float(number[0]) / specified - 1) < 0.002:
            continue
        message = tr(
            '"{value}" above the header is not used. If it held during the test, give it as {key}.',
            value=quoted(fact.value),
            key=mend,
        )
        # A speed other than the specified one would change every point.
        severity: Severity = "error" if specified and not fact.in_passing else "warning"
        findings.add(severity, "ambiguous", message, fact.line, mends=[mend])
