"""A result as its PDF report."""

import hashlib
import platform
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

from pumpreport.base.encoding import as_json
from pumpreport.base.findings import quoted
from pumpreport.base.language import LOCALES, speaking, tr
from pumpreport.base.names import unique_names
from pumpreport.inbox.job import Input, Job
from pumpreport.parts.issue import Issue
from pumpreport.report import fonts
from pumpreport.report.charts.svg import draw
from pumpreport.report.page import TEMPLATES, RenderFault, fill
from pumpreport.report.pdf import Complaint, Embedded, PangoMissing, weasyprint, write_pdf
from pumpreport.result import Result
from pumpreport.version import __version__

# A longer log stays in the archive alone; the report prints its hash.
LARGEST_EMBEDDED = 32 * 2**20
_LIBRARIES = (
    "babel", "chemicals", "fluids", "font-source-sans-pro", "fonttools", "jinja2", "noto-cjk-sans-otc", "numpy",
    "pandas", "pandera", "pint", "prefect", "pydantic", "pydyf", "python-calamine", "scipy", "weasyprint",
)  # fmt: skip


@cache
def _stylesheet() -> str:
    return (TEMPLATES / "report.css").read_text("utf-8")


@cache
def report_environment() -> dict[str, Any]:
    """What a report's bytes depend on, besides its inputs."""
    ours = [*sorted(TEMPLATES.rglob("*.html")), *sorted(TEMPLATES.glob("*.css")), *sorted(LOCALES.glob("*.po"))]
    versions = {}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return {
        "pumpreport": __version__,
        "templates_sha256": hashlib.sha256(b"".join(path.read_bytes() for path in ours)).hexdigest(),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "libraries": versions | {"pango": str(weasyprint().text.ffi.pango.pango_version())},
    }


def _embedded_inputs(job: Job) -> list[Input]:
    """Not a sheet with [models]: the other models' guarantees are not this customer's business."""
    with_models = {layer.file for layer in job.sheets.sound if "models" in layer.tables}
    return [
        file
        for file in job.inputs
        if file.role in ("data", "npsh", "sheet")
        and len(file.content) <= LARGEST_EMBEDDED
        and file.name not in with_models
    ]


def render(result: Result, job: Job, sheet: Mapping[str, Any], issue: Issue) -> bytes:
    """Raises PangoMissing, or RenderFault for anything else, so that one report cannot stop the others."""
    with speaking(result.report.language, result.report.units):
        try:
            return _render(result, job, sheet, issue)
        except (RenderFault, PangoMissing):
            raise
        except Complaint as complaint:
            logo, template = job.one("logo"), job.one("template")
            if logo and ("logo:" in str(complaint) or not template):
                message = tr("The logo cannot be shown. Use a PNG, a JPEG, or an SVG that needs no other file.")
                raise RenderFault(message, logo.name) from None
            message = tr("The report cannot be laid out: {reason}", reason=quoted(complaint, 300))
            raise RenderFault(message, template.name if template else None) from None
        except Exception as error:
            raise RenderFault(tr("The report cannot be laid out: {reason}", reason=quoted(repr(error), 300))) from error


def _render(result: Result, job: Job, sheet: Mapping[str, Any], issue: Issue) -> bytes:
    style, logo, own = result.report, job.one("logo"), tuple(job.all_of("template"))
    inputs = _embedded_inputs(job)
    names = unique_names([job.stored_name(file) for file in inputs])
    embedded = [Embedded(name, file.content, "Source") for name, file in zip(names, inputs, strict=True)]
    embedded += [
        Embedded("sheet.json", as_json(sheet), "Source"),
        Embedded("result.json", result.to_json().encode(), "Data"),
    ]
    own_css = [file.content.decode("utf-8-sig", "replace") for file in own if file.name.endswith(".css")]
    css = "\n".join([_stylesheet(), f"@page {{ size: {style.paper} }}", *own_css])
    html, charts = fill(result, issue, own, logo is not None, [file.name for file in inputs])
    drawings = {name: draw(chart, fonts.FAMILIES) for name, chart in charts.items()}
    return write_pdf(html, css, drawings, logo.content if logo else None, embedded, style.language, issue.issued_at)
