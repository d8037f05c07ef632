"""Chooses one column for each quantity among those that were read, and converts it to base units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pumpreport.base.finding import Severity
from pumpreport.base.findings import Findings, quoted
from pumpreport.base.language import tr
from pumpreport.base.mend import Mend
from pumpreport.base.quantities import DEAD_IF_ZERO, DISPENSABLE, LIMITED, METER_COLUMNS, RAW_READINGS, label
from pumpreport.ingest.column_mends import either, stating_unit, unit_problem
from pumpreport.ingest.columns import Column, same_readings
from pumpreport.ingest.times import past_midnight
from pumpreport.sheet.units import Unit

_MOST_OFFERED = 6


Read = tuple[Column, NDArray[Any]]


def choose_columns(
    read: Sequence[Read], numeric: set[int], has_faults: bool, line: int, findings: Findings
) -> tuple[dict[str, Read], set[str]]:
    """Each quantity's column, and the quantities whose column has a reported fault.

    `numeric` are the positions read as numbers.
    """
    rivals: dict[str, list[tuple[Column, NDArray[Any]]]] = {}
    for column, array in read:
        if not len(array) or _is_alive(column, array, has_faults, line, findings):
            if column.position in numeric and column.has_unit and column.unit:
                array *= column.unit.factor
                array += column.unit.offset
            rivals.setdefault(column.quantity, []).append((column, array))
    chosen = {quantity: _one_of(found, line, findings) for quantity, found in rivals.items()}
    if "time" in chosen and chosen["time"][0].position not in numeric:
        clock, seconds = chosen["time"]
        chosen["time"] = (replace(clock, unit=Unit("time", 1), unit_text="h:min:s"), past_midnight(seconds))
    unusable: set[str] = set()
    with_a_unit = {quantity for quantity, (column, _) in chosen.items() if column.has_unit}
    for column, _ in list(chosen.values()):
        if column.is_number and not column.has_unit:
            is_raw = any(column.quantity in raws for name, raws in RAW_READINGS.items() if name in with_a_unit)
            spare = is_raw or column.quantity in DISPENSABLE or _is_cross_check(column.quantity, chosen)
            severity: Severity = "note" if is_raw else "warning" if spare else "error"
            message, mends = unit_problem(column.quantity, column.unit_text), [stating_unit(column.quantity)]
            findings.add(severity, "unit-missing", message, line, column.header, mends)
            del chosen[column.quantity]
            unusable |= set() if spare else {column.quantity}
    return chosen, unusable


def _is_cross_check(quantity: str, chosen: Mapping[str, object]) -> bool:
    if quantity in (*METER_COLUMNS, "mass_flow"):
        return "flow" in chosen
    if quantity in ("efficiency", "motor_efficiency", "arm_mass"):
        return "power" in chosen or "torque" in chosen
    return quantity in ("power", "motor_power", "current", "voltage") and "torque" in chosen


def _is_alive(column: Column, array: NDArray[Any], has_faults: bool, line: int, findings: Findings) -> bool:
    if array.dtype == object:
        return bool(array.any())
    if np.isnan(array[0]) and np.isnan(array).all():
        if has_faults and column.is_number:
            return True
        findings.note("column-empty", tr("This column has no readings and is not used."), line, column.header)
        return False
    if column.quantity in DEAD_IF_ZERO and not abs(array[0]) > 0 and not np.nan_to_num(array).any():
        findings.warning("column-empty", tr("This column is zero throughout and is not used."), line, column.header)
        return False
    return True


def _one_of(rivals: list[tuple[Column, NDArray[Any]]], line: int, findings: Findings) -> tuple[Column, NDArray[Any]]:
    """The column that speaks for a quantity. Two that disagree are never chosen between in silence."""
    rivals = [rival for rival in rivals if rival[0].has_unit] or rivals
    rivals = [rival for rival in rivals if rival[0].named] or rivals
    (first, values), *others = rivals
    if first.quantity in LIMITED and first.has_unit:
        if others:
            findings.assume(
                tr(
                    "{quantity}: the highest of the {count} columns is used.",
                    quantity=label(first.quantity),
                    count=len(rivals),
                )
            )
        return first, np.fmax.reduce([array for _, array in rivals])
    mends = [
        Mend.of({f"columns.{first.quantity}.position": column.position + 1}) for column, _ in rivals[:_MOST_OFFERED]
    ]
    for other, other_values in others:
        if first.is_number and (first.reference != other.reference or not same_readings(values, other_values)):
            message = tr(
                '{quantity} could be column {first} ("{first_header}") or column {other} ("{other_header}"), and '
                "they differ. Choose one in the test settings: {mend}.",
                quantity=label(first.quantity),
                first=first.position + 1,
                first_header=quoted(first.header),
                other=other.position + 1,
                other_header=quoted(other.header),
                mend=either(mends),
            )
            findings.error("ambiguous", message, line, other.header, mends)
    return first, values
