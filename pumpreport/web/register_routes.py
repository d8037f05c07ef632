"""Looking into the register, and deciding about its reports."""

from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Response
from pydantic import BaseModel

from pumpreport.archive.verify import verify
from pumpreport.batch import manual_actions
from pumpreport.register.decisions import Answer
from pumpreport.web.register import Register
from pumpreport.web.site import Here

router = APIRouter()


class Decision(BaseModel):
    """A person's word on one record."""

    record: str
    by: str = ""
    reason: str = ""


class Answered(Decision):
    """The same on a question, whose id stands as the record."""

    answer: Answer


@router.get("/register")
def register(site: Here, words: str = "", standing: str = "", serial: str = "") -> Response:
    book = Register(site.folders)
    rows, total = book.search(words, standing, serial)
    return site.page(
        "register.html", register=book, rows=rows, total=total, words=words, standing=standing, serial=serial
    )


@router.get("/report")
def report(site: Here, record: str) -> Response:
    path = Register(site.folders).report(record)
    media_type = "application/pdf" if path.suffix == ".pdf" else "text/plain"
    return Response(path.read_bytes(), headers=_named("inline", path.name), media_type=media_type)


@router.get("/export")
def export(site: Here, record: str) -> Response:
    content = Register(site.folders).exported(record)
    return Response(content, headers=_named("attachment", f"{record}.zip"), media_type="application/zip")


def _named(disposition: str, name: str) -> dict[str, str]:
    return {"Content-Disposition": f"{disposition}; filename*=utf-8''{quote(name, safe='')}"}


@router.get("/verify")
def verification(site: Here) -> Response:
    return site.page("verify.html", found=verify(site.folders.out))


@router.post("/decide")
def decide(site: Here, given: Answered) -> dict[str, Any]:
    entry = manual_actions.decide(
        site.folders.out, given.record, given.answer, given.reason, given.by or None, site.certificate
    )
    return {"record": entry.record}


@router.post("/approve")
def approve(site: Here, decision: Decision) -> dict[str, Any]:
    return {"record": manual_actions.approve(site.folders.out, decision.record, decision.by, site.certificate).record}


@router.post("/withdraw")
def withdraw(site: Here, decision: Decision) -> dict[str, Any]:
    return {
        "record": manual_actions.withdraw(
            site.folders.out, decision.record, decision.reason, decision.by or None
        ).record
    }
