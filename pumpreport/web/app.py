"""The application, and its server on loopback."""

import os
import socket
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Literal

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from pumpreport.base.errors import Obstacle, in_words
from pumpreport.base.findings import own_failure
from pumpreport.base.language import speaking, tr
from pumpreport.report.pdf import weasyprint
from pumpreport.sheet.units import read_unit
from pumpreport.web import (
    inbox_routes,
    model_routes,
    new_test_routes,
    register_routes,
    settings_routes,
    workbench_routes,
)
from pumpreport.web.access import HOST, Guard
from pumpreport.web.folders import Refused
from pumpreport.web.pages import FOLDER
from pumpreport.web.site import Site, language_asked, page

_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


def _static(name: Literal["page.css", "icon.svg", "page.js", "editing.js", "lists.js", "typing.js"]) -> Response:
    path = FOLDER / name
    return Response(path.read_bytes(), media_type=_MEDIA_TYPES[path.suffix])


def _explain(request: Request, error: Exception) -> Response:
    """As a page where a link was followed, and as data where the script asked."""
    with speaking(language_asked(request)):
        if isinstance(error, Obstacle | OSError):
            message, status = in_words(error), error.status if isinstance(error, Refused) else 409
        elif isinstance(error, RequestValidationError):
            message, status = tr("This request is too long, or is none of this page's. Reload the page."), 400
        else:
            message, status = own_failure(error), 500
        if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
            return page("refused.html", status, message=message)
    return JSONResponse({"message": message}, status)


def application(site: Site, guard: Guard) -> FastAPI:
    """Every route lies under the guard's token."""
    app = FastAPI(openapi_url=None, docs_url=None, redoc_url=None)
    app.state.site = site
    app.middleware("http")(guard)
    app.get(f"/{guard.token}/static/{{name}}")(_static)
    for routes in (inbox_routes, new_test_routes, workbench_routes, register_routes, model_routes, settings_routes):
        app.include_router(routes.router, prefix=f"/{guard.token}")
    for kind in (Obstacle, OSError, RequestValidationError, Exception):
        app.add_exception_handler(kind, _explain)
    return app


def _warm_up() -> None:
    """Loads the slow libraries while the person picks a file."""
    read_unit("m")
    with suppress(Obstacle):  # a preview will say so
        weasyprint()


def serve(site: Site, port: int, on_ready: Callable[[str], None]) -> None:
    """Serves the page until Ctrl-C. Port 0 is any free one."""
    with site.lookout.on_guard(), closing(site.issuer), socket.socket() as listener:
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            listener.bind((HOST, port))
        except OSError:
            raise Obstacle(f"Port {port} is taken. Choose another with --port, or leave it out.") from None
        listener.listen()
        guard = Guard(listener.getsockname()[1])
        config = uvicorn.Config(application(site, guard), log_level="critical", timeout_graceful_shutdown=3)
        on_ready(guard.address)
        threading.Thread(target=_warm_up, daemon=True).start()
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
