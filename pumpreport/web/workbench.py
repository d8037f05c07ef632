"""Everything that the page shows of one test, from one evaluation."""

from dataclasses import dataclass
from typing import Any

from markupsafe import Markup, escape

from pumpreport.base.language import tr
from pumpreport.base.quantities import QUANTITIES
from pumpreport.inbox.job import Job
from pumpreport.ingest.intake import split
from pumpreport.parts.issue import Issue
from pumpreport.parts.log import Window
from pumpreport.pipeline import evaluate_with_sheet
from pumpreport.report import page
from pumpreport.report.charts.spec import pairs
from pumpreport.report.charts.svg import Targets, draw
from pumpreport.report.render import render
from pumpreport.result import Result
from pumpreport.sheet.layers import language_of
from pumpreport.web.draft import Draft
from pumpreport.web.folders import Refused
from pumpreport.web.form import Form
from pumpreport.web.pages import fill
from pumpreport.web.reading import PAGE, reading_of
from pumpreport.web.remedies import Remedies, has_one_worksheet

_POINT_KEYS = ("head_m", "power_kw", "input_power_kw", "efficiency_pct", "overall_efficiency_pct")


@dataclass(frozen=True)
class View:
    """What the person is looking at."""

    language: str
    part: str | None = None  # of an export
    first_line: int = 1


def _chosen(jobs: list[Job], part: str | None) -> Job:
    return next((job for job in jobs if job.part_value == part), jobs[0])


def workbench(draft: Draft, view: View) -> str:
    """The test as HTML, in the view's language."""
    jobs = list(split(draft.job)) or [draft.job]
    job = _chosen(jobs, view.part)
    result, resolved = evaluate_with_sheet(job, view.language)
    worksheet = job.part.worksheet if job.part else None
    remedies = Remedies(job, result, draft.layer.tables if draft.layer else {}, draft.shared)
    with result.report.spoken():
        context: dict[str, Any] = {
            "draft": draft,
            "result": result,
            "tests": [one.part_value for one in jobs if one.part_value],
            "part": job.part_value,
            "reading": reading_of(draft.job, result, view.first_line, worksheet),
            "worksheet": worksheet,
            "page": PAGE,
            "quantities": QUANTITIES,
            "form": Form(draft.layer, draft.shared, resolved, remedies) if draft.layer else None,
            "remedies": remedies,
            "report_language": language_of(job.sheets.tables)[0],
            "windows": _windows(result),
            "verdict": None,
            "charts": {},
        }
        if result.status == "evaluated":
            verdict = page.fill(result, Issue.for_preview(), (), False, [], "sections/verdict.html")[0]
            context |= {"verdict": Markup(verdict), "charts": _charts(result)}
        return fill("workbench.html", **context)


def _windows(result: Result) -> list[tuple[Window, float | None]]:
    """Each of a log's windows, with the measured flow of its point."""
    points = [point for run in result.runs for point in run.measured]
    return [
        (window, next((one.flow_m3h for one in points if window.first_line <= one.line <= window.last_line), None))
        for window in (result.log.windows if result.log else ())
    ]


def _charts(result: Result) -> dict[str, Markup]:
    made = {name: make(result) for name, make in page.CHARTS.items()}
    targets = _targets(result)
    return {
        name: Markup(draw(chart, "inherit", f"{name}-", targets if name in ("head", "power") else None))
        for name, chart in made.items()
        if chart
    }


def _targets(result: Result) -> Targets:
    """The points that can be excluded."""
    if not has_one_worksheet(result):
        return {}

    def attributes(line: int, key: str) -> str:
        name, order = escape(tr("Exclude the point of line {line}", line=line)), 0 if key == "head_m" else -1
        return f'class="pick" role="button" tabindex="{order}" data-exclude="{line}" aria-label="{name}"'

    return {
        place: attributes(point.line, key)
        for run in result.runs
        for point in (*run.points, *run.measured)
        for key in _POINT_KEYS
        for place in pairs([point], key)
        if not point.excluded
    }


def preview(draft: Draft, view: View) -> bytes:
    """The report as a draft, in the sheet's own language."""
    job = _chosen(list(split(draft.job)) or [draft.job], view.part)
    result, sheet = evaluate_with_sheet(job)
    if result.status == "rejected":
        raise Refused(tr("Mend the errors first."))
    try:
        return render(result, job, sheet, Issue.for_preview())
    except page.RenderFault as fault:
        raise Refused(fault.finding.described()) from None
