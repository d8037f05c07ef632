"""The work list, and issuing from it."""

from collections.abc import Sequence
from typing import Annotated, Any

from fastapi import APIRouter, Header, Request, Response
from pydantic import BaseModel, Field

from pumpreport.base.language import tr
from pumpreport.base.resources import examples
from pumpreport.inbox.discovery import Drafts, Location
from pumpreport.register.fingerprints import hash_of
from pumpreport.web.folders import IfTaken, NameTaken, Refused
from pumpreport.web.forecast import foresee, tests_in
from pumpreport.web.issuing import Progress
from pumpreport.web.pages import fill
from pumpreport.web.site import Here, Site, page, recalled, remember
from pumpreport.web.work_list import Survey

router = APIRouter()
_MOST_ROWS, _MOST_FILED = 1000, 50
_FIRST_WAIT, _LATER_WAIT = 0.25, 0.5  # seconds for which an answer waits for its work to end


class Batch(BaseModel):
    """Files to issue as they are stored."""

    files: list[str] = Field(min_length=1, max_length=_MOST_ROWS)
    reason: str = Field(default="", max_length=2000)
    seen: str = ""  # the mark of the forecast on screen


def _listed(survey: Survey, words: str) -> dict[str, Any]:
    is_done, rows = survey.ended.is_set(), survey.rows(words)
    shown = rows[: min(sum(row.state != "filed" for row in rows) + _MOST_FILED, _MOST_ROWS)]
    return {"rows": shown, "total": len(rows), "is_done": is_done, "trouble": survey.trouble}


@router.get("/")
def inbox(site: Here, words: str = "") -> Response:
    survey = site.survey()
    survey.ended.wait(_FIRST_WAIT)
    context: dict[str, Any] = {"words": words, "folder": site.folders.inbox, "questions": site.register().questions()}
    shown = page("inbox.html", **context, **_listed(survey, words))
    if survey.locations:
        site.issuer.warm_up()
    return shown


@router.get("/rows")
def rows(site: Here, words: str = "") -> dict[str, Any]:
    listed = _listed(site.survey(anew=False), words)
    return {"html": fill("work_list.html", **listed), "done": listed["is_done"]}


@router.put("/upload")
async def upload(
    site: Here,
    request: Request,
    name: str,
    content_length: Annotated[int, Header()] = 0,
    purpose: str = "test",
    if_taken: IfTaken = "number",
) -> dict[str, Any]:
    try:
        path = await site.folders.receive(name, content_length, request.stream(), purpose, if_taken)
    except NameTaken:
        return {"is_taken": True}
    renamed = tr("The inbox has another {name}, so this one is called {stored}.", name=name, stored=path.name)
    return {"file": site.folders.name_of(path), "notice": renamed if path.name != name else None}


@router.post("/examples")
def copy_examples(site: Here) -> dict[str, Any]:
    """Into a folder of their own, so that their bench.toml holds for nothing else."""
    for name, content in examples().items():
        path = site.folders.inbox / "examples" / name
        if not path.exists() and site.folders.is_input(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    return {}


def _located(site: Site, names: Sequence[str]) -> list[Location]:
    wanted = {site.folders.input_named(name) for name in names}
    found = [one for one in tests_in(site.folders) if one.source in wanted]
    for location in found:
        site.folders.confine(location)
    if not found:
        raise Refused(tr("These files are no longer tests of this inbox. Reload the page."), 409)
    return found


def announced(site: Site, locations: Sequence[Location], drafts: Drafts | None = None) -> dict[str, Any]:
    """What issuing these would do, with and without a reason, and the mark by which a later change is noticed."""
    book = site.register().book
    plain = list(foresee(site.folders, book.entries, locations, drafts))
    needs_a_reason = any(one.outcome.action == "held" for one in plain)
    reasoned = list(foresee(site.folders, book.entries, locations, drafts, "any")) if needs_a_reason else plain
    return {
        "dialog": "issue",
        "html": fill("forecast.html", tests=plain, reasoned=reasoned),
        "seen": hash_of([(one.digest, one.outcome.action) for one in plain]),
    }


@router.post("/forecast")
def forecast(site: Here, batch: Batch) -> dict[str, Any]:
    return announced(site, _located(site, batch.files))


@router.post("/issue")
def issue(site: Here, batch: Batch) -> dict[str, Any]:
    locations = _located(site, batch.files)
    if (now := announced(site, locations))["seen"] != batch.seen:
        return now | {"notice": tr("Something has changed meanwhile, so nothing was issued. Check the list again.")}
    return {"run": started(site, locations, batch.reason)}


def started(site: Site, locations: Sequence[Location], reason: str) -> str:
    """Begins to issue, and gives the name by which to ask after it."""
    files = [one.source for one in locations]
    return remember(site.runs, Progress.of(lambda: site.issuer.issue(files, reason.strip() or None)))


@router.get("/progress")
def progress(site: Here, run: str) -> dict[str, Any]:
    work = recalled(site.runs, run)
    is_done = work.ended.wait(_LATER_WAIT)
    return {"done": is_done, "html": fill("progress.html", run=work, is_done=is_done)}
