"""A stock Firefox, by WebDriver BiDi. Playwright drives only its own build."""

import itertools
import json
import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from websockets.sync.client import connect

from support.commands import need, wait_for

ENTER, CONTROL = "\ue007", "\ue009"


class Firefox:
    def __init__(self, socket):
        self._socket, self._numbers, self.errors = socket, itertools.count(), []
        self._command("session.new", capabilities={})
        self._command("session.subscribe", events=["log.entryAdded"])
        self._tab = self._command("browsingContext.create", type="tab")["context"]
        size = {"width": 1400, "height": 800}
        self._command("browsingContext.setViewport", context=self._tab, viewport=size)

    def _command(self, method, **params):
        number = next(self._numbers)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (reply := json.loads(self._socket.recv(120))).get("id") != number:
            if reply.get("params", {}).get("level") == "error":
                self.errors.append(reply["params"]["text"])
        assert reply["type"] == "success", reply
        return reply["result"]

    def goto(self, url):
        self._command("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    def evaluate(self, expression):
        given = {"target": {"context": self._tab}, "awaitPromise": True}
        found = self._command(
            "script.evaluate", expression=f"JSON.stringify({expression})", **given
        )
        assert found["type"] == "success", found
        return json.loads(found["result"].get("value", "null"))

    def wait(self, expression):
        wait_for(lambda: self.evaluate(expression))

    def _perform(self, kind, actions):
        source = {"type": kind, "id": kind, "actions": actions}
        self._command("input.performActions", context=self._tab, actions=[source])

    def click(self, selector, drag_down=0):
        self.wait(f"Boolean(window.it = document.querySelector({json.dumps(selector)}))")
        box = self.evaluate("(it.scrollIntoView({block: 'center'}), it.getBoundingClientRect())")
        x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
        to = [{"type": "pointerMove", "x": x, "y": y + down} for down in (0, drag_down)]
        down, up = ({"type": f"pointer{way}", "button": 0} for way in ("Down", "Up"))
        self._perform("pointer", [to[0], down, to[1], up])

    def type(self, keys, holding=""):
        presses = [(way, key) for key in keys for way in ("keyDown", "keyUp")]
        if holding:
            presses = [("keyDown", holding), *presses, ("keyUp", holding)]
        self._perform("key", [{"type": way, "value": key} for way, key in presses])


@contextmanager
def silent_speakers():
    """Yields the environment for a program to play on them. Firefox runs no audio without any."""
    need("pulseaudio")
    with tempfile.TemporaryDirectory() as folder:  # A socket's path has to be short.
        socket = Path(folder, "socket")
        modules = ("null-sink rate=48000", f"native-protocol-unix auth-anonymous=1 socket={socket}")
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", "--disable-shm"]
        command += [f"--load=module-{each}" for each in modules]
        own = os.environ | {"HOME": folder, "XDG_RUNTIME_DIR": folder, "XDG_CONFIG_HOME": folder}
        with subprocess.Popen(command, env=own, stderr=subprocess.DEVNULL) as server:
            try:
                wait_for(socket.exists)
                yield os.environ | {"PULSE_SERVER": f"unix:{socket}"}
            finally:
                server.terminate()


@contextmanager
def firefox():
    """It saves what it downloads in `downloads`."""
    need("firefox-esr")
    for folder in ("profile", "downloads"):
        Path(folder).mkdir()
    preferences = {
        "network.dns.disabled": True,  # It looks up no names, so it reaches only the studio.
        "browser.download.folderList": 2,
        "browser.download.dir": str(Path("downloads").absolute()),
        "browser.download.alwaysOpenPanel": False,
    }
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in preferences.items())
    Path("profile/user.js").write_text("\n".join(lines), encoding="utf-8")
    command = ["firefox-esr", "--headless", "--no-remote", "--profile", "profile"]
    server = Path("profile/WebDriverBiDiServer.json")
    command.append("--remote-debugging-port=0")
    with (
        silent_speakers() as env,
        subprocess.Popen(command, env=env, stderr=subprocess.DEVNULL) as process,
    ):
        try:
            wait_for(lambda: server.exists() and server.stat().st_size, 120)
            place = json.loads(server.read_text(encoding="utf-8"))
            with connect(
                f"ws://{place['ws_host']}:{place['ws_port']}/session", proxy=None, max_size=None
            ) as socket:
                yield Firefox(socket)
        finally:
            process.terminate()
