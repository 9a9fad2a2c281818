import base64
import http.client
import json
import subprocess
import tomllib
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from irforge.core import notices
from irforge.recipe.loading import find_recipe
from irforge.studio.actions import ACTIONS
from irforge.studio.answers import answer, as_bytes, as_json
from irforge.studio.messages import Binary
from irforge.studio.released import RELEASED_ACTIONS
from irforge.studio.session import Session
from support.commands import IRFORGE

_SETTLED = """(before) => {
  const { pictured, playing, held } = document.body.dataset;
  const isBusy = held === "true" || !document.getElementById("busy").hidden;
  return (pictured ?? "") !== before && pictured === playing && !isBusy;
}"""


class Address(str):
    """A studio's, with the id of its process as `pid`."""


@contextmanager
def running_studio(*arguments, command=IRFORGE):
    """Yields its address."""
    line = [*command, "studio", *arguments, "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = Address(process.stdout.readline().split()[-1])
            address.pid = process.pid
            yield address
        finally:
            process.terminate()


def request(address, route, body=None, headers=None, **fields):
    url = urlsplit(address)
    with closing(http.client.HTTPConnection(url.netloc, timeout=300)) as connection:
        path = route if route.startswith("/") else url.path + route
        method = (
            "POST"
            if any(each in route for each in ("api/", "actions/", "sound/", "quit"))
            else "GET"
        )
        connection.request(
            method, path, json.dumps(fields) if body is None else body, headers or {}
        )
        response = connection.getresponse()
        data = response.read()
    return response.status, json.loads(data) if data[:2] == b'{"' else data


def unpacked(data):
    """A binary answer's facts, with its `data` among them."""
    end = 4 + int.from_bytes(data[:4], "little")
    return json.loads(data[4:end]) | {"data": data[end:]}


def ask(address, route, **fields):
    """The answer to a request that must be understood, and must not hit a fault."""
    status, found = request(address, route, json.dumps(fields))
    assert status == 200, (route, fields, found)
    return unpacked(found) if isinstance(found, bytes) else found


def audio_in(found):
    return np.frombuffer(found["data"], "<f4").reshape(found["channels"], -1)


class RefusedError(Exception):
    pass


class Tab:
    """A client of a session, as its page is, but with no server or browser between them."""

    def __init__(self, session):
        self.session = session

    def send(self, action, actions=ACTIONS, **fields):
        given = actions[action].request.model_validate_json(json.dumps(fields))
        result = answer(self.session, lambda: actions[action].run(self.session, given))
        return (
            unpacked(as_bytes(result))
            if isinstance(result, Binary)
            else json.loads(as_json(result))
        )

    def __call__(self, action, **fields):
        """On the sound in hand, if the action is about one. A refusal is raised."""
        own = {"document": self.slot["document"], "name": self.slot["name"], **self.view["recipe"]}
        wanted = ACTIONS[action].request.model_fields
        found = self.send(action, **{key: own[key] for key in wanted if key in own} | fields)
        if "error" in found:
            raise RefusedError(found["error"])
        return found

    @property
    def view(self):
        return self.send("view")["view"]

    @property
    def slot(self):
        return (view := self.view)["slots"][view["active"]]

    @property
    def text(self):
        return self.view["recipe"]["text"]

    @property
    def tables(self):
        return self.view["recipe"]["tables"]

    def set(self, **controls):
        return self(
            "set_values", values={f"controls.{key}": each for key, each in controls.items()}
        )

    def upload(self, *paths):
        """As a request's `files`."""
        store = self.session.workspace.store
        return {
            Path(each).name: store(Path(each).name, Path(each).read_bytes()).name for each in paths
        }

    def heard(self, reference=None):
        kept = self("hear_reference", **reference) if reference else self("render")
        return audio_in(self("samples", name=kept["name"]))

    def loop(self, source):
        return audio_in(self.send("sound", RELEASED_ACTIONS, name=source))


def shelved(tab, shelf, **fields):
    return [each for each in tab("search", **fields)["found"] if each["shelf"] == shelf]


@contextmanager
def in_studio(recipe=None, folder="studio", **options):
    with notices.holding_warnings():
        session = Session(Path(folder), recipe and find_recipe(recipe), **options)
    with closing(session):
        yield Tab(session)


def settle(page, action=None):
    """Do something that changes the sound, and wait until the new IR is heard and pictured."""
    before = page.evaluate("document.body.dataset.pictured ?? ''") if action else ""
    if action:
        action()
    page.wait_for_function(_SETTLED, arg=before)


_DROP = """(files) => {
  const transfer = new DataTransfer();
  for (const [name, encoded] of files) {
    transfer.items.add(new File([Uint8Array.from(atob(encoded), (c) => c.charCodeAt(0))], name));
  }
  return transfer;
}"""


@contextmanager
def opened(page, *arguments):
    with running_studio(*arguments) as address:
        page.goto(address)
        settle(page)
        yield address
        page.goto("about:blank")  # Before the server goes, or the page's requests would fail.


def drop(page, selector, *paths):
    files = [
        [Path(each).name, base64.b64encode(Path(each).read_bytes()).decode()] for each in paths
    ]
    page.dispatch_event(selector, "drop", {"dataTransfer": page.evaluate_handle(_DROP, files)})


def tables(page):
    return tomllib.loads(page.input_value("#toml"))


def steps(page):
    return [step["type"] for step in tables(page).get("chain", [])]


def decay(page):
    return float(page.inner_text("[data-figure=Decay]").split()[0])


def enter(page, key, text):
    page.click(f'[id="{key}"]')
    page.keyboard.press("Control+a")
    page.keyboard.type(text) if text else page.keyboard.press("Delete")
    page.keyboard.press("Enter")


def at(page, selector, across=0.5, down=0.5):
    page.locator(selector).scroll_into_view_if_needed()
    box = page.locator(selector).bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def stroke(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=6)
    page.mouse.up()


def downloaded(page, action=None):
    with page.expect_download() as waiting:
        action() if action else page.click("#download")
    path = Path("downloads", waiting.value.suggested_filename)
    waiting.value.save_as(path)
    return path
