"""Dotted keys, as `--set` and [vary] use them: `seed`, `generator.rho`, `chain.squash.ratio`."""

import copy
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core import notices
from irforge.core.declaration import Declaration, Setting
from irforge.core.document import EFFECT_SECTIONS, Table, insert_lists, is_bare_name
from irforge.core.errors import IrforgeError
from irforge.core.names import find_name, fold, nearest, suggest
from irforge.core.units import number_in
from irforge.files.paths import user_path
from irforge.playback.settings import PlaybackSettings
from irforge.recipe.model import Header, declaration_of
from irforge.recipe.registry import generator_type

_ENDING = re.compile(r"(_frequency)?_(seconds|ms|hz|db|db_per_octave|ratio|metres|bpm)$")


@dataclass(frozen=True)
class KeyLocation:
    """The setting that a dotted key names, and the table that holds it."""

    table: Table
    declaration: type[Declaration]
    name: str
    inside: str  # For a setting that is itself a table, the key within it.

    @property
    def setting(self) -> Setting:
        return self.declaration.settings()[self.name]

    def is_same(self, other: "KeyLocation") -> bool:
        return self.table is other.table and (self.name, self.inside) == (other.name, other.inside)


def with_overrides(
    tables: Table, overrides: Mapping[str, Any], *, paths_as_given: bool = False
) -> Table:
    """A copy of tidy tables with each key set. A path starts from the current folder."""
    tables, given = copy.deepcopy(tables), set()
    for key, value in overrides.items():
        if fold(key) == "generator.type":
            change_generator(tables, str(value))
            continue
        location = locate(tables, key)
        table, name = location.table, location.name
        if (
            location.setting.file
            and not paths_as_given
            and isinstance(value, str | os.PathLike)
            and not is_bare_name(str(value), Path())
        ):
            value = user_path(value).absolute().as_posix()
        groups = [keys for keys in location.declaration.alternatives if name in keys]
        rivals = {name}.union(*groups)
        if rivals & set(location.declaration.file_settings()):
            table.pop("sha256", None)
        for rival in rivals - {name}:
            table.pop(rival, None)
            if value is not None and (id(table), rival) in given:
                notices.warn(f"{rival} changes nothing: {name} takes its place. Keep one of them.")
        if value is not None:
            given.add((id(table), name))
        if inside := location.inside:
            own = location.declaration.with_item(table, name, inside, value)
            value = own or _with_inner(table.get(name), inside, value)
        table[name] = value
    return tables


def change_generator(tables: Table, kind: str) -> None:
    """Keeps what the new generator shares with the old: its file, and inherited settings."""
    new, old = generator_type(kind), generator_type(str(tables["generator"].get("type", kind)))
    base = next(base for base in new.__mro__ if issubclass(old, base))
    shared = {
        *getattr(base, "model_fields", ()),
        *({*new.file_settings()} & {*old.file_settings()}),
    }
    kept = {name: value for name, value in tables["generator"].items() if name in shared}
    tables["generator"] = {"type": kind} | kept

    def holds(key: str) -> bool:
        section, _, rest = key.partition(".")
        return fold(section) != "generator" or setting_named(rest.split(".")[0], old) in shared

    if new is old:
        return
    tables.pop("map", None)
    if isinstance(tables.get("vary"), dict):
        tables["vary"] = {key: each for key, each in tables["vary"].items() if holds(key)}


def _with_inner(container: Any, key: str, value: Any) -> Any:
    if not isinstance(container, list):
        inner = dict(container) if isinstance(container, dict) else {}
        head, _, rest = key.partition(".")
        if rest and head.isidentifier():  # A table in a table, as in parameters.c.1000.
            key, value = head, _with_inner(inner.get(head), rest, value)
        inner[next((name for name in inner if _same_key(name, key)), key)] = value
        return {name: each for name, each in inner.items() if each is not None}
    number, _, rest = key.partition(".")
    if not (number.isdecimal() and 1 <= int(number) <= len(container)):
        raise IrforgeError(f'There is no item "{number}" in a list of {len(container)}.')
    items = list(container)
    items[int(number) - 1] = _with_inner(items[int(number) - 1], rest, value) if rest else value
    return items


def _same_key(first: str, second: str) -> bool:
    """As "1k" and "1000.0" are."""
    try:
        return number_in("Hz", first) == number_in("Hz", second)
    except ValueError:
        return first == second


def is_playback_key(key: str) -> bool:
    section, dot, _ = key.partition(".")
    is_bare = not dot and setting_named(key, PlaybackSettings) is not None
    return is_bare or fold(section) in ("playback", "before", "after")


def locate(tables: Table, key: str) -> KeyLocation:
    section, _, rest = key.partition(".")
    declaration: type[Declaration]
    if is_playback_key(key):
        rest = rest if fold(section) == "playback" else key
        side, _, within = rest.partition(".")
        if (section := f"playback.{fold(side)}") in EFFECT_SECTIONS:
            label, _, rest = within.partition(".")
            table = _insert(tables, section, label)
            declaration = declaration_of(table, section)
        else:
            table, declaration = tables.setdefault("playback", {}), PlaybackSettings
    elif fold(section) == "generator":
        table = tables["generator"]
        declaration = declaration_of(table, "generator")
    elif fold(section) == "output":
        table, declaration = tables["output"], Finish
    elif fold(section) == "controls":
        table, declaration = tables["controls"], Controls
    elif not rest and setting_named(key, Controls):
        table, declaration, rest = tables["controls"], Controls, key
    elif fold(section) == "chain":
        label, _, rest = rest.partition(".")
        table = _insert(tables, "chain", label)
        declaration = declaration_of(table, "chain")
    else:
        table, declaration, rest = tables, Header, key
    given, _, inside = rest.partition(".")
    name = setting_named(given, declaration)
    if name is None:
        prefix = key.removesuffix(rest)
        close = nearest(given, declaration.settings()) if prefix else _anywhere(tables, key)
        if parameter := _parameter_named(table if prefix else tables["generator"], given):
            prefix, close = "generator.parameters.", parameter
        bare = () if prefix else (*Controls.settings(), *PlaybackSettings.settings())
        choices = [*bare, *declaration.settings()]
        advice = f'Did you mean "{prefix}{close}"?' if close else suggest(given, choices)
        raise IrforgeError(f'There is no key "{key}". {advice}')
    return KeyLocation(table, declaration, name, inside)


def _parameter_named(table: Table, given: str) -> str | None:
    """One of an equation's, which the map and the studio call by its bare name."""
    parameters = table.get("parameters") if table.get("type") == "equations" else None
    return find_name(given, parameters) if isinstance(parameters, dict) else None


def full_key(tables: Table, key: str) -> str | None:
    """A key in its one spelling, as in `seed` or `chain.2.gain_db`."""
    try:
        at = locate(tables, key)
    except IrforgeError:  # The generator's type, or a key of the one that it replaced.
        return None
    parts = {
        f"{name}.": tables.get(name) for name in ("generator", "controls", "output", "playback")
    }
    for section, inserts in insert_lists(tables).items():
        parts |= {f"{section}.{number}.": each for number, each in enumerate(inserts, 1)}
    return next((name for name, part in parts.items() if part is at.table), "") + at.name


def without_key(tables: Table, key: str) -> Table:
    """A copy of tidy tables with a key left out, or for `chain.2` with that step bypassed."""
    if re.fullmatch(r"chain\.\d+", key):
        return with_overrides(tables, {f"{key}.bypass": True})
    tables = copy.deepcopy(tables)
    at = locate(tables, key)
    at.table.pop(at.name, None)
    return tables


def setting_named(given: str, declaration: type[Declaration]) -> str | None:
    """The setting that `given` spells, with or without its unit."""
    names = declaration.settings()
    if exact := find_name(given, names):
        return exact
    return next((name for name in names if _ENDING.sub("", name) == fold(given)), None)


def _anywhere(tables: Table, key: str) -> str | None:
    """The full key for one that is misspelt or lacks its section."""
    keys = {name: name for name in Header.settings()}
    bare = (*Controls.settings(), *PlaybackSettings.settings())
    keys |= {each: each for name in bare for each in (name, _ENDING.sub("", name))}
    keys |= dict.fromkeys(("tempo", "bpm"), "tempo")
    keys |= {name: f"output.{name}" for name in Finish.settings()}
    for section, inserts in insert_lists(tables).items():
        for number, each in enumerate(inserts, 1):
            keys |= {name: f"{section}.{number}.{name}" for name in each if name != "type"}
    if "type" in tables["generator"]:
        generator = generator_type(str(tables["generator"]["type"]))
        keys |= {name: f"generator.{name}" for name in generator.settings()}
    return keys.get(nearest(key.rpartition(".")[2], keys) or "")


def _insert(tables: Table, section: str, label: str) -> Table:
    steps = insert_lists(tables)[section]
    for key in ("id", "type"):
        matches = [step for step in steps if fold(str(step.get(key))) == fold(label)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            numbers = [str(n) for n, step in enumerate(steps, 1) if any(step is m for m in matches)]
            raise IrforgeError(
                f'{len(matches)} steps are "{label}". Use an id, or {" or ".join(numbers)}.'
            )
    if label.isdecimal() and 1 <= int(label) <= len(steps):
        return steps[int(label) - 1]
    labels = [str(step.get("id") or step.get("type")) for step in steps]
    advice = (
        suggest(label, labels)
        if steps
        else f"The {'chain' if section == 'chain' else 'list'} is empty."
    )
    raise IrforgeError(f'There is no {section} step "{label}". {advice}')


def ranges_following(before: Table, after: Table) -> Table:
    """[vary], with each key still on the step that it meant, and gone if that is."""
    ranges = {}
    for key, varied in before.get("vary", {}).items():
        meant = _table_at(before, key)
        places = [
            f"{section}.{number}"
            for section, inserts in insert_lists(after).items()
            for number, each in enumerate(inserts, 1)
            if each is meant
        ]
        if not _is_insert(before, meant) or meant is _table_at(after, key):
            ranges[key] = varied
        elif places:
            at = locate(before, key)
            ranges[".".join(filter(None, (places[0], at.name, at.inside)))] = varied
    return ranges


def _is_insert(tables: Table, table: Table | None) -> bool:
    return any(each is table for inserts in insert_lists(tables).values() for each in inserts)


def _table_at(tables: Table, key: str) -> Table | None:
    try:
        return locate(tables, key).table
    except IrforgeError:
        return None
