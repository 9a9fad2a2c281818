"""Running an action. What the user can mend is an ordinary answer, with `error` in it."""

import json
import re
import struct
from collections.abc import Callable
from dataclasses import replace

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain
from irforge.core.systems import NoReverbError
from irforge.studio.messages import Binary
from irforge.studio.renderer import SupersededError
from irforge.studio.session import Session
from irforge.studio.work.view import view_of

DETAILS = "Its terminal, or its log, has the details."


def answer(session: Session, action: Callable[[], Table | Binary | None]) -> Table | Binary:
    """Its result, with its warnings. If the work has changed meanwhile, that comes too."""
    listener, before = notices.Collector("page"), session.store.work
    result: Table | Binary
    try:
        with notices.listening(listener):
            result = action() or {}
    except SupersededError:
        result = {"superseded": True}
    except IrforgeError as error:
        result = {"error": _shorten(str(error), session), "key": error.key}
        if isinstance(error, NoReverbError) and error.key == "generator":
            result["offers"] = _offers(error)
    except MemoryError:
        result = {"error": "The machine ran out of memory. Try a shorter sound.", "key": ""}
    facts: Table = {"warnings": [_shorten(each, session) for each in listener.warnings]}
    if session.store.work is not before:
        facts["view"] = view_of(session.store, session.workspace)
    if isinstance(result, Binary):
        return replace(result, facts=result.facts | facts)
    return result | facts


def _offers(error: NoReverbError) -> Table:
    """For each button beside the error, its label and the values that it sets."""
    echoes = {"Hear the echoes": {"generator.bare_echoes": True}}
    return ({"Go there": error.offer} if error.offer else {}) | (
        echoes if error.behaviour == "repeats" else {}
    )


def _shorten(message: str, session: Session) -> str:
    """The user knows a dropped file or a download by its name, and not by where its copy is."""
    folder = re.escape(str(session.workspace.folder))
    return re.sub(rf"{folder}[/\\](files|\.\w+)[/\\]", "", message)


def as_json(table: Table) -> str:
    # ASCII, since a file's name need not be valid Unicode; and TOML has dates, which JSON lacks.
    return json.dumps(plain(table), default=str)


def as_bytes(result: Binary) -> bytes:
    """The length of the facts, the facts as JSON, and then the data."""
    facts = as_json(result.facts).encode()
    facts += b" " * (-len(facts) % 4)  # So that the page can view the rest as floats, in place.
    return struct.pack("<I", len(facts)) + facts + result.data
