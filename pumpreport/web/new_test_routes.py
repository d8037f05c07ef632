"""Beginning a job: from a blank form, from typed readings, or from the tests of several diameters."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from pumpreport.base.language import tr
from pumpreport.inbox.job import Job
from pumpreport.pipeline import evaluate_job
from pumpreport.result import Result
from pumpreport.web.draft import Draft
from pumpreport.web.kinds import KINDS, KindName
from pumpreport.web.new_files import form_of, headers_of, joined_file, typed_file
from pumpreport.web.site import Here, Site, download, page
from pumpreport.web.unit_choices import with_unit

router = APIRouter()
_MOST_JOINED = 20


class Typed(BaseModel):
    """Readings from the keyboard or the clipboard, under their headers."""

    name: str
    rows: list[Annotated[list[Annotated[str, Field(max_length=500)]], Field(max_length=100)]] = Field(max_length=2000)


class Joined(BaseModel):
    """Each file with its impeller diameter."""

    name: str
    diameters: dict[str, str] = Field(min_length=1, max_length=_MOST_JOINED)
    unit: str = "mm"


@router.get("/new")
def new(site: Here, kind: KindName) -> Response:
    return page("new.html", name=kind, headers=headers_of(KINDS[kind]), folder=site.folders.inbox)


@router.get("/form")
def form(_: Here, kind: KindName) -> Response:
    return download(f"{tr(KINDS[kind].title)}.xlsx", form_of(KINDS[kind]))


async def _stored(site: Site, name: str, content: bytes) -> dict[str, Any]:
    path = await site.folders.write_new(f"{name.strip().removesuffix('.csv')}.csv", content)
    return {"file": path.name}


@router.post("/typed")
async def typed(site: Here, given: Typed) -> dict[str, Any]:
    return await _stored(site, given.name, typed_file(given.rows))


def _evaluated(site: Site, name: str) -> tuple[Job, Result]:
    job = Draft.opened(site.folders, name).job
    return job, evaluate_job(job)


@router.get("/join")
def join_form(site: Here, file: Annotated[list[str], Query(max_length=_MOST_JOINED)]) -> Response:
    return page("join.html", results={name: _evaluated(site, name)[1] for name in file})


@router.post("/join")
async def join(site: Here, given: Joined) -> dict[str, Any]:
    def content() -> bytes:
        return joined_file(
            [(*_evaluated(site, name), with_unit(text, given.unit)) for name, text in given.diameters.items()]
        )

    return await _stored(site, given.name, await run_in_threadpool(content))
