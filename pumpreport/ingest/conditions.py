"""Reads the conditions of the test that a file states once: above its header, or in a column of one value."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from pydantic import ValidationError

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend, Value
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import DRIVE_COLUMNS, QUANTITIES, label
from pumpreport.ingest import vocabulary
from pumpreport.ingest.columns import stated_column
from pumpreport.ingest.facts import Fact
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import decimal_marks, read_number
from pumpreport.ingest.table import Table
from pumpreport.sheet.fields import read_amount
from pumpreport.sheet.model import Sheet
from pumpreport.sheet.units import plain, read_unit

# The sheet's key for each condition.
KEYS = {
    "speed": "bench.speed",
    "drive_frequency": "bench.speed",
    "temperature": "liquid.temperature",
    "density": "liquid.density",
    "viscosity": "liquid.viscosity",
    "barometric_pressure": "bench.barometric_pressure",
    "stages": "pump.stages",
    "impeller_diameter": "pump.impeller_diameter",
}
_NUMBER_AND_UNIT = re.compile(
    r"(?i:~|ca\.?|approx\.?|about|约)? ?([+-]?\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?) ?(?:± ?[\d.]+ ?)?(.*)"
)
_VISCOSITY_UNIT = re.compile(r"cst|cps?\b|centi\w+|m?pa[ .*-]?s|m?m2/s|厘[斯泊]", re.IGNORECASE)


class Condition(NamedTuple):
    """One condition: as the file states it, and as the sheet would."""

    fact: Fact
    key: str
    value: str | int


def _conditions_in(table: Table, sheet: Sheet) -> list[list[Condition]]:
    """The clear statements of each condition that no column of readings gives, by their lines."""
    has_speed = not table.values.keys().isdisjoint(("speed", *DRIVE_COLUMNS))
    stated: dict[str, list[Condition]] = {}
    for fact in (*table.facts, *_constant_columns(table)):
        key = KEYS.get(fact.key)
        is_read = has_speed if key == "bench.speed" else fact.key in table.values
        if key and fact.is_named and not is_read and (value := as_setting(fact, sheet)) is not None:
            stated.setdefault(key, []).append(Condition(fact, key, value))
    # The frequency that is named may be the mains', beside a drive's that is only mentioned.
    if any(fact.key == "drive_frequency" and not fact.is_named for fact in table.facts):
        stated[KEYS["speed"]] = [one for one in stated.get(KEYS["speed"], []) if one.fact.key == "speed"]
    # A speed in rpm outranks what a drive's setting says of it.
    return [[one for one in found if one.fact.key != "drive_frequency"] or found for found in stated.values() if found]


def _by_block(found: list[Condition], table: Table) -> Table | None:
    """The table with a column of a condition that is stated anew for each block of rows; None if it is not."""
    quantity = "speed" if found[0].key == KEYS["speed"] else found[0].fact.key
    governing = np.searchsorted([one.fact.line for one in found], table.lines) - 1
    if not QUANTITIES[quantity].kinds or set(governing.tolist()) != set(range(len(found))):
        return None
    amounts = [read_amount(str(one.value)) for one in found]
    column = stated_column(quantity, amounts[0].spelling, len(table.headers))
    values = np.array([one.value for one in amounts])[governing]
    return replace(table, values=table.values | {quantity: values}, columns=table.columns | {quantity: column})


def _constant_columns(table: Table) -> Iterator[Fact]:
    for name in table.labels.keys() & KEYS.keys():
        for cell in filter(None, pd.unique(table.labels[name])[:50]):
            yield Fact(name, cell, table.header_line, name=table.columns[name].header, is_named=True)


def as_setting(fact: Fact, sheet: Sheet) -> str | int | None:
    """The fact's value as its key in the sheet takes it; None unless exactly one reading of it is possible."""
    if not (parts := _NUMBER_AND_UNIT.fullmatch(plain(fact.value))):
        return None
    text, suffix = parts[1], parts[2]
    unit = suffix or read_header(fact.name).unit_text or ("%" if "%" in fact.name else fact.unit)
    if fact.key == "viscosity":
        unit = found[0] if (found := _VISCOSITY_UNIT.search(plain(f"{suffix} {fact.name} {fact.unit}"))) else ""
    # `2,950` may be either, and the range of the key decides. A point marks thousands only in a speed.
    marks = decimal_marks([text]) or ({"."} if "," not in text and fact.key != "speed" else {".", ","})
    try:
        numbers = {read_number(text, mark) for mark in marks}
    except ValueError:
        return None
    values = {value for number in numbers if (value := _spelt(fact, number, unit, sheet)) is not None}
    possible = [value for value in values if _updated(sheet, KEYS[fact.key], value)]
    return possible[0] if len(possible) == 1 else None


def _spelt(fact: Fact, number: float, unit_text: str, sheet: Sheet) -> str | int | None:
    if fact.key == "stages":
        return int(number) if number.is_integer() else None
    if fact.key == "density" and vocabulary.is_relative_density(fact.name) and not read_unit(unit_text):
        unit_text = "SG"
    unit, specified, rated = read_unit(unit_text), sheet.pump.speed, sheet.motor.rated_frequency
    if KEYS[fact.key] == "bench.speed" and (fact.key == "drive_frequency" or (unit and unit.kind != "speed")):
        whole = {"frequency": rated, "ratio": 1.0}.get(unit.kind) if unit else None
        return f"{specified * unit.to_base(number) / whole:.10g} rpm" if unit and whole and specified else None
    return f"{number:.10g} {unit_text}"


def _updated(sheet: Sheet, key: str, value: str | int) -> Sheet | None:
    name, field = key.split(".")
    table = getattr(sheet, name)
    try:
        checked = getattr(type(table).model_validate({field: value}), field)
    except ValidationError:
        return None
    return sheet.model_copy(update={name: table.model_copy(update={field: checked})})


def with_conditions(
    sheet: Sheet, table: Table, overruled: frozenset[str], findings: Findings
) -> tuple[Sheet, Table, Mend]:
    """The sheet with what the file states, the table without those facts, and the settings that were taken.

    `overruled` are the keys that the test's own sheet sets.
    """
    taken: dict[str, Value] = {}
    settled = set(overruled)
    for found in _conditions_in(table, sheet):
        one = found[0]
        if one.key in overruled:
            _report_overruled(one, sheet, findings)
        elif len({other.value for other in found}) == 1 or (
            one.fact.key == "viscosity" and "viscosity" in table.labels
        ):
            sheet, taken[one.key] = _updated(sheet, one.key, one.value) or sheet, one.value
            message = tr(
                '{quantity}: the file gives "{value}", which is taken to hold for the whole test.',
                quantity=label(one.fact.key),
                value=quoted(one.fact.value),
            )
            findings.assume(message)
        elif stepped := _by_block(sorted(found, key=lambda other: other.fact.line), table):
            table = stepped
            settled.add(one.key)
            findings.assume(
                tr("{quantity}: each value in the file holds for the rows below it.", quantity=label(one.fact.key))
            )
    unread = [
        fact for fact in (*table.facts, *_constant_columns(table)) if KEYS.get(fact.key) not in settled | set(taken)
    ]
    return sheet, replace(table, facts=unread), Mend.of(taken)


def _report_overruled(one: Condition, sheet: Sheet, findings: Findings) -> None:
    name, field = one.key.split(".")
    if getattr(getattr(_updated(sheet, one.key, one.value), name), field) != getattr(getattr(sheet, name), field):
        message = tr(
            '{quantity}: the file gives "{value}", but {setting} is used.',
            quantity=label(one.fact.key),
            value=quoted(one.fact.value),
            setting=SettingName(f"[{name}] {field}"),
        )
        # Stages and diameter are the pump's; a condition may well have been measured better than the form says.
        findings.add("warning" if name == "pump" else "note", "identity-mismatch", message, one.fact.line)
