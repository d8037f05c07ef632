"""The sections of a report or a data sheet as HTML for the browser, from the templates of the PDF."""

import re
from collections.abc import Mapping

from markupsafe import Markup

from pumpreport.parts.issue import Issue
from pumpreport.report import data_sheet, page
from pumpreport.report.charts.spec import Chart
from pumpreport.report.charts.svg import draw
from pumpreport.result import Result
from pumpreport.result.data_sheet import DataSheet


def _for_the_browser(html: str, charts: Mapping[str, Chart]) -> str:
    """With the charts drawn in place, and without the columns' widths. Users' text is escaped, so none can match."""
    html = re.sub(r' style="width: [^"]*"', "", html)
    return re.sub(r'<img src="chart:(\w+)" alt="">', lambda one: draw(charts[one[1]], "inherit", f"{one[1]}-"), html)


def sections_of(result: Result) -> dict[str, Markup]:
    """Each section that has anything to show, by name."""
    html = _for_the_browser(*page.fill(result, Issue.for_preview(), (), False, [], "on_screen.html"))
    _, *pieces = re.split(r"<!--(\w+)-->", html)
    return {name: Markup(own) for name, own in zip(pieces[::2], pieces[1::2], strict=True) if own.strip()}


def body_of(sheet: DataSheet) -> Markup:
    """A data sheet without its masthead, and without its last words on the PDF itself."""
    with sheet.evaluated.report.spoken():
        html, charts = data_sheet.as_html(sheet, has_logo=False)
        return Markup(_for_the_browser(html.partition("</table>")[2].rpartition('<p class="small">')[0], charts))
