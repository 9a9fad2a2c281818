"""The studio's HTTP side: the page's files, a route for the actions, and a socket for news."""

import asyncio
import mimetypes
import secrets
import socket
import threading
import traceback
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import pydantic
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import JSONResponse, Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.websockets import WebSocket, WebSocketDisconnect

from irforge.core import limits, notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.recipe.factory import factory_folder
from irforge.studio.actions import ACTIONS, Action
from irforge.studio.answers import DETAILS, answer, as_bytes, as_json
from irforge.studio.messages import Binary, Request
from irforge.studio.publishing import Publisher
from irforge.studio.released import RELEASED_ACTIONS
from irforge.studio.serving import Server
from irforge.studio.session import Session
from irforge.studio.stream.process import StreamProcess
from irforge.studio.work.salvage import without_lone_surrogates
from irforge.studio.work.view import view_of

_POLL_SECONDS = 0.25
_STOPPED = "The studio was stopped before that was done."


class _TooLargeError(IrforgeError):
    pass


class _Stream(Request):
    lost: int | None = None  # The port of an engine that has stopped answering.


class Studio:
    """It takes a socket that is listening, so that its address can be handed out at once."""

    def __init__(self, session: Session, listener: socket.socket) -> None:
        self._session, self._socket = session, listener
        self._port, self._token = listener.getsockname()[1], secrets.token_urlsafe(18)
        self._stopping = threading.Event()
        self._stream = StreamProcess(session, self._token, self._port)
        self.address = f"http://127.0.0.1:{self._port}/{self._token}/"

    def serve(self) -> None:
        mimetypes.add_type("text/javascript", ".js")  # The Windows registry may say otherwise.
        streaming = {
            "port": Action(lambda _, asked: {"port": self._stream.port(asked.lost)}, _Stream)
        }
        routes = [
            Route("/api/upload", self._upload, methods=["POST"]),
            Route("/api/{action}", partial(self._act, RELEASED_ACTIONS), methods=["POST"]),
            Route("/actions/{action}", partial(self._act, ACTIONS), methods=["POST"]),
            Route("/sound/{action}", partial(self._act, streaming), methods=["POST"]),
            Route("/quit", self._quit, methods=["POST"]),
            WebSocketRoute("/views", self._send_views),
            Mount("/thumbnails", StaticFiles(directory=factory_folder() / "pictures")),
            Mount("/", StaticFiles(directory=Path(__file__).parent / "page", html=True)),
        ]
        app = Starlette(
            routes=[Mount(f"/{self._token}", routes=routes)],
            exception_handlers={_TooLargeError: _too_large},
        )
        chores = [self._session.look_at_disk, self._session.bench.close_if_idle]
        if self._session.export_folder:
            chores.append(Publisher(self._session, self._session.export_folder).catch_up)
        for chore in chores:
            threading.Thread(target=self._repeat, args=(chore,), daemon=True).start()
        self._server = Server(
            app, self._token, self._socket, page_port=self._port, stopping=self._stopping
        )
        with closing(self._session), closing(self._stream):
            self._server.serve_until_stopped()

    async def _quit(self, _: HttpRequest) -> Response:
        """As Ctrl-C does. The work is on disk after every change, so nothing needs saving."""
        self._server.should_exit = True
        return JSONResponse({"warnings": []})

    def _repeat(self, chore: Callable[[], None]) -> None:
        """What goes on with no tab open. A fault is shown, and does not end it."""
        report = partial(self._session.store.report, chore.__name__)
        while not self._stopping.wait(_POLL_SECONDS):
            try:
                chore()
            except Exception as error:
                if report(f"irforge hit a fault ({error!r}). {DETAILS}"):
                    traceback.print_exc()
            else:
                report("")

    async def _act(self, actions: Mapping[str, Action], http: HttpRequest) -> Response:
        name = http.path_params["action"]
        if name not in actions:
            return JSONResponse({"error": f"There is no action {name}."}, 404)
        body = await _body(http, limits.RECIPE_BYTES) or b"{}"
        try:
            text = without_lone_surrogates(body.decode())
            request = actions[name].request.model_validate_json(text)
        except (pydantic.ValidationError, UnicodeDecodeError):
            return JSONResponse({"error": "The request is malformed."}, 400)
        return await self._respond(lambda: actions[name].run(self._session, request))

    async def _upload(self, http: HttpRequest) -> Response:
        name, data = http.query_params.get("name", ""), await _body(http, limits.UPLOAD_BYTES)
        return await self._respond(lambda: {"name": self._session.workspace.store(name, data).name})

    async def _respond(self, action: Callable[[], Table | Binary | None]) -> Response:
        def check() -> None:
            if self._stopping.is_set():
                raise IrforgeError(_STOPPED)

        def unless_stopped() -> Table | Binary | None:
            with notices.checking(check):
                return action()

        def respond() -> Response:
            if isinstance(result := answer(self._session, unless_stopped), Binary):
                return Response(as_bytes(result), media_type="application/octet-stream")
            return Response(as_json(result), media_type="application/json")

        try:
            return await run_in_threadpool(respond)
        except asyncio.CancelledError:
            return JSONResponse({"error": _STOPPED})

    async def _send_views(self, tab: WebSocket) -> None:
        """The work now, and after each change. A slow tab gets only the newest."""
        store, workspace = self._session.store, self._session.workspace
        loop, changed = asyncio.get_running_loop(), asyncio.Event()

        def wake() -> None:
            loop.call_soon_threadsafe(changed.set)

        await tab.accept()
        closed = asyncio.ensure_future(tab.receive())  # A tab sends nothing but its leaving.
        closed.add_done_callback(lambda _: changed.set())
        with store.watched_by(wake), suppress(WebSocketDisconnect):
            while not closed.done():
                changed.clear()
                view = await run_in_threadpool(lambda: as_json(view_of(store, workspace)))
                if not closed.done():
                    await tab.send_text(view)
                    await changed.wait()
        closed.cancel()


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
