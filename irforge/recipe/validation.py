"""Building a declaration from a table, with beats as time and complaints in plain words."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import ValidationError

from irforge.core.declaration import Declaration
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.fields import HIGHEST_HZ, LOWEST_HZ, shown
from irforge.core.names import suggest
from irforge.core.parts import Insert
from irforge.core.units import needs_tempo
from irforge.playback.settings import PLAYBACK_KEYS

Declared = TypeVar("Declared", bound=Declaration)

_WANTED = {
    "number": "a number",
    "integer": "a whole number",
    "switch": "true or false",
    "text": "text in quotes",
}
Part = TypeVar("Part", bound=Declaration)

_BOUNDS = {"ge": "at least", "gt": "over", "le": "at most", "lt": "under"}
_FORMS = {
    ("float", "finite"): "a number",
    ("int",): "a whole number",
    ("tuple", "list"): "a list in square brackets",
    ("dict", "model"): "a table in curly brackets",
    ("string",): "text in quotes",
    ("bool",): "true or false",
}


def build(
    declaration: type[Declared], table: Table, place: str, key: str, tempo_bpm: float | None = None
) -> Declared:
    """`place` names the table to people, and `key` to programs."""
    try:
        return declaration.model_validate(table, context={"tempo_bpm": tempo_bpm})
    except ValidationError as error:
        # An unknown key explains the missing one that it was meant to be, so it goes first.
        # Of a union's complaints, the one that got furthest is about the form that was meant.
        fault = min(
            error.errors(),
            key=lambda fault: (
                fault["type"] != "extra_forbidden",
                -len(fault["loc"]),
                fault["type"].endswith("_type"),
            ),
        )
        name = str(fault["loc"][0]) if fault["loc"] else _named_in(fault, declaration)
        message = f"{place} {_complaint(declaration, name, fault, table)}"
        raise IrforgeError(message, ".".join(filter(None, (key, name)))) from error


def playback_home(key: str) -> str:
    """Where one of playback's keys belongs. Empty for any other."""
    if key in ("before", "after"):
        return f"Put it under [[playback.{key}]]."
    return "Put it under [playback], ahead of any effect." if key in PLAYBACK_KEYS else ""


def _named_in(fault: Mapping[str, Any], declaration: type[Declaration]) -> str:
    """The setting that a complaint about the whole table quotes, if any."""
    found = re.search(r"has (\w+) ", fault["msg"])
    return found[1] if found and found[1] in declaration.settings() else ""


def _complaint(
    declaration: type[Declaration], name: str, fault: Mapping[str, Any], table: Table
) -> str:
    settings, kind, nested = declaration.settings(), fault["type"], len(fault["loc"]) > 1
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if name not in settings:
        is_own_mix = name == "mix" and issubclass(declaration, Insert)  # As some effects have.
        advice = "" if is_own_mix else playback_home(name)
        return f'has no key "{name}". {advice or suggest(name, settings)}'
    declared, value = settings[name], table.get(name, fault["input"])
    if kind == "missing" and not nested:
        return f'needs the key "{name}". {declared.help}.'
    given = f"has {name} = {shown(value)}"
    if declared.choices and kind == "literal_error" and declared.kind != "number":
        return f"{given}. {suggest(str(fault['input']), map(str, declared.choices))}"
    if kind in ("greater_than_equal", "less_than_equal") and "[key]" in fault["loc"]:
        return f"{given}, with a frequency outside {LOWEST_HZ} to {HIGHEST_HZ} Hz."
    if kind in ("greater_than_equal", "less_than_equal") and declared.low is not None:
        return f"{given}, outside its range: {declared.allowed}."
    if declared.kind in _WANTED and not (declared.by_frequency and isinstance(value, dict)):
        return (
            f"{given}, where it needs {' or '.join((_WANTED[declared.kind], *declared.choices))}."
        )
    return f"{given}, {_inner_fault(fault)}. It is for: {declared.help}."


def _inner_fault(fault: Mapping[str, Any]) -> str:
    """What is wrong inside a list or a table."""
    kind, last, value = fault["type"], fault["loc"][-1], shown(fault["input"])
    bounds = fault.get("ctx", {})
    if kind == "extra_forbidden":
        return f'in which there is no key "{last}"'
    if kind == "missing":
        return (
            f'in which "{last}" is missing'
            if isinstance(last, str)
            else f"in which {value} is too short"
        )
    if kind in ("too_short", "too_long"):
        limit = "at least" if kind == "too_short" else "at most"
        count = bounds.get("min_length" if kind == "too_short" else "max_length")
        return f"in which {value} must have {limit} {count} item{'s' * (count != 1)}"
    for bound, words in _BOUNDS.items():
        if bound in bounds:
            return f"in which {value} must be {words} {bounds[bound]:g}"
    wanted = next((words for start, words in _FORMS.items() if kind.startswith(start)), None)
    return f"in which {value} " + (f"should be {wanted}" if wanted else "does not fit")


def in_real_time(part: Part, tempo_bpm: float | None, place: str = "It", key: str = "") -> Part:
    """The same part with its beats turned into the time that it works in."""
    times: Table = {}
    for name, *others in part.alternatives:
        for beats in (other for other in others if other.endswith("_beats")):
            if (count := getattr(part, beats)) is None:
                continue
            if tempo_bpm is None:
                message = f"{place} has {beats}, {needs_tempo()}"
                raise IrforgeError(message, f"{key}.{beats}")
            per_second = 1000 if name.endswith("_ms") else 1
            times |= {name: count * 60 * per_second / tempo_bpm, beats: None}
    return (
        build(type(part), part.table() | times, f"{place}, at {tempo_bpm:g} bpm,", key)
        if times
        else part
    )
