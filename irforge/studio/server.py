"""The studio's HTTP side: a loopback socket, the page's files, and one route for the actions."""

import json
import mimetypes
import secrets
import socket
import struct
import sys
from collections.abc import Callable
from pathlib import Path

import pydantic
import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from irforge.core import limits, notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.recipe.factory import factory_folder
from irforge.studio.actions import ACTIONS
from irforge.studio.guard import Guard
from irforge.studio.messages import Binary, Request
from irforge.studio.renderer import SupersededError
from irforge.studio.session import Session


class _TooLargeError(IrforgeError):
    pass


class Studio:
    """Listening from the moment it is made, so that its address can be handed out at once."""

    def __init__(self, session: Session, port: int) -> None:
        self._session = session
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            raise IrforgeError(f"Port {port} is taken or not allowed. Leave --port out.") from error
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._port, self._token = self._socket.getsockname()[1], secrets.token_urlsafe(18)
        self.address = f"http://127.0.0.1:{self._port}/{self._token}/"

    def serve(self) -> None:
        # A render takes Python's lock back after each of its many array operations. At the usual
        # 5 ms, it would spend most of its time waiting for the thread that makes the pictures.
        sys.setswitchinterval(0.0002)
        mimetypes.add_type("text/javascript", ".js")  # The Windows registry may say otherwise.
        routes = [
            Route("/api/upload", self._upload, methods=["POST"]),
            Route("/api/{action}", self._act, methods=["POST"]),
            Mount("/thumbnails", StaticFiles(directory=factory_folder() / "pictures")),
            Mount("/", StaticFiles(directory=Path(__file__).parent / "page", html=True)),
        ]
        app = Starlette(
            routes=[Mount(f"/{self._token}", routes=routes)],
            exception_handlers={_TooLargeError: _too_large},
        )
        guarded = Guard(app, self._token, self._port)
        config = uvicorn.Config(
            guarded, log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
        )
        uvicorn.Server(config).run([self._socket])

    async def _act(self, http: HttpRequest) -> Response:
        name = http.path_params["action"]
        if name not in ACTIONS:
            return JSONResponse({"error": f"There is no action {name}."}, 404)
        try:
            request = Request.model_validate_json(await _body(http, limits.RECIPE_BYTES) or b"{}")
        except pydantic.ValidationError:
            return JSONResponse({"error": "The request is malformed."}, 400)
        return await run_in_threadpool(_answer, lambda: ACTIONS[name](self._session, request))

    async def _upload(self, http: HttpRequest) -> Response:
        name, data = http.query_params.get("name", ""), await _body(http, limits.UPLOAD_BYTES)
        return await run_in_threadpool(
            _answer, lambda: {"name": self._session.workspace.store(name, data).name}
        )


async def _body(http: HttpRequest, limit: int) -> bytes:
    too_large = _TooLargeError(
        f"That is over {limit // 1_000_000} MB, the studio's limit. Use a shorter one."
    )
    if int(http.headers.get("content-length", 0)) > limit:
        raise too_large
    data = bytearray()
    try:
        async for chunk in http.stream():
            if len(data) + len(chunk) > limit:
                raise too_large
            data += chunk
    except ClientDisconnect:
        return b"-"
    return bytes(data)


def _too_large(_: HttpRequest, error: Exception) -> Response:
    return JSONResponse({"error": str(error)}, 413)


def _answer(action: Callable[[], Table | Binary]) -> Response:
    """What the user can mend is an ordinary answer with `error` in it, not an HTTP failure."""
    listener = notices.Collector("page")
    try:
        with notices.listening(listener):
            result = action()
    except SupersededError:
        result = {"superseded": True}
    except IrforgeError as error:
        result = {"error": str(error), "key": error.key}
    if not isinstance(result, Binary):
        return JSONResponse(plain(result) | {"warnings": listener.warnings})
    facts = json.dumps(plain(result.facts) | {"warnings": listener.warnings}).encode()
    facts += b" " * (-len(facts) % 4)  # So that the page can view the rest as floats, in place.
    return Response(
        struct.pack("<I", len(facts)) + facts + result.data, media_type="application/octet-stream"
    )
