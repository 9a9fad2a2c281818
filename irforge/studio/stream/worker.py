"""The process that plays. No render runs in it, so none can hold up a block."""

import gc
import os
import pickle
import queue
import sys
import threading
from contextlib import suppress
from typing import IO, Any

from irforge.runtime.process import configure_process


class Supplier:
    """The way to the server, which makes the cues and the loops. It takes one order at a time."""

    def __init__(self, orders: IO[bytes], replies: IO[bytes]) -> None:
        self._orders, self._replies = orders, queue.Queue[Any]()
        self._lock = threading.Lock()
        threading.Thread(target=self._read, args=(replies,), daemon=True).start()

    def fetch(self, order: object) -> Any:
        with self._lock:
            self.send(order)
            return self._replies.get()

    def send(self, message: object) -> None:
        pickle.dump(message, self._orders)
        self._orders.flush()

    def _read(self, replies: IO[bytes]) -> None:
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self._replies.put(pickle.load(replies))
        finally:
            os._exit(0)  # The server has gone.


def main() -> None:
    configure_process()
    orders = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the orders.
    token, page_port = pickle.load(sys.stdin.buffer)

    from starlette.applications import Starlette
    from starlette.routing import WebSocketRoute
    from starlette.websockets import WebSocket

    from irforge.studio.serving import Server, listen
    from irforge.studio.stream.tab import Tab

    async def play_to(socket: WebSocket) -> None:
        await Tab(socket, supplier.fetch).play()

    supplier, listener = Supplier(orders, sys.stdin.buffer), listen(0)
    app = Starlette(routes=[WebSocketRoute(f"/{token}/sound", play_to)])
    server = Server(app, token, listener, page_port=page_port)
    gc.freeze()  # To look through all that was imported would take longer than a block lasts.
    supplier.send(listener.getsockname()[1])
    server.serve_until_stopped()


if __name__ == "__main__":
    main()
