"""A result as its PDF report."""

import hashlib
import platform
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import metadata
from typing import Any

from pumpreport.base.encoding import as_json
from pumpreport.base.errors import MACHINE_ERRORS, MachineFault
from pumpreport.base.findings import machine_trouble, quoted
from pumpreport.base.language import LOCALES, tr
from pumpreport.base.names import unique_names
from pumpreport.inbox.job import HOUSE_STYLE, Input, Job
from pumpreport.parts.issue import Issue
from pumpreport.report import fonts
from pumpreport.report.charts.svg import draw
from pumpreport.report.omitted_tables import is_long
from pumpreport.report.page import TEMPLATES, RenderFault, fill
from pumpreport.report.pdf import Embedded, PangoMissing, house_stylesheet, weasyprint, write_pdf
from pumpreport.report.points_csv import points_csv
from pumpreport.report.typesetter import Writer
from pumpreport.result import Result
from pumpreport.version import __version__

# A longer log stays in the archive alone; the report prints its hash.
LARGEST_EMBEDDED = 32 * 2**20
_LIBRARIES = (
    "fluids", "font-source-sans-pro", "fonttools", "jinja2", "noto-cjk-sans-otc", "numpy", "openpyxl",
    "pandas", "pandera", "pint", "prefect", "pydantic", "pydyf", "scipy",
    "seuif97", "weasyprint", "xlrd",
)  # fmt: skip


@cache
def report_environment() -> dict[str, Any]:
    """What a report's bytes depend on, besides its inputs."""
    ours = [
        *sorted(TEMPLATES.glob("*.html")),
        *sorted(TEMPLATES.glob("sections/*.html")),
        *sorted(TEMPLATES.glob("*.css")),
        *sorted(LOCALES.glob("*.po")),
    ]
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


def _embedded_inputs(job: Job, result: Result) -> list[Input]:
    """Only what the result rests on, and no sheet with [models]: other guarantees are not this customer's business."""
    used = {(file.role, file.sha256) for file in result.inputs}
    with_models = {layer.file for layer in job.sheets.sound if "models" in layer.tables}
    return [
        file
        for file in job.inputs
        if file.role not in HOUSE_STYLE
        and (file.role, file.sha256) in used
        and len(file.content) <= LARGEST_EMBEDDED
        and file.name not in with_models
    ]


def render(result: Result, job: Job, sheet: Mapping[str, Any], issue: Issue, write: Writer | None = None) -> bytes:
    """Renders the report.

    Raises RenderFault if the laboratory's logo, font or templates are at fault, else MachineFault or PangoMissing.
    They are at fault only if the report can be made without them.
    """
    with result.report.spoken():
        try:
            return _render_or_blame(result, job, sheet, issue, write or write_pdf)
        except (RenderFault, PangoMissing):
            raise
        except Exception as error:
            raise MachineFault(machine_trouble(error)) from error


def _render_or_blame(result: Result, job: Job, sheet: Mapping[str, Any], issue: Issue, write: Writer) -> bytes:
    plain = replace(job, inputs=tuple(file for file in job.inputs if file.role not in HOUSE_STYLE))
    try:
        return _render(result, job, sheet, issue, write)
    except Exception as error:
        # Pillow tells of a damaged picture by an OSError without a number.
        if plain.inputs == job.inputs or (isinstance(error, MACHINE_ERRORS) and getattr(error, "errno", True)):
            raise
        _render(result, plain, sheet, issue, write)
        raise _blame(job, error) from None


def _blame(job: Job, error: Exception) -> RenderFault:
    if isinstance(error, RenderFault):
        return error
    logo, other = job.one("logo"), job.one("template") or job.one("font")
    if logo and ("logo:" in str(error) or not other):
        message = tr("The logo cannot be shown. Use a PNG, a JPEG, or an SVG that needs no other file.")
        return RenderFault(message, logo.name)
    message = tr("The report cannot be laid out: {reason}", reason=quoted(error, 300))
    return RenderFault(message, other.name if other else None)


def _render(result: Result, job: Job, sheet: Mapping[str, Any], issue: Issue, write: Writer) -> bytes:
    style, logo, own = result.report, job.one("logo"), tuple(job.all_of("template"))
    inputs, is_certificate = _embedded_inputs(job, result), style.form == "certificate"
    made = {"sheet.json": as_json(sheet), "result.json": result.to_json().encode()}
    made |= {"points.csv": points_csv(result)} if is_long(result) or (is_certificate and result.runs) else {}
    names = unique_names([*made, *(job.stored_name(file) for file in inputs)])[len(made) :]
    embedded = [Embedded(name, file.content, "Source") for name, file in zip(names, inputs, strict=True)]
    embedded += [
        Embedded(name, content, "Source" if name == "sheet.json" else "Data") for name, content in made.items()
    ]
    own_css = [file.content.decode("utf-8-sig", "replace") for file in own if file.name.endswith(".css")]
    css = "\n".join([house_stylesheet(style.paper), *own_css])
    template = "certificate.html" if is_certificate else "report.html"
    html, charts = fill(result, issue, own, logo is not None, [file.name for file in inputs], template)
    drawings = {name: draw(chart, fonts.FAMILIES) for name, chart in charts.items()}
    logo_bytes, font_bytes = (file.content if file else None for file in (logo, job.one("font")))
    return write(html, css, drawings, logo_bytes, font_bytes, embedded, style.language, issue.issued_at)
