"""A client of the studio's sound, as its page is, but as fast as the engine can play."""

import json
import struct
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
from websockets.sync.client import connect

from support.processes import children
from support.studio import ask

BLOCK = 1024


def sound_address(address):
    url = urlsplit(address)
    return f"ws://127.0.0.1:{ask(address, 'sound/port')['port']}{url.path}sound"


def engine_of(server):
    """The id of the process that plays, which is the only child of a studio that has just begun."""
    (engine,) = children(server)
    return engine


class Listener:
    def __init__(self, socket):
        self.socket, self.wish, self.played, self.reports = socket, {"serial": 0}, 0, []
        self.serial, self.is_over, self._blocks = None, None, []

    def want(self, **changes):
        self.wish |= changes | {"serial": self.wish["serial"] + 1}
        self.socket.send(json.dumps(self.wish))

    def receive(self):
        if isinstance(message := self.socket.recv(60), str):
            self.reports.append(json.loads(message))
        else:
            self._blocks.append(message)

    def until_ready(self, **changes):
        self.want(**changes)
        while not self.reports or self.reports[-1]["ready"] != self.wish["sound"]:
            self.receive()

    def block(self):
        """The next one. It keeps no reserve, so that a wish is heard as soon as it can be."""
        self.socket.send(json.dumps({"played": self.played, "reserve": 1}))
        while not self._blocks:
            self.receive()
        message = self._blocks.pop(0)
        self.played += BLOCK
        self.serial, self.is_over = struct.unpack("<II", message[:8])
        return np.frombuffer(message[8:], "<f4").reshape(2, BLOCK)

    def blocks(self, count):
        return np.hstack([self.block() for _ in range(count)])


@contextmanager
def listening_to(address):
    origin = f"http://{urlsplit(address).netloc}"
    with connect(sound_address(address), origin=origin, proxy=None, max_queue=None) as socket:
        yield Listener(socket)
