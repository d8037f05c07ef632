"""What the routes share: the folders, the language, and the little that is remembered between requests."""

import secrets
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse

from pumpreport.archive.continuity import Lookout
from pumpreport.archive.layout import Layout
from pumpreport.base.language import speaking, tr
from pumpreport.web.folders import Folders, Refused
from pumpreport.web.issuing import Issuing
from pumpreport.web.pages import fill

T = TypeVar("T")
_MOST_REMEMBERED = 8


@dataclass
class Site:
    """The state of the page. There are no accounts, so it has one language: the browser's, until another is chosen."""

    folders: Folders
    certificate: Path | None = None
    run_options: tuple[str, ...] = ()
    run_environment: dict[str, str] = field(default_factory=dict, repr=False)  # names the server chosen at the start
    language: str = ""
    previews: dict[str, bytes] = field(default_factory=dict)
    runs: dict[str, Issuing] = field(default_factory=dict)
    lookout: Lookout = field(init=False)

    def __post_init__(self) -> None:
        self.lookout = Lookout(Layout(self.folders.out))

    def page(self, template: str, status: int = 200, **context: Any) -> HTMLResponse:
        with speaking(self.language):
            return HTMLResponse(fill(template, language=self.language, **context), status)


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


async def _site(request: Request) -> AsyncIterator[Site]:
    site: Site = request.app.state.site
    chosen = request.query_params.get("language")
    browsers = "zh" if request.headers.get("accept-language", "").startswith("zh") else "en"
    site.language = chosen if chosen in ("en", "zh") else site.language or browsers
    await run_in_threadpool(site.lookout.guard)
    with speaking(site.language):
        yield site


Here = Annotated[Site, Depends(_site)]
