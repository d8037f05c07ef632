"""The routes that lead from a file in the inbox to its report."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Header, Request, Response
from markupsafe import Markup
from pydantic import BaseModel, Field

from pumpreport.base.language import tr
from pumpreport.sheet.layers import LARGEST_SHEET
from pumpreport.web.draft import Draft
from pumpreport.web.edits import Edit
from pumpreport.web.issuing import Issuing
from pumpreport.web.pages import fill
from pumpreport.web.register import MOST_ROWS, Register
from pumpreport.web.site import Here, Site, recalled, remember
from pumpreport.web.workbench import View, preview, workbench

router = APIRouter()


class Step(BaseModel):
    """What the browser holds of one test, and what the person has just done."""

    file: str
    text: str = Field(max_length=LARGEST_SHEET)
    version: str
    seen: dict[str, str] = Field(default_factory=dict)  # the inputs of the result on screen
    part: str | None = None
    first_line: int = Field(default=1, ge=1)
    edit: Edit | None = None
    then: Literal["save", "overwrite", "ask-bench", "bench", "preview", "issue"] | None = None
    reason: str = Field(default="", max_length=2000)


class Batch(BaseModel):
    """Files to issue as they are stored."""

    files: list[str] = Field(min_length=1, max_length=MOST_ROWS)


@router.get("/")
def inbox(site: Here, words: str = "") -> Response:
    rows = Register(site.folders).inbox(words)
    return site.page("inbox.html", rows=rows[:MOST_ROWS], total=len(rows), words=words, folder=site.folders.inbox)


@router.put("/upload")
async def upload(
    site: Here, request: Request, name: str, content_length: Annotated[int, Header()] = 0
) -> dict[str, Any]:
    stored = (await site.folders.receive(name, content_length, request.stream())).name
    renamed = tr("The inbox has another {name}, so this one is called {stored}.", name=name, stored=stored)
    return {"file": stored, "notice": renamed if stored != name else None}


def _held(draft: Draft) -> dict[str, Any]:
    return {"text": draft.text, "version": draft.version, "seen": draft.inputs}


@router.get("/test")
def test(site: Here, file: str) -> Response:
    draft = Draft.opened(site.folders, file)
    held = {"file": file, **_held(draft)}
    return site.page("test.html", held=held, workbench=Markup(workbench(draft, View(site.language))))


@router.post("/step")
def step(site: Here, step: Step) -> dict[str, Any]:
    draft = replace(Draft.opened(site.folders, step.file), text=step.text, version=step.version)
    draft = draft.after(step.edit) if step.edit else draft
    view = View(site.language, step.part, step.first_line)
    # Reading the inputs refuses a sheet that names a file outside the inbox, before it is saved.
    changed = ", ".join(draft.changed_since(step.seen))
    notice = tr("{names} changed elsewhere. The result shown is the new one.", names=changed) if changed else None
    if draft.inputs != step.seen and step.then not in (None, "save", "overwrite"):
        undone = tr("Nothing was saved or issued. Check the result, and press the button again.")
        return {"held": _held(draft), "html": workbench(draft, view), "notice": f"{notice or ''} {undone}".strip()}
    if step.then == "preview":
        return {"preview": f"preview?name={remember(site.previews, preview(draft, view))}"}
    if step.then == "ask-bench":
        return {"defaults": draft.for_the_bench()[1]}
    if step.then:
        draft = draft.kept_for_the_bench() if step.then == "bench" else draft.saved(overwrite=step.then == "overwrite")
    run = _issue(site, [step.file], step.reason) if step.then == "issue" else None
    return {"held": _held(draft), "html": workbench(draft, view), "notice": notice, "run": run}


@router.get("/preview")
def show_preview(site: Here, name: str) -> Response:
    return Response(recalled(site.previews, name), media_type="application/pdf")


@router.post("/issue")
def issue(site: Here, batch: Batch) -> dict[str, Any]:
    return {"run": _issue(site, batch.files, "")}


def _issue(site: Site, names: list[str], reason: str) -> str:
    files = [Draft.opened(site.folders, name).path for name in names]
    options = [*site.run_options, *([f"--sign={site.certificate}"] if site.certificate else [])]
    options += [f"--reason={reason}"] if reason.strip() else []
    return remember(site.runs, Issuing(site.folders, files, options, site.run_environment))


@router.get("/progress")
def progress(site: Here, run: str) -> dict[str, Any]:
    issuing = recalled(site.runs, run)
    is_done = issuing.is_done
    return {"done": is_done, "html": fill("progress.html", run=issuing, is_done=is_done)}
