"""The translated points for a spreadsheet, in the result's units."""

import csv
import io
import re

from pumpreport.result import Result

_NUMBERS = {
    "flow_m3h": "flow [m3/h]",
    "head_m": "head [m]",
    "power_kw": "power [kW]",
    "efficiency_pct": "efficiency [%]",
    "input_power_kw": "motor_power [kW]",
    "overall_efficiency_pct": "overall_efficiency [%]",
    "speed_rpm": "speed [rpm]",
    "npsh_m": "npsh [m]",
}


def _as_text(cell: str | None) -> str:
    """A spreadsheet would run a cell that begins like a formula; so would one that splits at semicolons."""
    return re.sub(r"(^|;)(?=[\s\"]*[=+@＝＋＠－-])", r"\1'", " ".join((cell or "").split()))


def _as_number(value: float | None) -> str:
    return "" if value is None else f"{value:z.7g}"


def points_csv(result: Result) -> bytes:
    """One row for each point of each run, as the bytes of a CSV file."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(["run", "impeller_diameter [mm]", "line", "point", *_NUMBERS.values(), "outlier", "excluded"])
    for run in result.runs:
        for point in run.points:
            place = [_as_text(run.name), _as_number(run.impeller_diameter_mm), point.line, _as_text(point.label)]
            numbers = [_as_number(getattr(point, key)) for key in _NUMBERS]
            writer.writerow([*place, *numbers, "yes" if point.outlier else "", _as_text(point.excluded)])
    # Excel needs the mark to read UTF-8.
    return stream.getvalue().encode("utf-8-sig")
