"""Lets through only the browser that was given the printed address."""

import secrets
from collections.abc import Awaitable, Callable

from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

HOST = "127.0.0.1"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_REFUSAL = "Open the address that `pumpreport web` printed.\n请打开 `pumpreport web` 显示的地址。\n"


class Guard:
    """The token is the first part of every path. A cookie would also go to the other servers of this machine."""

    def __init__(self, port: int) -> None:
        self.token = secrets.token_urlsafe(24)
        self.address = f"http://{HOST}:{port}/{self.token}/"
        self._hosts = (f"{HOST}:{port}", f"localhost:{port}")

    def _admits(self, request: Request) -> bool:
        host = request.headers.get("host")
        given = request.scope["path"].removeprefix("/").split("/")[0]
        return (
            host in self._hosts
            and request.headers.get("origin", f"http://{host}") == f"http://{host}"
            and secrets.compare_digest(given.encode(errors="replace"), self.token.encode())
        )

    async def __call__(self, request: Request, onward: Callable[[Request], Awaitable[Response]]) -> Response:
        response = await onward(request) if self._admits(request) else PlainTextResponse(_REFUSAL, 403)
        response.headers.update(_HEADERS)
        return response
