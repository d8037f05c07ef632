"""Reads the conditions of the test that a file states once: above its header, or in a column of one value."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd
from pydantic import ValidationError

from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.phrase import SettingName
from pumpreport.base.quantities import DRIVE_COLUMNS, label
from pumpreport.ingest import vocabulary
from pumpreport.ingest.facts import Fact
from pumpreport.ingest.headers import read_header
from pumpreport.ingest.numbers import decimal_marks, read_number
from pumpreport.ingest.table import Table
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
}
_NUMBER_AND_UNIT = re.compile(r"([+-]?\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?) ?(.*)")
_VISCOSITY_UNIT = re.compile(r"cst|cps?\b|centi\w+|m?pa[ .*-]?s|m?m2/s|厘[斯泊]", re.IGNORECASE)


class Condition(NamedTuple):
    """One condition: as the file states it, and as the sheet would."""

    fact: Fact
    key: str
    value: str | int


def conditions_in(table: Table, sheet: Sheet) -> list[Condition]:
    """The conditions that are stated clearly, with one value, and that no column of readings gives."""
    has_speed = not table.values.keys().isdisjoint(("speed", *DRIVE_COLUMNS))
    stated: dict[str, list[Condition]] = {}
    for fact in (*table.facts, *_constant_columns(table)):
        key = KEYS.get(fact.key)
        is_read = has_speed if key == "bench.speed" else fact.key in table.values
        if key and fact.is_named and not is_read and (value := as_setting(fact, sheet)) is not None:
            stated.setdefault(key, []).append(Condition(fact, key, value))
    # A speed in rpm outranks what a drive's setting says of it.
    firsts = ([one for one in found if one.fact.key != "drive_frequency"] or found for found in stated.values())
    return [found[0] for found in firsts if len({one.value for one in found}) == 1 or found[0].fact.key == "viscosity"]


def _constant_columns(table: Table) -> Iterator[Fact]:
    for name in table.labels.keys() & KEYS.keys():
        for cell in filter(None, pd.unique(table.labels[name])[:50]):
            yield Fact(name, cell, table.header_line, name=table.columns[name].header, is_named=True)


def as_setting(fact: Fact, sheet: Sheet) -> str | int | None:
    """The fact's value as its key in the sheet takes it; None unless exactly one reading of it is possible."""
    if not (parts := _NUMBER_AND_UNIT.fullmatch(plain(fact.value))):
        return None
    text, suffix = parts[1], parts[2]
    unit = suffix or read_header(fact.name).unit_text or fact.unit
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
    taken = []
    for one in conditions_in(table, sheet):
        if one.key not in overruled:
            sheet = _updated(sheet, one.key, one.value) or sheet
            taken.append(one)
            findings.assume(
                tr(
                    '{quantity}: the file gives "{value}", which is taken to hold for the whole test.',
                    quantity=label(one.fact.key),
                    value=quoted(one.fact.value),
                )
            )
        elif one.key == "pump.stages" and one.value != sheet.pump.stages:
            message = tr(
                'The file gives {key} as "{value}" and the sheet as "{other}". The sheet\'s is used.',
                key=SettingName("stages"),
                value=one.value,
                other=sheet.pump.stages,
            )
            findings.warning("identity-mismatch", message, one.fact.line)
    read = {one.key for one in taken} | overruled
    unread = [fact for fact in (*table.facts, *_constant_columns(table)) if KEYS.get(fact.key) not in read]
    return sheet, replace(table, facts=unread), Mend.of({one.key: one.value for one in taken})
