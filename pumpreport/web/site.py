"""What the routes share: the folders, the language, and the little that is remembered between requests."""

import secrets
import threading
from collections.abc import AsyncIterator, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar
from urllib.parse import quote

from fastapi import Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from pumpreport.archive.continuity import Lookout
from pumpreport.archive.layout import Layout
from pumpreport.base.language import speaking, tr
from pumpreport.web.folders import Folders, Refused
from pumpreport.web.issuing import Issuer, Progress
from pumpreport.web.pages import fill
from pumpreport.web.register import Register
from pumpreport.web.work_list import Survey, surveyed

T = TypeVar("T")
_MOST_REMEMBERED = 8
_MEDIA_TYPES = {
    ".pdf": "application/pdf",
    ".zip": "application/zip",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


class Site:
    """The state of the page. `settings` name the Prefect server that was chosen at the start, if it is not ours."""

    def __init__(self, folders: Folders, certificate: Path | None, settings: Mapping[str, str]) -> None:
        self.folders, self.certificate = folders, certificate
        self.issuer, self.lookout = Issuer(folders, certificate, settings), Lookout(Layout(folders.out))
        self.previews: dict[str, bytes] = {}
        self.runs: dict[str, Progress] = {}
        self._register: Register | None = None
        self._survey: Survey | None = None
        self._looking = threading.RLock()

    def register(self) -> Register:
        with self._looking:
            self._register = self._register.as_it_is_now() if self._register else Register(self.folders)
            return self._register

    def survey(self, anew: bool = True) -> Survey:
        with self._looking:
            if anew or self._survey is None:
                self._survey = surveyed(self.folders, self.register(), self._survey)
            return self._survey


def page(template: str, status: int = 200, **context: Any) -> HTMLResponse:
    """A whole page, in the current language."""
    return HTMLResponse(fill(template, **context), status)


def download(name: str, content: bytes) -> Response:
    """A PDF or a text opens in the browser, and any other file is saved."""
    media_type = _MEDIA_TYPES.get(Path(name).suffix, "text/plain")
    disposition = "inline" if name.endswith((".pdf", ".txt")) else "attachment"
    headers = {"Content-Disposition": f"{disposition}; filename*=utf-8''{quote(name, safe='')}"}
    return Response(content, headers=headers, media_type=media_type)


def remember(store: dict[str, T], value: T) -> str:
    """Keeps a value, and gives the name to ask for it by. The oldest are forgotten."""
    name = secrets.token_hex(8)
    store[name] = value
    for old in list(store)[:-_MOST_REMEMBERED]:
        del store[old]
    return name


def recalled(store: dict[str, T], name: str) -> T:
    """What `remember` has kept."""
    if name not in store:
        raise Refused(tr("This is no longer here. Go back, and ask for it again."), 404)
    return store[name]


def language_asked(request: Request) -> str:
    """That of the page which asks, else the one chosen in this browser, else the browser's own."""
    asked = (
        request.query_params.get("language"),
        request.headers.get("content-language"),
        request.cookies.get("pumpreport-language"),
        request.headers.get("accept-language", "")[:2].lower(),
    )
    return next((one for one in asked if one in ("en", "zh")), "en")


async def _site(request: Request) -> AsyncIterator[Site]:
    site: Site = request.app.state.site
    await run_in_threadpool(site.lookout.guard)
    with speaking(language_asked(request)):
        yield site


Here = Annotated[Site, Depends(_site)]
