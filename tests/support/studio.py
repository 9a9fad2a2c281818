import http.client
import json
import subprocess
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

from support.commands import IRFORGE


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
    page.wait_for_function(
        "before => (document.body.dataset.pictured ?? '') !== before"
        " && document.getElementById('busy').hidden",
        arg=before,
    )
