"""Which tables a report leaves out: one that repeats another, and those too long for anyone to read."""

import math

from pumpreport.base.language import shown, unit_of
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


def repeats_the_points(result: Result) -> bool:
    """Whether the readings hold no number that the test points, or their runs' headings, do not show."""
    points = {point.line: (point, run) for run in result.runs for point in run.points}
    if result.readings is None or len(points) != len(result.readings.lines):
        return False
    for column in result.readings.columns:
        key = _KEYS.get(column.quantity, "impeller_diameter_mm" if column.quantity == "impeller_diameter" else None)
        for line, value in zip(result.readings.lines, column.values, strict=True):
            if key is None or line not in points:
                return False
            point, run = points[line]
            printed = getattr(run if key == "impeller_diameter_mm" else point, key)
            if value is not None and (
                printed is None or not math.isclose(shown(printed, unit_of(key)), value, rel_tol=1e-6)
            ):
                return False
    return True
