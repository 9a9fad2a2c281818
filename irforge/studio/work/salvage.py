"""As much as can be read of JSON that may be cut short, or have parts of the wrong shape."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError
from pydantic_core import from_json

Shape = TypeVar("Shape")

_ESCAPE = re.compile(r"(?i)(\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w)|\\ud[89a-f]\w\w")


def without_lone_surrogates(text: str) -> str:
    """JavaScript writes half of a cut emoji into JSON, and nothing in Python can encode one."""
    return _ESCAPE.sub(lambda found: found[1] or r"\ufffd", text)


def parse_json(text: str) -> tuple[Any, bool]:
    """The value, or None; and whether that is all of it."""
    text = without_lone_surrogates(text)
    with suppress(RecursionError, ValueError):
        return from_json(text), True
    with suppress(RecursionError, ValueError):
        return from_json(text, allow_partial=True), False
    return None, False


def salvage(shape: type[Shape], table: dict[str, Any]) -> tuple[Shape, bool]:
    """The table as a dataclass whose fields all have defaults, and whether all of it fitted."""
    adapter, table, is_whole = TypeAdapter(shape), json.loads(json.dumps(table)), True
    while True:
        try:
            return adapter.validate_python(table), is_whole
        except ValidationError as error:
            _remove(table, error.errors()[0]["loc"])
            is_whole = False


def _remove(container: Any, place: Sequence[int | str]) -> None:
    """Take out the innermost value on the way to `place`."""
    inner = container[place[0]]
    keys = range(len(inner)) if isinstance(inner, list) else inner if type(inner) is dict else ()
    if len(place) > 1 and place[1] in keys:
        _remove(inner, place[1:])
    else:
        del container[place[0]]
