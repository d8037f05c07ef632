"""Reports a condition of the test that the file seems to state, but that was not read.

Each finding names the settings under which it would be read, so that the verdict can be tried under them too.
"""

import re

import numpy as np

from pumpreport.base.finding import Severity
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import amount, tr
from pumpreport.base.mend import Mend, Value
from pumpreport.base.quantities import label
from pumpreport.hydraulics.arrays import Floats
from pumpreport.ingest import vocabulary
from pumpreport.ingest.candidates import SAME_SPEED, Candidate
from pumpreport.ingest.column_mends import either, ignoring, naming
from pumpreport.ingest.conditions import KEYS, as_setting
from pumpreport.ingest.facts import Fact
from pumpreport.ingest.numbers import without_unit
from pumpreport.ingest.table import Table
from pumpreport.sheet.model import Sheet

_DRIVE_RANGE = (15, 130)  # Hz
_MAINS, _OFF_MAINS = (50, 60), 0.01
_OF_SOMETHING_ELSE = re.compile(r"specific speed|synchron|\bair\b|luft|比转|同步|空气", re.IGNORECASE)
_ANY_SPEED = "2900 rpm"  # where none is specified; only ratios of it matter
# What a value is tried as, where the file does not give its unit.
_USUAL_UNITS = {
    "temperature": ("degC", "degF"), "density": ("kg/m3", "SG"), "barometric_pressure": ("kPa", "hPa"),
    "viscosity": ("cSt",), "drive_frequency": ("Hz",), "speed": ("rpm", "Hz", "%"), "stages": ("",),
}  # fmt: skip


def as_if_read(column: Candidate, quantity: str, table: Table) -> list[Mend]:
    """The settings that would read an unread column as this condition, in each unit that it may have."""
    named = naming(quantity, table.headers, column.position)
    units = [None] if column.kind else [unit for unit in _USUAL_UNITS[quantity] if unit not in ("Hz", "%")] or ["Hz"]
    return [Mend.of(named | ({f"columns.{quantity}.unit": unit} if unit else {})) for unit in units]


def _is_a_drive_setting(hertz: Floats, sheet: Sheet) -> bool:
    """Whether these are a drive's frequencies, and not all that of the mains or the rated one."""
    hertz = hertz[hertz > 0]
    if not len(hertz) or not _DRIVE_RANGE[0] < np.median(hertz) < _DRIVE_RANGE[1]:
        return False
    usual = [sheet.motor.rated_frequency] if sheet.motor.rated_frequency else _MAINS
    return all(np.quantile(np.abs(hertz / one - 1), 0.8) > _OFF_MAINS for one in usual)


def _ratings(sheet: Sheet, needs_frequency: bool = True) -> tuple[dict[str, Value], list[dict[str, Value]]]:
    """What the sheet lacks to turn a drive's setting into a speed, and each way in which it might be filled in."""
    lacking: dict[str, Value] = {} if sheet.pump.speed else {"pump.speed": None}
    filled: dict[str, Value] = dict.fromkeys(lacking, _ANY_SPEED)
    if sheet.motor.rated_frequency or not needs_frequency:
        return lacking, [filled]
    return lacking | {"motor.rated_frequency": None}, [filled | {"motor.rated_frequency": f"{hz} Hz"} for hz in _MAINS]


def check_drive(column: Candidate, table: Table, sheet: Sheet, findings: Findings) -> bool:
    """Reports an unread column with a drive's frequency. True if it is one, even at the mains' own."""
    is_named = vocabulary.is_drive_frequency(column.header.text)
    if is_named and column.kind == "ratio":  # `VFD (%)` may be the speed, or the load
        if np.nanmax(np.abs(column.values - 1)) > _OFF_MAINS:
            mends = [*as_if_read(column, "speed_share", table), ignoring("speed")]
            message = tr(
                "This column is not used, but looks like {quantities}. If it is, say {mends}; if not, {other}.",
                quantities=f'"{label("speed_share")}"',
                mends=mends[0],
                other=mends[1],
            )
            findings.warning("column-unused", message, table.header_line, column.header.text, mends)
            findings.leave_open(mends[:1])
        return True
    if sheet.meter.kind == "pulses" and not is_named:
        return False
    if not (is_named and column.kind in (None, "frequency")) and (
        column.kind != "frequency" or column.likeness.is_record
    ):
        return False
    follows_the_flow = (
        not is_named and np.nanmin(column.values) < np.nanmax(column.values) / 2
    )  # as a meter's pulses do
    if _is_a_drive_setting(column.values, sheet) and not follows_the_flow:
        lacking, ways = _ratings(sheet)
        read = as_if_read(column, "drive_frequency", table)[0]
        own = {".".join(one.key): one.value for one in read.settings}
        mends = [Mend.of(lacking | ({} if is_named and column.kind else own)), Mend.of({"bench.speed": None})]
        message = tr(
            "This column looks like a drive's frequency, {value}, and the test speed is not given. Give {mends}; or, "
            "if it is something else, {other}.",
            value=amount(float(np.nanmedian(column.values)), "hz", 3),
            mends=either(mends),
            other=ignoring("speed"),
        )
        mends.append(ignoring("speed"))
        findings.warning("column-unused", message, table.header_line, column.header.text, mends)
        findings.leave_open([Mend.of(own | way) for way in ways])
    return True


def check_drive_columns(table: Table, sheet: Sheet, findings: Findings) -> None:
    """Says how a drive's setting gives the speed, or asks for the specified speed that this takes."""
    name = next((name for name in ("speed_share", "drive_frequency") if name in table.values), None)
    if name is None or "speed" in table.values or sheet.bench.speed:
        return
    whole = 1.0 if name == "speed_share" else sheet.motor.rated_frequency
    if sheet.pump.speed and whole:
        rated = amount(100, "pct") if name == "speed_share" else amount(whole, "hz")
        message = tr(
            'The test speed is taken from "{header}", with {rated} as the specified speed.',
            header=quoted(table.header_of(name)),
            rated=rated,
        )
        findings.assume(message)
    elif not whole or np.nanmax(np.abs(table.values[name] / whole - 1)) > _OFF_MAINS:
        lacking, ways = _ratings(sheet, needs_frequency=name == "drive_frequency")
        mend = Mend.of(lacking)
        message = tr("This column is not used. If it bears on the result, the test settings need {key}.", key=mend)
        findings.warning("column-unused", message, table.header_line, table.header_of(name), [mend])
        findings.leave_open([Mend.of(way) for way in ways])


def check_facts(table: Table, sheet: Sheet, lacking: set[str], findings: Findings) -> None:
    """Reports each condition above the header that was not read, where a default stands in for it."""
    for fact in table.facts:
        if ("speed" if fact.key == "drive_frequency" else fact.key) in lacking and not _changes_nothing(fact, sheet):
            _report_fact(fact, sheet, findings)


def _number_in(fact: Fact) -> float:
    number = re.search(r"\d+(\.\d+)?", re.sub(r"[.,' ](?=\d{3}\b)", "", fact.value).replace(",", "."))
    return float(number[0]) if number else np.nan


def _is_in_hertz(fact: Fact) -> bool:
    return fact.key == "drive_frequency" or "hz" in f"{fact.name} {fact.value} {fact.unit}".lower()


def _changes_nothing(fact: Fact, sheet: Sheet) -> bool:
    number = _number_in(fact)
    is_of_something_else = not fact.is_named and _OF_SOMETHING_ELSE.search(fact.name)
    if np.isnan(number) or is_of_something_else:
        return True
    if KEYS[fact.key] != "bench.speed":
        return False
    if _is_in_hertz(fact):
        return not _is_a_drive_setting(np.array([number]), sheet)
    return any(abs(number / whole - 1) < SAME_SPEED for whole in (sheet.pump.speed, 100) if whole)


def _report_fact(fact: Fact, sheet: Sheet, findings: Findings) -> None:
    key = KEYS[fact.key]
    mends = [Mend.of({key: None})]
    if key == "bench.speed" and _is_in_hertz(fact) and fact.is_named and (lacking := _ratings(sheet)[0]):
        mends.insert(0, Mend.of(lacking))
    message = tr(
        '"{value}" above the readings is not used. If it held during the test, give {key}.',
        value=quoted(fact.value),
        key=either(mends),
    )
    is_speed = key == "bench.speed" and not _is_in_hertz(fact) and not np.isnan(_number_in(fact))
    # A speed other than the specified one would change every point.
    severity: Severity = "error" if is_speed and sheet.pump.speed and not fact.in_passing else "warning"
    findings.add(severity, "ambiguous", message, fact.line, mends=mends)
    findings.leave_open(_readings_of(fact, sheet))


def _readings_of(fact: Fact, sheet: Sheet) -> list[Mend]:
    """The settings that the fact may stand for."""
    key = KEYS[fact.key]
    if key == "bench.speed" and (_is_in_hertz(fact) or "%" in fact.value + fact.name):
        wholes = (
            [100]
            if not _is_in_hertz(fact)
            else [sheet.motor.rated_frequency]
            if sheet.motor.rated_frequency
            else _MAINS
        )
        specified = sheet.pump.speed or float(_ANY_SPEED.split()[0])
        speeds = (specified * _number_in(fact) / whole for whole in wholes)
        return [Mend.of({"pump.speed": f"{specified} rpm", key: f"{speed} rpm"}) for speed in speeds]
    units = [""] if without_unit(fact.value)[1] else _USUAL_UNITS[fact.key]
    values = {as_setting(fact._replace(unit=unit), sheet) for unit in units} - {None}
    if not values:  # there are words around the number
        values = {
            as_setting(fact._replace(value=f"{_number_in(fact)} {unit}"), sheet) for unit in _USUAL_UNITS[fact.key]
        } - {None}
    return [Mend.of({key: value}) for value in sorted(values, key=str)]
