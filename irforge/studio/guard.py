"""Who may talk to the studio: only its own page, in a browser on this machine."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; "
        "connect-src 'self' ws://127.0.0.1:* ws://localhost:*"  # The sound has a port of its own.
    ),
    "Referrer-Policy": "same-origin",  # The address holds the token.
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int, page_port: int) -> None:
        self._app, self._token = app, token.encode()
        self._origins = {f"{name}:{port}": f"http://{name}:{page_port}" for name in _NAMES}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if refusal := self._refusal(scope):
            is_tab = "text/html" in Headers(scope=scope).get("accept", "")
            app = (
                PlainTextResponse(refusal, 403) if is_tab else JSONResponse({"error": refusal}, 403)
            )
        await app(scope, receive, send_guarded)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        # Another site can point its own name at 127.0.0.1, but it cannot change Host or Origin.
        if (origin := self._origins.get(headers.get("host", ""))) is None:
            return "The studio answers only to 127.0.0.1 and localhost."
        if headers.get("origin", origin) != origin:
            return "The studio answers only to its own page."
        given = scope["path"].lstrip("/").partition("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return (
                "This address is from an earlier start of the studio, or is cut short. Click its "
                "icon, or use the whole address that `irforge studio` printed. Your work is there."
            )
        return None
