"""The routes of one test, from its file to its report."""

from dataclasses import replace
from typing import Any, Literal

from fastapi import APIRouter, Response
from markupsafe import Markup
from pydantic import BaseModel, Field

from pumpreport.base.language import spoken_language, tr
from pumpreport.sheet.layers import DEFAULTS_NAME, LARGEST_SHEET, setting
from pumpreport.sheet.resolve import is_unjudged
from pumpreport.web.draft import Draft
from pumpreport.web.edits import Edit
from pumpreport.web.forecast import touched_by
from pumpreport.web.inbox_routes import announced, started
from pumpreport.web.kinds import KINDS, KindName, kind_of
from pumpreport.web.new_files import kind_of_form
from pumpreport.web.pages import fill
from pumpreport.web.site import Here, Site, download, page, recalled, remember
from pumpreport.web.workbench import View, preview, workbench

router = APIRouter()


class Step(BaseModel):
    """What the browser holds of one test, and what the person has just done."""

    file: str
    text: str = Field(max_length=LARGEST_SHEET)
    version: str
    seen: dict[str, str] = Field(default_factory=dict)  # the inputs of the result on screen
    kind: KindName = "acceptance"
    part: str | None = None
    first_line: int = Field(default=1, ge=1)
    edit: Edit | None = None
    next_kind: KindName | None = None
    then: Literal["save", "overwrite", "ask-bench", "bench", "preview", "ask-issue", "issue"] | None = None
    reason: str = Field(default="", max_length=2000)


def _held(draft: Draft, kind: str) -> dict[str, Any]:
    return {"text": draft.text, "version": draft.version, "seen": draft.inputs, "kind": kind}


def _for_another_kind(draft: Draft, was: str, kind: str) -> Draft:
    """Asks for the new kind's analysis, and no longer for the last one if nothing of it was filled in."""
    if draft.layer and (left := KINDS[was].analysis) and draft.layer.tables.get(left) == {}:
        draft = draft.after(Edit(act="table", key=(left,)))
    if draft.layer and (wanted := KINDS[kind].analysis) and wanted not in draft.job.sheets.tables:
        draft = draft.after(Edit(act="table", key=(wanted,), value="on"))
    if draft.layer and not KINDS[kind].analysis and is_unjudged(draft.layer.tables):
        draft = draft.after(Edit(act="remove", key=("test", "judged")))
    return draft


def _begun(draft: Draft, kind: str) -> Draft:
    """A file that is brought for an analysis is not held to the guarantee that its model or its order has."""
    draft = _for_another_kind(draft, "acceptance", kind)
    inherits = not draft.shared.keys().isdisjoint(("guarantee", "models", "orders"))
    if KINDS[kind].analysis and inherits and not draft.version:
        return draft.after(Edit(act="set", key=("test", "judged"), value="false"))
    return draft


def _in_the_pages_language(site: Site, draft: Draft) -> Draft:
    """For a new test whose settings name none. English needs no saying."""
    is_open = draft.layer and not setting(draft.job.sheets.tables, "report", "language")
    if is_open and spoken_language() != "en" and not site.register().book.tests_from(draft.job.source):
        return draft.after(Edit(act="set", key=("report", "language"), value=spoken_language()))
    return draft


def _shown(site: Site, draft: Draft, view: View) -> str:
    return workbench(draft, view, site.register().book)


@router.get("/test")
def test(site: Here, file: str, kind: KindName | None = None) -> Response:
    draft = _in_the_pages_language(site, Draft.opened(site.folders, file))
    data = draft.job.one("data")
    asked = kind or (kind_of_form(data.content) if data and not draft.version else None)
    draft = _begun(draft, asked) if asked else draft
    chosen = asked or kind_of(draft.job.sheets.tables)
    html = Markup(_shown(site, draft, View(chosen)))
    site.issuer.warm_up()
    return page("test.html", held={"file": file, **_held(draft, chosen)}, workbench=html)


@router.post("/step")
def step(site: Here, step: Step) -> dict[str, Any]:
    draft = replace(Draft.opened(site.folders, step.file), text=step.text, version=step.version)
    draft = draft.after(step.edit) if step.edit else draft
    draft = _for_another_kind(draft, step.kind, step.next_kind) if step.next_kind else draft
    view = View(step.next_kind or step.kind, step.part, step.first_line)
    # Reading the inputs refuses a sheet that names a file outside the inbox, before it is saved.
    changed = ", ".join(draft.changed_since(step.seen))
    notice = tr("{names} changed elsewhere. The result shown is the new one.", names=changed) if changed else None
    if draft.inputs != step.seen and step.then not in (None, "save", "overwrite"):
        undone = tr("Nothing was saved or issued. Check the result, and press the button again.")
        notice = f"{notice or ''} {undone}".strip()
    elif step.then == "preview":
        return {"preview": f"preview?name={remember(site.previews, preview(draft, view))}"}
    elif step.then == "ask-issue":
        return announced(site, [draft.location], draft.as_saved)
    elif step.then == "ask-bench":
        defaults = draft.for_the_bench()[1]
        drafts = {draft.sheet.with_name(DEFAULTS_NAME): defaults.encode()}
        touched = touched_by(site.folders, site.register().book.entries, drafts)
        return {"dialog": "bench", "html": fill("touched.html", touched=touched, text=defaults)}
    elif step.then == "issue":
        draft = draft.saved()
        return {"held": _held(draft, view.kind), "run": started(site, [draft.location], step.reason)}
    elif step.then:
        draft = draft.kept_for_the_bench() if step.then == "bench" else draft.saved(overwrite=step.then == "overwrite")
    return {"held": _held(draft, view.kind), "html": _shown(site, draft, view), "notice": notice}


@router.get("/preview")
def show_preview(site: Here, name: str) -> Response:
    return download("preview.pdf", recalled(site.previews, name))
