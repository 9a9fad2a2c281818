"""Building a declaration from a table, and putting pydantic's complaints into plain words."""

import json
import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from irforge.core.declaration import Declaration
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.names import suggest

Declared = TypeVar("Declared", bound=Declaration)

_WANTED = {
    "number": "a number",
    "integer": "a whole number",
    "switch": "true or false",
    "text": "text in quotes",
}


def build(declaration: type[Declared], table: Table, place: str, key: str) -> Declared:
    """`place` names the table to people, and `key` to programs."""
    try:
        return declaration.model_validate(table)
    except ValidationError as error:
        # An unknown key explains the missing one that it was meant to be, so it goes first.
        # Of a union's complaints, the one that got furthest is about the form that was meant.
        fault = min(
            error.errors(),
            key=lambda fault: (fault["type"] != "extra_forbidden", -len(fault["loc"])),
        )
        name = str(fault["loc"][0]) if fault["loc"] else ""
        message = f"{place} {_complaint(declaration, name, fault, table)}"
        raise IrforgeError(message, ".".join(filter(None, (key, name)))) from error


def shown(value: Any) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else f"{text[:57]}..."


def _complaint(
    declaration: type[Declaration], name: str, fault: Mapping[str, Any], table: Table
) -> str:
    settings, kind, nested = declaration.settings(), fault["type"], len(fault["loc"]) > 1
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if name not in settings:
        return f'has no key "{name}". {suggest(name, settings)}'
    declared, value = settings[name], table.get(name, fault["input"])
    if kind == "missing" and not nested:
        return f'needs the key "{name}". {declared.help}.'
    given = f"has {name} = {shown(value)}"
    if isinstance(value, str) and re.fullmatch(r"\s*[-+]?\d+,\d+\s*", value) and not nested:
        return f"{given}, with a decimal comma. Use a point, as in 2.5."
    if declared.choices and kind == "literal_error":
        return f"{given}. {suggest(str(fault['input']), map(str, declared.choices))}"
    if kind in ("greater_than_equal", "less_than_equal") and not isinstance(value, dict | list):
        return f"{given}, outside its range: {declared.allowed}."
    if declared.kind in _WANTED and not isinstance(value, dict):
        return f"{given}, where it needs {_WANTED[declared.kind]}."
    inner = f' ("{fault["loc"][-1]}")' if nested and isinstance(fault["loc"][-1], str) else ""
    return f"{given}: {fault['msg'].lower()}{inner}. It is for: {declared.help}."
