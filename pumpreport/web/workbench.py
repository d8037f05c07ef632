"""Everything that the page shows of one test, from one evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup, escape

from pumpreport.analyses.registry import ANALYSES
from pumpreport.base.language import spoken_language, tr
from pumpreport.base.quantities import QUANTITIES
from pumpreport.inbox.job import Job
from pumpreport.inbox.references import models_in
from pumpreport.ingest.intake import split
from pumpreport.parts.issue import Issue
from pumpreport.parts.log import Window
from pumpreport.pipeline import as_recorded, evaluate_with_sheet
from pumpreport.register.book import Book
from pumpreport.register.listing import row_of
from pumpreport.report import page
from pumpreport.report.charts.spec import pairs
from pumpreport.report.charts.svg import Targets, draw
from pumpreport.report.on_screen import sections_of
from pumpreport.report.render import render
from pumpreport.result import Result
from pumpreport.sheet.layers import language_of, merged, same_name, setting
from pumpreport.sheet.resolve import is_unjudged
from pumpreport.sheet.schema import Key
from pumpreport.web.draft import Draft
from pumpreport.web.edits import Edit, Tables
from pumpreport.web.faults import Fault, faults_in
from pumpreport.web.folders import Refused
from pumpreport.web.form import Form
from pumpreport.web.kinds import KINDS, Kind
from pumpreport.web.pages import fill
from pumpreport.web.reading import PAGE, reading_of
from pumpreport.web.remedies import Remedies, has_one_worksheet

_POINT_KEYS = ("head_m", "power_kw", "input_power_kw", "efficiency_pct", "overall_efficiency_pct")
_RIG: tuple[Key, ...] = tuple(
    ("bench", f"{side}_{what}") for what in ("diameter", "gauge_height") for side in ("inlet", "outlet")
)
# What a column gives, so that the field may stay empty.
_IN_A_COLUMN = {("pump", "speed"): "speed", ("pump", "impeller_diameter"): "impeller_diameter"}


@dataclass(frozen=True)
class View:
    """What the person is looking at."""

    kind: str
    part: str | None = None  # of an export
    first_line: int = 1


def _chosen(draft: Draft, part: str | None) -> tuple[Job, list[Job]]:
    jobs = list(split(draft.job)) or [draft.job]
    return next((job for job in jobs if job.part_value == part), jobs[0]), jobs


def _without_the_unfinished(draft: Draft, view: View, faults: Sequence[Fault]) -> tuple[Result | None, set[str]]:
    """The result without the analyses or the guarantee that are half filled in, and their names."""
    unfinished = {fault.key[0] for fault in faults} & {*ANALYSES, "guarantee"}
    if not (unfinished and draft.layer):
        return None, set()
    for name in unfinished:
        draft = draft.after(Edit(act="remove", key=(name,)))
    return evaluate_with_sheet(_chosen(draft, view.part)[0], spoken_language())[0], unfinished


def _form(draft: Draft, kind: Kind, resolved: Tables, shown: Result, faults: Sequence[Fault]) -> Form | None:
    if draft.layer is None:
        return None
    quantities = {column.quantity for column in shown.columns}
    first = {key: is_needed for heading in kind.groups for key, is_needed in kind.fields(heading)}
    first |= {key: False for key, name in _IN_A_COLUMN.items() if name in quantities and key in first}
    first |= {("pump", "speed"): True} if "guarantee" in resolved else {}
    first |= dict.fromkeys(_RIG if quantities & {"outlet_pressure", "differential_pressure"} else (), True)
    first |= {("test", "judged"): False} if kind.analysis and ("guarantee" in resolved or is_unjudged(resolved)) else {}
    entries = [one for name, one in models_in(draft.shared).items() if same_name(name, shown.pump.model)]
    shared = merged([draft.shared, *entries])
    elsewhere = _beyond(resolved, merged([shared, draft.layer.tables]))
    origins = {tr("order or file") if "orders" in shared else tr("data file"): elsewhere, tr("Settings"): shared}
    return Form(draft.layer, faults, shared, origins, first)


def _beyond(resolved: Tables, written: Tables) -> Tables:
    """What the merged sheet has that no TOML file says."""
    return {
        name: _beyond(value, written[name])
        if isinstance(value, dict) and isinstance(written.get(name), dict)
        else value
        for name, value in resolved.items()
        if value != written.get(name)
    }


def workbench(draft: Draft, view: View, book: Book) -> str:
    """The test as HTML, in the current language."""
    job, jobs = _chosen(draft, view.part)
    result, resolved = evaluate_with_sheet(job, spoken_language())
    worksheet = job.part.worksheet if job.part else None
    remedies = Remedies(job, result, draft.layer.tables if draft.layer else {}, draft.shared)
    is_empty = {(name,) for name, table in resolved.items() if table == {}}
    faults = [one._replace(is_missing=one.is_missing or one.key in is_empty) for one in faults_in(result.findings)]
    meanwhile, unfinished = _without_the_unfinished(draft, view, faults)
    shown = meanwhile or result
    faults += [
        Fault(key, one, False) for one in result.findings if one.severity == "error" and (key := remedies.field_of(one))
    ]
    filed = book.last_from(job)
    with shown.report.spoken():
        context: dict[str, Any] = {
            "draft": draft,
            "kind": view.kind,
            "result": shown,
            "is_rejected": result.status == "rejected",
            "faults": [fault for fault in faults if fault.finding.code == "sheet-invalid"],
            "findings": dict.fromkeys((*result.findings, *shown.findings)),
            "tests": [one.part_value for one in jobs if one.part_value],
            "part": job.part_value,
            "reading": reading_of(draft.job, shown, view.first_line, worksheet),
            "worksheet": worksheet,
            "page": PAGE,
            "quantities": QUANTITIES,
            "form": _form(draft, KINDS[view.kind], resolved, shown, faults),
            "rig": _RIG,
            "remedies": remedies,
            "specified_speed": setting(resolved, "pump", "speed"),
            "report_language": language_of(job.sheets.tables)[0],
            "windows": _windows(shown),
            "filed": row_of(book, filed) if filed and not filed.is_rejection else None,
            "sections": {},
            "charts": {},
        }
        if shown.status == "evaluated":
            sections = sections_of(shown)
            if "guarantee" in unfinished:  # or a model's guarantee would give a verdict in its place
                del sections["verdict"]
            context |= {"sections": sections, "charts": _charts(shown)}
        return fill("workbench.html", **context)


def _windows(result: Result) -> list[tuple[Window, float | None]]:
    """Each of a log's windows, with the measured flow of its point."""
    points = [point for run in result.runs for point in run.measured]
    return [
        (window, next((one.flow_m3h for one in points if window.first_line <= one.line <= window.last_line), None))
        for window in (result.log.windows if result.log else ())
    ]


def _charts(result: Result) -> dict[str, Markup]:
    made = {name: page.CHARTS[name](result) for name in ("head", "power", "log")}
    targets = _targets(result)
    return {
        name: Markup(draw(chart, "inherit", f"{name}-", None if name == "log" else targets))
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
    job = _chosen(draft, view.part)[0]
    result, sheet = evaluate_with_sheet(job)
    if result.status == "rejected":
        raise Refused(tr("Correct the errors first."))
    try:
        return render(result, as_recorded(job, result), sheet, Issue.for_preview())
    except page.RenderFault as fault:
        raise Refused(fault.finding.described()) from None
