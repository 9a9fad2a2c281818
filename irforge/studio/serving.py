"""A guarded server on a loopback socket, for the studio and for its sound."""

import logging
import socket
import sys
import threading

import uvicorn
from starlette.types import ASGIApp

from irforge.core import limits
from irforge.core.errors import IrforgeError
from irforge.studio.guard import Guard

# Signal code takes Python's lock back after each of its many array operations. At the usual 5 ms,
# it would mostly wait for other threads. Windows waits in whole milliseconds, and would spin at 0.
_SWITCH_SECONDS = 0.001 if sys.platform == "win32" else 0.0002


def listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise IrforgeError(f"Port {port} is taken or not allowed. Leave --port out.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


class Server(uvicorn.Server):
    """It answers only the page that is served from `page_port`. `stopping` is set as it ends."""

    def __init__(
        self,
        app: ASGIApp,
        token: str,
        listener: socket.socket,
        *,
        page_port: int,
        stopping: threading.Event | None = None,
    ) -> None:
        self._listener, self._stopping = listener, stopping or threading.Event()
        config = uvicorn.Config(
            Guard(app, token, listener.getsockname()[1], page_port),
            log_level="error",
            lifespan="off",
            ws="websockets-sansio",
            ws_max_size=limits.RECIPE_BYTES,
            ws_per_message_deflate=False,
            ws_ping_interval=None,  # A tab that the browser has put to sleep is still there.
            timeout_graceful_shutdown=1,
        )
        super().__init__(config)

    def serve_until_stopped(self) -> None:
        sys.setswitchinterval(_SWITCH_SECONDS)
        # What is cut short by Ctrl-C is no fault, and the page is told so.
        logging.getLogger("uvicorn.error").addFilter(lambda _: not self._stopping.is_set())
        self.run([self._listener])

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._stopping.set()
        await super().shutdown(sockets)
