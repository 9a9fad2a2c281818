"""The studio that the icon has started, for a second click to find."""

import http.client
import json
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import urlsplit

from irforge.desktop.places import own_folder

_ANSWER_SECONDS = 10.0


def note_running(address: str, flags: list[str]) -> None:
    """The address holds the studio's token, so only this user may read the note."""
    _note().touch(0o600)
    _note().write_text(json.dumps({"address": address, "flags": flags}), encoding="utf-8")


def forget_running(address: str) -> None:
    """Unless another studio has been noted since."""
    if _read_note()[0] == address:
        _note().unlink(missing_ok=True)


def find_running(flags: list[str]) -> str | None:
    """The address of a studio that was started with these flags, and still answers."""
    address, its_flags = _read_note()
    return address if its_flags == flags and _is_answered("GET", address) else None


def quit_running() -> bool:
    """True if there was one to quit."""
    address, _ = _read_note()
    return bool(address) and _is_answered("POST", f"{address}quit")


def _note() -> Path:
    return own_folder() / "running.json"


def _read_note() -> tuple[str, list[str] | None]:
    with suppress(OSError, ValueError, KeyError, TypeError):
        noted = json.loads(_note().read_bytes())
        return str(noted["address"]), noted["flags"]
    return "", None


def _is_answered(method: str, address: str) -> bool:
    """Not by urllib, which would go through the user's proxy."""
    with suppress(OSError, ValueError, http.client.HTTPException):
        url = urlsplit(address)
        connection = http.client.HTTPConnection("127.0.0.1", url.port, timeout=_ANSWER_SECONDS)
        with closing(connection):
            connection.request(method, url.path)
            return connection.getresponse().status == http.HTTPStatus.OK
    return False
