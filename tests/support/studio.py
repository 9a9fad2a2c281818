import base64
import http.client
import json
import subprocess
import tomllib
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

from support.commands import IRFORGE

_SETTLED = """(before) => {
  const { pictured, playing, held } = document.body.dataset;
  const isBusy = held === "true" || !document.getElementById("busy").hidden;
  return (pictured ?? "") !== before && pictured === playing && !isBusy;
}"""


@contextmanager
def running_studio(*arguments, command=IRFORGE):
    """Yields its address."""
    line = [*command, "studio", *arguments, "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process.stdout.readline().split()[-1]
        finally:
            process.terminate()


def request(address, route, body=None, headers=None, **fields):
    url = urlsplit(address)
    with closing(http.client.HTTPConnection(url.netloc, timeout=60)) as connection:
        path = route if route.startswith("/") else url.path + route
        method = "POST" if "api/" in route else "GET"
        connection.request(
            method, path, json.dumps(fields) if body is None else body, headers or {}
        )
        response = connection.getresponse()
        data = response.read()
    return response.status, json.loads(data) if data[:2] == b'{"' else data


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
