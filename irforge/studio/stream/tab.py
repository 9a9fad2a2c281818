"""One tab's socket: its wishes in, and blocks out as fast as it plays them."""

import asyncio
import json
import struct
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from pydantic import TypeAdapter, ValidationError
from starlette.websockets import WebSocket, WebSocketDisconnect, WebSocketState

from irforge.audition.cues import BLOCK
from irforge.core import notices
from irforge.studio.stream.transport import Transport
from irforge.studio.stream.wishes import Progress, Wish

_HEARTBEAT_SECONDS = 1.0
_MALFORMED = 1008
_MESSAGE: TypeAdapter[Progress | Wish] = TypeAdapter(Progress | Wish)


class Tab:
    """A block is its wish's serial, whether it is the last for now, and its samples."""

    def __init__(self, socket: WebSocket, fetch: Callable[[object], Any]) -> None:
        self._socket, self._transport = socket, Transport(fetch)
        self._wished, self._can_play = asyncio.Event(), asyncio.Event()
        self._sent = self._room = 0
        self._is_open = True

    async def play(self) -> None:
        await self._socket.accept()
        with notices.listening(self._transport.news), suppress(WebSocketDisconnect):
            loading = asyncio.ensure_future(self._load())
            others = [
                asyncio.ensure_future(each()) for each in (self._read, self._play, self._beat)
            ]
            done, _ = await asyncio.wait([loading, *others], return_when=asyncio.FIRST_COMPLETED)
            for task in others:
                task.cancel()
            self._is_open = False
            self._wished.set()
            try:
                await loading  # It may be opening a plugin, which has to be closed again.
            finally:
                self._transport.close()
                await asyncio.gather(*others, return_exceptions=True)
            done.pop().result()

    async def _read(self) -> None:
        while (event := await self._socket.receive())["type"] == "websocket.receive":
            try:
                message = _MESSAGE.validate_json(event.get("text") or "")
            except ValidationError:
                return await self._socket.close(_MALFORMED, "The message is malformed.")
            if isinstance(message, Wish):
                self._transport.wish = message
                self._wished.set()
            else:
                self._room = min(message.played, self._sent) + message.reserve
            self._can_play.set()
        return None

    async def _load(self) -> None:
        while self._is_open:
            self._wished.clear()
            if await self._transport.load_next():
                self._can_play.set()
                await self._tell()
            else:
                await self._wished.wait()

    async def _play(self) -> None:
        transport = self._transport
        while True:
            self._can_play.clear()
            if (deck := transport.deck) and self._sent < self._room + deck.lead:
                block = transport.next_block()
                head = struct.pack("<II", transport.serial, transport.deck is None)
                self._sent += BLOCK
                await self._send(bytes=head + block)
                if transport.deck is not deck:
                    self._wished.set()
                await asyncio.sleep(0)
            else:
                await self._can_play.wait()

    async def _beat(self) -> None:
        """So that the tab can tell an engine that has hung from one with nothing to play."""
        while True:
            await asyncio.sleep(_HEARTBEAT_SECONDS)
            await self._tell()

    async def _tell(self) -> None:
        await self._send(text=json.dumps(self._transport.report()))

    async def _send(self, **content: object) -> None:
        """Another task may have just found that the tab has gone."""
        if self._is_open and self._socket.application_state is WebSocketState.CONNECTED:
            await self._socket.send({"type": "websocket.send", **content})
