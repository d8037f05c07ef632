"""The translated points for a spreadsheet, in the result's units."""

from pumpreport.base.language import speaking
from pumpreport.report.equations import FITTED, spreadsheet_equation
from pumpreport.report.spreadsheet import Cell, csv_file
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


def points_csv(result: Result) -> bytes:
    """Each translated point of each run, as the bytes of a CSV file. A run's first rows also hold its equations."""
    rows: list[list[Cell]] = [
        ["run", "impeller_diameter [mm]", "line", "point", *_NUMBERS.values(), "outlier", "excluded", "equations"]
    ]
    for run in result.runs:
        fits = run.fits.model_dump(exclude_none=True)
        with speaking("en"):  # in the units of the other columns
            equations = (spreadsheet_equation(fit, *FITTED[name]) for name, fit in fits.items())
            last_column = iter(list(equations))
        for point in run.points:
            place = [run.name, run.impeller_diameter_mm, point.line, point.label]
            numbers = [getattr(point, key) for key in _NUMBERS]
            rows.append([*place, *numbers, "yes" if point.outlier else "", point.excluded, next(last_column, None)])
    return csv_file(rows)
