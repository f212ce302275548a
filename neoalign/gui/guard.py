"""Keeps other sites out: any page in the user's browser can send requests to a local port."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


def refusal(status: int, message: str) -> JSONResponse:
    return JSONResponse({"state": "failed", "field": "run", "message": message}, status)


def _is_local(host: str) -> bool:
    """Any port will do, for a tunnel may have its own; a name that DNS can rebind will not."""
    name, _, port = host.partition(":")
    return name in ("127.0.0.1", "localhost") and (port.isdigit() or not port)


class LocalOnly:
    """Middleware that refuses a foreign Host or Origin."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            host = headers.get("host", "")
            if not _is_local(host) or headers.get("origin", f"http://{host}") != f"http://{host}":
                app = refusal(403, "This server answers only its own page, at 127.0.0.1")
        await app(scope, receive, send_guarded)
