"""Looking into the register, and deciding about its reports."""

import calendar
import datetime
import tempfile
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, Field

from pumpreport.archive.ledger import Entry
from pumpreport.archive.verify import verify
from pumpreport.base import limits
from pumpreport.base.language import spoken_language, tr
from pumpreport.batch import manual_actions
from pumpreport.register.decisions import Answer
from pumpreport.register.filters import Filters
from pumpreport.register.held_files import Examiner
from pumpreport.register.listing import row_of, shown_outcome
from pumpreport.register.results_table import results_file
from pumpreport.web.folders import Refused
from pumpreport.web.issuing import Progress
from pumpreport.web.pages import fill
from pumpreport.web.register import Register
from pumpreport.web.site import Here, download, page, remember

router = APIRouter()
_PAGE = 50


class Search(BaseModel):
    """What is sought in the register. Each is empty where anything will do."""

    words: str = ""
    serial: str = ""
    model: str = ""
    verdict: str = ""
    standing: str = ""
    month: str = Field(default="", pattern=r"^([1-9]\d{3}-(0[1-9]|1[0-2]))?$")
    page: int = Field(default=1, ge=1)

    def among(self, register: Register, standing: str | None = None) -> list[Entry]:
        """`standing` holds unless another is sought."""
        names = {"serial": self.serial or None, "model": self.model or None}
        filters = Filters(**names, outcome=self.verdict or None, standing=self.standing or standing)  # type: ignore[arg-type]
        if self.month:
            first = datetime.date.fromisoformat(f"{self.month}-01")
            filters = replace(
                filters, since=first, until=first.replace(day=calendar.monthrange(first.year, first.month)[1])
            )
        return register.search(self.words, filters)


Sought = Annotated[Search, Query()]


class Decision(BaseModel):
    """A person's word on one record."""

    record: str
    by: str = ""
    reason: str = ""


class Answered(Decision):
    """The same on a question, whose id stands as the record."""

    answer: Answer


class Approval(BaseModel):
    """Drafts that one person approves."""

    records: list[str] = Field(min_length=1, max_length=1000)
    by: str = Field(min_length=1)


def _hits(register: Register, search: Search) -> dict[str, Any]:
    found = search.among(register)[::-1]
    pages = max(-(-len(found) // _PAGE), 1)
    number = min(search.page, pages)
    rows = [
        row_of(register.book, entry)
        | {
            "order": entry.summary.get("order"),
            "shown": "rejected" if entry.is_rejection else shown_outcome(entry.summary),
        }
        for entry in found[(number - 1) * _PAGE : number * _PAGE]
    ]
    query = search.model_dump(exclude={"page"}, exclude_defaults=True)
    return {"rows": rows, "total": len(found), "page": number, "pages": pages, "query": query}


@router.get("/register")
def register(site: Here, search: Sought) -> Response:
    book = site.register()
    return page("register.html", register=book, search=search, **_hits(book, search))


@router.get("/hits")
def hits(site: Here, search: Sought) -> dict[str, Any]:
    return {"html": fill("hits.html", **_hits(site.register(), search)), "done": True}


@router.get("/results")
def results(site: Here, search: Sought) -> Response:
    book = site.register()
    content = results_file(book.layout, book.book, search.among(book), ".xlsx", spoken_language())
    return download(f"{tr('Pump tests')} {search.month}".strip() + ".xlsx", content)


@router.get("/reports")
def reports(site: Here, search: Sought) -> Response:
    book = site.register()
    if not (chosen := search.among(book, "current")):
        raise Refused(tr("No report in force fits this search."), 404)
    return download(f"{tr('Reports')} {search.month}".strip() + ".zip", book.exported(chosen))


@router.get("/report")
def report(site: Here, record: str) -> Response:
    path = site.register().report(record)
    return download(path.name, path.read_bytes())


@router.get("/export")
def export(site: Here, record: str) -> Response:
    book = site.register()
    return download(f"{record}.zip", book.exported(book.book.find(record)))


@router.put("/examine")
async def examine(site: Here, request: Request, name: str) -> dict[str, Any]:
    """A customer's file is looked at, and kept nowhere."""
    book = await run_in_threadpool(site.register)
    with tempfile.TemporaryFile() as file:
        async for chunk in request.stream():
            if file.tell() + len(chunk) > limits.FILE_BYTES:
                raise Refused(
                    limits.too_large(tr("The size of the file"), f"{limits.FILE_BYTES // 2**20} MiB").message, 413
                )
            file.write(chunk)
        file.seek(0)
        answers = await run_in_threadpool(Examiner(book.layout, book.links, book.book).examine, name, file)
    return {"html": fill("examined.html", answers=answers)}


@router.get("/verify")
def verification(site: Here) -> Response:
    return page("verify.html", found=verify(site.folders.out))


@router.post("/decide")
def decide(site: Here, given: Answered) -> dict[str, Any]:
    entry = manual_actions.decide(
        site.folders.out, given.record, given.answer, given.reason, given.by or None, site.certificate
    )
    return {"record": entry.record}


@router.post("/approve")
def approve(site: Here, approval: Approval) -> dict[str, Any]:
    """In the order in which they were drafted, which their numbers then follow."""
    book = site.register().book
    records = sorted(set(approval.records), key=lambda record: book.find(record).sequence)
    return {"run": remember(site.runs, Progress.of(lambda: site.issuer.approve(records, approval.by)))}


@router.post("/withdraw")
def withdraw(site: Here, decision: Decision) -> dict[str, Any]:
    entry = manual_actions.withdraw(site.folders.out, decision.record, decision.reason, decision.by or None)
    return {"record": entry.record}
