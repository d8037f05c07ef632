"""Slips that leave every single value possible: a gauge's reference, and stated values that go unread."""

import re
from collections.abc import Mapping

import numpy as np

from pumpreport.findings import Findings, quoted
from pumpreport.hydraulics.arrays import Floats, Indices
from pumpreport.hydraulics.water import STANDARD_ATMOSPHERE
from pumpreport.ingest import vocabulary
from pumpreport.ingest.headers import Header
from pumpreport.ingest.numbers import looks_like_number, read_number
from pumpreport.ingest.table import Table
from pumpreport.language import tr
from pumpreport.sheet.model import Sheet


def check_gauges(
    table: Table, reduced: Mapping[str, Floats], sheet_density: float | None, lines: Indices, findings: Findings
) -> None:
    inlet = table.columns.get("inlet_pressure")
    if inlet and "inlet_absolute" in reduced and len(lines) >= 3:
        readings = table.values["inlet_pressure"][:: len(table.lines) // 1000 + 1]
        by_flow = reduced["inlet_absolute"][np.argsort(reduced["flow"])]
        rises = bool(np.all(np.diff(by_flow) >= 0) and by_flow[-1] - by_flow[0] > 2000)
        if (
            inlet.reference == "vacuum"
            and not inlet.mapped
            and np.mean(readings < 0) > 0.5
            and (rises or not (readings > 0).any())
        ):
            message = tr(
                "The header says vacuum, but the readings are negative. Say which is meant: {mend}.",
                mend='[columns] inlet_pressure = { reference = "gauge" } / "vacuum"',
            )
            findings.error("ambiguous", message, table.header_line, inlet.header)
        elif inlet.reference is None and rises and not (readings < 0).any():
            message = tr(
                "The inlet pressure rises with the flow. If the gauge shows vacuum as a positive number, say so: "
                "{mend}.",
                mend='[columns] inlet_pressure = { reference = "vacuum" }',
            )
            findings.warning("ambiguous", message, table.header_line, inlet.header)
        elif inlet.reference is None and abs(by_flow[0] / (2 * STANDARD_ATMOSPHERE) - 1) < 0.07:
            message = tr(
                "The inlet gauge reads about one atmosphere at the lowest flow. Say what it is measured against: "
                "{mend}.",
                mend='[columns] inlet_pressure = { reference = "absolute" } / "gauge"',
            )
            findings.warning("ambiguous", message, table.header_line, inlet.header)
    frozen = np.flatnonzero(reduced["temperature"] < -1e-9)
    if len(frozen) and sheet_density is None and "density" not in table.values:
        message = tr("Water is ice below 0 °C. Check the temperature, or give [liquid] density for another liquid.")
        findings.error("implausible", message, int(lines[frozen[0]]), table.header_of("temperature"))


def _lacking(table: Table, sheet: Sheet) -> dict[str, str]:
    """Each quantity for which a default stands in, with the key that would give it."""
    has, bench, liquid = set(table.values) | set(sheet.columns), sheet.bench, sheet.liquid
    absolute = sum(column.reference == "absolute" for column in table.columns.values()) == 1
    defaults = {
        "speed": (bench.speed is None, "[bench] speed"),
        "temperature": (liquid.temperature is None and liquid.density is None, "[liquid] temperature"),
        "density": (liquid.density is None, "[liquid] density"),
        "barometric_pressure": (absolute and bench.barometric_pressure is None, "[bench] barometric_pressure"),
    }
    return {quantity: key for quantity, (is_default, key) in defaults.items() if is_default and quantity not in has}


def _may_be(header: Header, quantity: str) -> bool:
    return header.unit.kind == quantity if header.unit else vocabulary.fact_named(header.text) == quantity


def _check_bare_speed(table: Table, specified: float, findings: Findings) -> None:
    """A column `n` without a unit may count the rows, so it is no speed; but one that looks like it is queried."""
    for header, cell in zip(table.headers, table.first_row, strict=False):
        is_hint = not header.quantity and "speed" in dict(vocabulary.meanings(header.text))
        if is_hint and looks_like_number(cell) and 0.2 < read_number(cell, ".") / specified < 5:
            message = tr(
                "This may be the test speed. If so, say {mend}; if not, {other}.",
                mend=f'[columns] speed = {{ name = "{quoted(header.text)}", unit = "rpm" }}',
                other="speed = { ignore = true }",
            )
            findings.error("unit-missing", message, table.header_line, header.text)


def check_unread(table: Table, sheet: Sheet, findings: Findings) -> None:
    """A value that is in the file but goes unread would change the result unseen."""
    used = {column.position for column in table.columns.values()}
    unused = [header for place, header in enumerate(table.headers) if place not in used and not header.quantity]
    lacking = _lacking(table, sheet)
    keys = [(header, key) for quantity, key in lacking.items() for header in unused if _may_be(header, quantity)]
    if sheet.pump.speed and "speed" in lacking:
        _check_bare_speed(table, sheet.pump.speed, findings)
    by_kind: dict[str, str] = {}
    if not {"power", "torque", "motor_power", "current"} & (set(table.values) | set(sheet.columns)):
        by_kind |= {"power": "[columns] power / motor_power", "torque": "[columns] torque"}
    if "outlet_pressure" in table.values and sheet.bench.outlet_diameter is None:
        by_kind["velocity"] = "[bench] inlet_diameter, outlet_diameter"
    if "outlet_pressure" in table.values and sheet.bench.outlet_gauge_height is None:
        by_kind["length"] = "[bench] inlet_gauge_height, outlet_gauge_height"
    keys += [(header, by_kind[header.unit.kind]) for header in unused if header.unit and header.unit.kind in by_kind]
    for header, key in keys:
        key = key.replace("[bench] speed", "[columns] speed").replace("[liquid] temperature", "[columns] temperature")
        message = tr("This column is not used. If it bears on the result, the sheet needs {key}.", key=key)
        findings.warning("column-unused", message, table.header_line, header.text)
    for quantity, key in lacking.items():
        for fact in (fact for fact in table.facts if fact.key == quantity):
            number = re.match(r"\d+(\.\d+)?", re.sub(r"[.,' ](?=\d{3}\b)", "", fact.value))
            specified = sheet.pump.speed if quantity == "speed" and number else None
            if specified and number and abs(float(number[0]) / specified - 1) < 0.002:
                continue
            message = tr(
                '"{value}" above the header is not used. If it held during the test, give it as {key}.',
                value=quoted(fact.value),
                key=key,
            )
            # A speed other than the specified one would change every point.
            findings.add("error" if specified and not fact.in_passing else "warning", "ambiguous", message, fact.line)
