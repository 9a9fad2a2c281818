"""`based_on`: a recipe's own tables laid over its parent's, and taken apart from them again."""

import copy
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from irforge.chain.controls import Controls
from irforge.core.declaration import Declaration
from irforge.core.document import BASED_ON, Table, insert_lists
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import fold
from irforge.playback.settings import PlaybackSettings
from irforge.recipe.keys import change_generator, ranges_following
from irforge.recipe.model import declaration_of, essence, tidy_tables


def merge_tables(parent: Table, own: Table) -> Table:
    """Its own keys win, its tables are merged and its steps are appended. Both are tidy."""
    parent, own = copy.deepcopy(parent), copy.deepcopy(own)
    own.pop(BASED_ON, None)
    kind, inherited = (each["generator"].get("type") for each in (own, parent))
    if kind and inherited and fold(str(kind)) != fold(str(inherited)):
        with blame("[generator]"):
            change_generator(parent, str(kind))
    merged = parent | own
    declarations: dict[str, type[Declaration]] = {
        "controls": Controls,
        "playback": PlaybackSettings,
    }
    with suppress(IrforgeError):  # An unknown type is reported when the recipe is built.
        declarations["generator"] = declaration_of({"type": kind or inherited}, "generator")
    for section in merged.keys() & {"generator", "controls", "output", "playback"}:
        theirs, ours = parent.get(section, {}), own.get(section, {})
        if section in declarations:
            theirs = _without_rivals(theirs, ours, declarations[section])
        merged[section] = _merge_values(theirs, ours)
    for section, steps in insert_lists(parent).items():
        holder, _, name = section.rpartition(".")
        if both := steps + insert_lists(own)[section]:
            (merged[holder] if holder else merged)[name] = both
    if isinstance(parent.get("vary"), dict) and isinstance(ranges := own.get("vary", {}), dict):
        merged["vary"] = ranges_following(parent, merged) | ranges
    return tidy_tables(merged)


def _without_rivals(table: Table, own: Iterable[str], declaration: type[Declaration]) -> Table:
    """A child's `predelay_beats` takes the place of its parent's `predelay_ms`."""
    own = set(own)
    rivals = {key for keys in declaration.alternatives if own & set(keys) for key in keys}
    if (own | rivals) & set(declaration.file_settings()):
        rivals.add("sha256")
    return {key: value for key, value in table.items() if key not in rivals - own}


def _merge_values(theirs: Any, ours: Any) -> Any:
    if not _are_tables_of_names(theirs, ours):
        return ours
    return theirs | {key: _merge_values(theirs.get(key), value) for key, value in ours.items()}


def _are_tables_of_names(*values: Any) -> bool:
    """A table by frequency is a curve. Two of those, merged, would be neither."""
    return all(isinstance(each, dict) and all(map(_is_name, each)) for each in values)


def _is_name(key: str) -> bool:
    return not key[:1].isdigit()


def own_part(parent: Table, wanted: Table, own: Table) -> Table | None:
    """What a child that now has `own` must have, to be `wanted`. None if no child can be that.

    A child cannot take a key or a step away from its parent, or change one of its steps.
    """
    base = merge_tables(parent, tidy_tables({"generator": _type_in(wanted["generator"])}))
    part = {BASED_ON: own[BASED_ON]} | _difference(base, wanted, own)
    if _type_in(wanted["generator"]) != _type_in(parent["generator"]):
        part["generator"] = _type_in(wanted["generator"]) | part.get("generator", {})
    if "map" in part:
        part["map"] = wanted["map"]
    for section, steps in insert_lists(wanted).items():
        holder, _, name = section.rpartition(".")
        table = part.setdefault(holder, {}) if holder else part
        table[name] = steps[len(insert_lists(parent)[section]) :]
    if "vary" in part:
        part["vary"] = {key: wanted["vary"][key] for key in part["vary"]}
    part = tidy_tables(part)
    return part if essence(merge_tables(parent, part)) == essence(wanted) else None


def _type_in(generator: Table) -> Table:
    return {key: value for key, value in generator.items() if key == "type"}


def _difference(theirs: Table, wanted: Table, own: Table) -> Table:
    """A key that the child has stays, even if it says what the parent does."""
    different = {}
    for key, value in wanted.items():
        if _are_tables_of_names(theirs.get(key), value):
            inner = own.get(key) if isinstance(own.get(key), dict) else None
            if inside := _difference(theirs[key], value, inner or {}):
                different[key] = inside
        elif key in own or value != theirs.get(key):
            different[key] = value
    return different
