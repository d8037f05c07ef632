"""The baseline for a report: the same content by default matplotlib, system fonts and a fresh WeasyPrint call."""

import base64
import io
import re

import weasyprint
from matplotlib.figure import Figure

from pumpreport.parts.issue import Issue
from pumpreport.report.charts.spec import Chart
from pumpreport.report.page import TEMPLATES, fill
from pumpreport.result import Result


def _by_matplotlib(chart: Chart) -> str:
    figure = Figure(figsize=(6.85, (chart.height + 20) / 72))
    for axes, panel in zip(figure.subplots(1, len(chart.panels), squeeze=False)[0], chart.panels, strict=True):
        for series in panel.series:
            if series.line:
                axes.plot(*zip(*(place or (None, None) for place in series.line), strict=True), label=series.label)
            if series.marks:
                axes.plot(*zip(*series.marks, strict=True), "o")
        axes.set(xlabel=panel.x.title, ylabel=panel.y.title, xlim=panel.x.span, ylim=panel.y.span)
        axes.grid()
    figure.axes[0].legend()
    stream = io.BytesIO()
    figure.savefig(stream, format="svg")
    return "data:image/svg+xml;base64," + base64.b64encode(stream.getvalue()).decode()


def plain_report(result: Result, issue: Issue) -> bytes:
    html, charts = fill(result, issue, (), False, [])
    for name, chart in charts.items():
        html = html.replace(f"chart:{name}", _by_matplotlib(chart))
    css = re.sub(r'"Report Text".*?"Report Extra"', "sans-serif", (TEMPLATES / "report.css").read_text("utf-8"))
    return weasyprint.HTML(string=html).write_pdf(stylesheets=[weasyprint.CSS(string=css)])
