"""A result as its PDF report."""

import json
from collections.abc import Mapping
from functools import cache
from typing import Any

from pumpreport.findings import quoted
from pumpreport.job import Input, Job
from pumpreport.language import speaking, tr
from pumpreport.names import unique_names
from pumpreport.report import fonts
from pumpreport.report.charts.svg import draw
from pumpreport.report.issue import Issue
from pumpreport.report.page import TEMPLATES, RenderFault, fill
from pumpreport.report.pdf import Complaint, Embedded, write_pdf
from pumpreport.result import Result
from pumpreport.sheet.layers import parse_layer

# A longer log stays in the archive alone; the report prints its hash.
LARGEST_EMBEDDED = 32 * 2**20


@cache
def _stylesheet() -> str:
    return (TEMPLATES / "report.css").read_text("utf-8")


def sheet_json(sheet: Mapping[str, Any]) -> bytes:
    return json.dumps(sheet, ensure_ascii=False, indent=1, default=str).encode() + b"\n"


def _embedded_inputs(job: Job) -> list[Input]:
    """Not a sheet with [models]: the other models' guarantees are not this customer's business."""
    return [
        file
        for file in job.inputs
        if file.role in ("data", "npsh", "sheet") and len(file.content) <= LARGEST_EMBEDDED
        and not (file.role == "sheet" and "models" in parse_layer(file.name, file.content).tables)
    ]


def render(result: Result, job: Job, sheet: Mapping[str, Any], issue: Issue) -> bytes:
    """Raises RenderFault for a logo or template that cannot be used, and PangoMissing."""
    style, logo, own = result.report, job.one("logo"), tuple(job.all_of("template"))
    inputs = _embedded_inputs(job)
    names = unique_names([job.stored_name(file) for file in inputs])
    embedded = [Embedded(name, file.content, "Source") for name, file in zip(names, inputs, strict=True)]
    embedded += [Embedded("sheet.json", sheet_json(sheet), "Source"), Embedded("result.json", result.to_json().encode(), "Data")]
    own_css = [file.content.decode("utf-8-sig", "replace") for file in own if file.name.endswith(".css")]
    css = "\n".join([_stylesheet(), f"@page {{ size: {style.paper} }}", *own_css])
    with speaking(style.language, style.units):
        html, charts = fill(result, issue, own, logo is not None, [file.name for file in inputs])
        drawings = {name: draw(chart, fonts.FAMILIES) for name, chart in charts.items()}
        try:
            return write_pdf(html, css, drawings, logo and logo.content, embedded, style.language, issue.issued_at)
        except Complaint as complaint:
            if logo and ("logo:" in str(complaint) or not own):
                message = tr("The logo cannot be shown. Use a PNG, a JPEG, or an SVG that needs no other file.")
                raise RenderFault(message, logo.name) from None
            message = tr("The report cannot be laid out: {reason}", reason=quoted(complaint, 300))
            raise RenderFault(message, own[0].name if own else None) from None
