"""Which tables a report leaves out: one that repeats another, and those too long for anyone to read."""

import math
from collections.abc import Sequence

from pumpreport.base.language import shown, unit_of
from pumpreport.parts.provenance import ColumnReading, RawColumn, RawReadings
from pumpreport.result import Result

MOST_PRINTED_POINTS = 150  # three pages for each table
# The columns of a data file that the table of test points has too.
_KEYS = {
    "flow": "flow_m3h", "head": "head_m", "power": "power_kw", "motor_power": "input_power_kw", "npsh": "npsh_m",
    "efficiency": "efficiency_pct", "speed": "speed_rpm", "vibration": "vibration_mms",
    "bearing_temperature": "bearing_temperature_degc",
}  # fmt: skip


def is_long(result: Result) -> bool:
    """Whether the points are left to the embedded files."""
    return sum(len(run.points) for run in result.runs) > MOST_PRINTED_POINTS


def readings_to_print(result: Result) -> RawReadings | None:
    """The readings that the report prints.

    Without the signals, which have their own table; and of a reduced file, only what the points do not show.
    """
    readings = result.readings
    if readings is None or is_long(result):
        return None
    steps = [step for signals in result.signals if signals.lines == readings.lines for step in signals.steps]
    columns = tuple(column for column in readings.columns if not any(_is_among(column, step.inputs) for step in steps))
    new = tuple(column for column in columns if not _repeats_the_points(column, readings.lines, result))
    is_reduced = {"flow", "head"} <= {column.quantity for column in columns if column not in new}
    # A stated efficiency beside power is only a cross-check, which has a finding if it fails.
    new = tuple(column for column in new if not is_reduced or column.quantity != "efficiency")
    return readings.model_copy(update={"columns": new if is_reduced else columns}) if new else None


def speaks_for_itself(column: ColumnReading) -> bool:
    """Whether a header is just its quantity's own name and unit, so that a report need not say how it was read."""
    return not column.mapped_by_sheet and column.header in (column.quantity, f"{column.quantity} [{column.unit}]")


def _is_among(column: RawColumn, others: Sequence[RawColumn]) -> bool:
    return any((column.quantity, column.unit) == (other.quantity, other.unit) for other in others)


def _repeats_the_points(column: RawColumn, lines: Sequence[int], result: Result) -> bool:
    """Whether it holds no number that the test points, or their runs' headings, do not show."""
    points = {point.line: (point, run) for run in result.runs for point in run.points}
    key = _KEYS.get(column.quantity, "impeller_diameter_mm" if column.quantity == "impeller_diameter" else None)
    if key is None or set(points) != set(lines):
        return False
    for line, value in zip(lines, column.values, strict=True):
        point, run = points[line]
        printed = getattr(run if key == "impeller_diameter_mm" else point, key)
        if value is not None and (
            printed is None or not math.isclose(shown(printed, unit_of(key)), value, rel_tol=1e-6)
        ):
            return False
    return True
