"""Editing the settings that hold for the whole inbox."""

from dataclasses import replace
from typing import Any, Literal

from fastapi import APIRouter, Response
from markupsafe import Markup
from pydantic import BaseModel, Field

from pumpreport.base.findings import quoted
from pumpreport.base.language import spoken_language, tr
from pumpreport.inbox.discovery import defaults_for
from pumpreport.sheet.layers import DEFAULTS_NAME, LARGEST_SHEET, same_name
from pumpreport.web.draft import SheetText
from pumpreport.web.edits import Edit
from pumpreport.web.folders import Refused
from pumpreport.web.forecast import touched_by
from pumpreport.web.pages import fill
from pumpreport.web.settings import faults_of, models_of, settings_page
from pumpreport.web.site import Here, Site, page

router = APIRouter()


class Step(BaseModel):
    """What the browser holds of the settings, and what the person has just done."""

    text: str = Field(max_length=LARGEST_SHEET)
    version: str
    edit: Edit | None = None
    model: str = Field(default="", max_length=200)  # to add
    then: Literal["ask-save", "save", "overwrite"] | None = None


def _stored(site: Site) -> SheetText:
    path = site.folders.inbox / DEFAULTS_NAME
    return SheetText.of(site.folders.input_named(DEFAULTS_NAME) if path.is_symlink() else path)


def _held(draft: SheetText) -> dict[str, Any]:
    return {"text": draft.text, "version": draft.version}


def _require_sound(site: Site, draft: SheetText) -> None:
    if draft.layer is None or any(faults_of(draft.layer)):
        raise Refused(tr("Correct the errors first."))
    location = defaults_for(draft.sheet.with_name("any.csv"), site.folders.inbox, draft.as_saved)
    site.folders.confine(location)
    if missing := [path.name for _, path in location.attachments if not path.is_file()]:
        raise Refused(tr("The inbox has no file {name}. Choose it with its button.", name=quoted(missing[0], 200)))


@router.get("/settings")
def settings(site: Here) -> Response:
    draft = _stored(site)
    if not draft.version and spoken_language() != "en" and not site.register().links:
        draft = draft.after(Edit(act="set", key=("report", "language"), value=spoken_language()))
    return page("settings.html", held=_held(draft), workbench=Markup(settings_page(draft)))


@router.post("/settings-step")
def step(site: Here, step: Step) -> dict[str, Any]:
    draft, notice = replace(_stored(site), text=step.text, version=step.version), None
    draft = draft.after(step.edit) if step.edit else draft
    if (name := step.model.strip()) and draft.layer:
        name = next((one for one in models_of(draft.layer) if same_name(one, name)), name)
        draft = draft.after(Edit(act="table", key=("models", name), value="on"))
    if step.then:
        _require_sound(site, draft)
        touched = (
            touched_by(site.folders, site.register().book.entries, draft.as_saved) if step.then == "ask-save" else []
        )
        if touched:
            return {"dialog": "touched", "html": fill("touched.html", touched=touched, text=None)}
        draft = draft.saved(overwrite=step.then == "overwrite")
        notice = tr("The settings are saved. They touch no report.") if step.then == "ask-save" else None
    focus = f"key.models.{name}.pump.speed" if name else None
    return {"held": _held(draft), "html": settings_page(draft), "notice": notice, "focus": focus}
