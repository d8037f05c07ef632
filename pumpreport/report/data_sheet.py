"""A model's data sheet as a PDF, a workbook or a CSV file."""

import datetime
from collections import Counter
from typing import Any

from pumpreport.base.language import tr
from pumpreport.report import fonts
from pumpreport.report.charts import model
from pumpreport.report.charts.spec import Chart
from pumpreport.report.charts.svg import draw
from pumpreport.report.model_tables import curve_rows, rows_of_tests
from pumpreport.report.page import environment
from pumpreport.report.pdf import Embedded, house_stylesheet, write_pdf
from pumpreport.report.sections import trim
from pumpreport.report.spreadsheet import csv_file, workbook
from pumpreport.result.data_sheet import DataSheet
from pumpreport.version import __version__

SUFFIXES = (".pdf", ".csv", ".xlsx")
_MOST_LISTED = 25  # of the tests that were used, and of those left out; the embedded list has them all


def as_file(sheet: DataSheet, suffix: str, logo: bytes | None = None, font: bytes | None = None) -> bytes:
    """The data sheet in the form that one of SUFFIXES names."""
    with sheet.evaluated.report.spoken():
        curves, tests = (
            curve_rows(sheet.model, sheet.evaluated.pump.stages, sheet.speed_rpm, sheet.curves),
            rows_of_tests(sheet.tests),
        )
        if suffix != ".pdf":
            return csv_file(curves) if suffix == ".csv" else workbook({tr("Curves"): curves})
        (html, charts), style = as_html(sheet, bool(logo)), sheet.evaluated.report
        return write_pdf(
            html,
            house_stylesheet(style.paper),
            {name: draw(chart, fonts.FAMILIES) for name, chart in charts.items()},
            logo,
            font,
            [Embedded("curves.csv", csv_file(curves), "Data"), Embedded("tests.csv", csv_file(tests), "Data")],
            style.language,
            datetime.datetime.combine(sheet.made_on, datetime.time(), datetime.UTC),
        )


def as_html(sheet: DataSheet, has_logo: bool) -> tuple[str, dict[str, Chart]]:
    """The HTML, and the charts that it refers to as `chart:NAME`."""
    charts = charts_of(sheet)
    context = {"charts": {name: f"chart:{name}" for name in charts}, "logo": has_logo and "logo:", **_context(sheet)}
    return environment().get_template("data_sheet.html").render(context), charts


def charts_of(sheet: DataSheet) -> dict[str, Chart]:
    """The charts that this model has data for, by name."""
    made = {name: chart(sheet) for name, chart in model.CHARTS.items()}
    return {name: chart for name, chart in made.items() if chart}


def answers_of(sheet: DataSheet) -> list[str]:
    """The diameter for the duty, if one was asked for."""
    result = sheet.evaluated.trim
    return trim.for_the_duty(result) if result else []


def _context(sheet: DataSheet) -> dict[str, Any]:
    result = sheet.evaluated.model_dump(include={"trim", "laboratory", "pump", "report"})
    tested = [
        {**one.model_dump(exclude={"curve", "npsh"}), **run.model_dump(include={"bep", "shutoff"})}
        for one, run in zip(sheet.curves, sheet.evaluated.runs, strict=True)
    ]
    used, left_out = sheet.used, [test for test in sheet.tests if test.left_out]
    listed = [*(used if len(used) <= _MOST_LISTED else []), *(left_out if len(left_out) <= _MOST_LISTED else [])]
    reasons = Counter(str(test.left_out) for test in left_out) if len(left_out) > _MOST_LISTED else Counter()
    return {
        "sheet": sheet.model_dump(include={"model", "made_on", "speed_rpm", "drift_pct", "indices"}),
        "result": result,
        "software": __version__,
        "tested": tested,
        "answers": answers_of(sheet),
        "warnings": sheet.warnings,
        "counts": {"used": len(used), "left_out": len(left_out), "first": used[0].day, "last": used[-1].day},
        "tests": [test.model_dump() | {"tested_on": test.tested_on and test.tested_on.isoformat()} for test in listed],
        "reasons": [{"reason": reason, "count": count} for reason, count in reasons.most_common()],
    }
