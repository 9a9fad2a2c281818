"""The menu of generators, on which the published systems stand by name."""

import tomllib
from dataclasses import replace
from functools import cache

from irforge.core.document import Table
from irforge.core.names import fold
from irforge.recipe import editing
from irforge.recipe.factory import published_systems
from irforge.recipe.loading import RecipeText

_EQUATIONS = "equations"
_OF_THE_PLACE = ("bare_echoes", "centre_echoes")  # All systems have them, but each needs its own.
_NEW_SYSTEM = f'generator = {{ type = "{_EQUATIONS}", step = "auto", centre_echoes = true }}'


def generator_of(text: RecipeText) -> str:
    """Its entry on the menu."""
    generator = text.tables()["generator"]
    names = (name for name, each in _published().items() if each == generator.get(_EQUATIONS))
    return next(names, fold(str(generator.get("type"))))


@cache
def _published() -> dict[str, Table]:
    texts = published_systems().items()
    return {name: tomllib.loads(text)["generator"][_EQUATIONS] for name, text in texts}


def with_generator(text: RecipeText, kind: str, earlier: str | None) -> RecipeText:
    """With another generator. What it does not share with this one is as in the `earlier` text."""
    is_new = earlier is None or kind in published_systems()  # That has its own values every time.
    if is_new:
        earlier = (published_systems() | {_EQUATIONS: _NEW_SYSTEM}).get(kind)
    kind = _EQUATIONS if kind in published_systems() else kind
    if kind == _EQUATIONS == fold(str(text.tables()["generator"].get("type"))):
        text = _with_type(text, "lorenz")  # By way of another system, which keeps what all share.
    changed = _with_type(text, kind)
    if earlier is None:
        return changed
    then, now = replace(text, text=earlier).tables(), changed.tables()
    shared = {
        f"generator.{name}": each
        for name, each in now["generator"].items()
        if name not in _OF_THE_PLACE
    }
    ranges, own = (each.get("vary", {}) for each in (then, now))
    if isinstance(ranges, dict) and isinstance(own, dict) and not is_new:
        now["vary"] = {key: each for key, each in ranges.items() if key.startswith("generator.")}
        now["vary"] |= own
    restored = editing.with_tables(
        changed, now | {"generator": then["generator"], "map": then.get("map", {})}
    )
    return replace(text, text=editing.with_values(replace(text, text=restored), shared))


def _with_type(text: RecipeText, kind: str) -> RecipeText:
    return replace(text, text=editing.with_values(text, {"generator.type": kind}))
