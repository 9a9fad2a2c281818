"""A Chromium with a mouse, by its debugging protocol.

Playwright would copy every block of sound out of the page, and would wait for each move to be drawn
before it made the next, which no hand does.
"""

import itertools
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from websockets.sync.client import ClientConnection, connect


class Page:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._numbers, self._session = socket, itertools.count(), {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **target, flatten=True)
        size = {"width": 1440, "height": 860, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **size)

    def send(self, method: str, **params: object) -> int:
        number = next(self._numbers)
        message = {"id": number, "method": method, "params": params}
        self._socket.send(json.dumps(message | self._session))
        return number

    def call(self, method: str, **params: object) -> Any:
        number = self.send(method, **params)
        while (reply := json.loads(self._socket.recv(120))).get("id") != number:
            pass
        return reply["result"]

    def goto(self, url: str, first_script: str) -> None:
        self.call("Page.enable")
        self.call("Page.addScriptToEvaluateOnNewDocument", source=first_script)
        self.call("Page.navigate", url=url)

    def evaluate(self, expression: str) -> Any:
        options = {"awaitPromise": True, "returnByValue": True, "userGesture": True}
        found = self.call("Runtime.evaluate", expression=expression, **options)
        if "exceptionDetails" in found:
            raise RuntimeError(found["exceptionDetails"])
        return found["result"].get("value")

    def wait(self, expression: str) -> None:
        while not self.evaluate(expression):
            time.sleep(0.2)

    def mouse(self, kind: str, x: float, y: float) -> None:
        """`kind` is Pressed, Moved or Released."""
        held = {"button": "left", "buttons": int(kind != "Released"), "clickCount": 1}
        self.send("Input.dispatchMouseEvent", type=f"mouse{kind}", x=x, y=y, **held)


@contextmanager
def chromium() -> Iterator[Page]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = ["--headless", "--no-sandbox", "--mute-audio", "--disable-background-networking"]
        flags += ["--remote-debugging-port=0", f"--user-data-dir={profile}"]
        with subprocess.Popen(["chromium", *flags], stderr=subprocess.DEVNULL) as process:
            try:
                place = Path(profile, "DevToolsActivePort")
                while not (place.exists() and place.stat().st_size):
                    time.sleep(0.1)
                port, path = place.read_text(encoding="utf-8").split()
                with connect(
                    f"ws://127.0.0.1:{port}{path}", proxy=None, max_queue=None, ping_interval=None
                ) as socket:
                    yield Page(socket)
            finally:
                process.terminate()
