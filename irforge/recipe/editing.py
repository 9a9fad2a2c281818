"""The changes that the studio makes to a recipe. Each gives new text, with the comments kept."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from irforge.core.document import Table, insert_lists
from irforge.core.errors import IrforgeError
from irforge.recipe.inserts import insert_kind
from irforge.recipe.keys import locate, with_overrides
from irforge.recipe.loading import RecipeText
from irforge.recipe.rewriting import rewritten


def with_values(text: RecipeText, values: Mapping[str, Any], *, paths_as_given: bool = True) -> str:
    """None takes a key out, so that its default applies. Paths as given start from its folder."""
    tables = with_overrides(text.tables(), values, paths_as_given=paths_as_given)
    return _as_text(text, tables)


def _as_text(text: RecipeText, tables: Table) -> str:
    """For tables that have all of the text's steps in their places, and perhaps more."""
    sections = (tables.get(name, {}) for name in ("generator", "controls", "output", "playback"))
    for table in (tables, *sections, *chain.from_iterable(insert_lists(tables).values())):
        for key in [key for key, value in table.items() if value is None]:
            del table[key]
    kept = len(text.tables()["chain"])
    origins = [n if n < kept else None for n in range(len(tables["chain"]))]
    return rewritten(text.text, tables, origins)


def with_order(text: RecipeText, order: list[int | str], section: str = "chain") -> str:
    """With these in that list: an index stands for one that it has, and a type for a new one."""
    before = text.tables()
    own = insert_lists(before)[section]
    if not all(isinstance(each, str) or each in range(len(own)) for each in order):
        raise IrforgeError("That step is no longer in the recipe.")
    inserts = [
        own[each] if isinstance(each, int) else {"type": insert_kind(each, section)}
        for each in order
    ]
    after = _with_list(before, section, inserts)
    if section != "chain":
        return _as_text(text, after)
    return rewritten(text.text, after, [each if isinstance(each, int) else None for each in order])


def _with_list(tables: Table, section: str, inserts: list[Table]) -> Table:
    parent, _, name = section.rpartition(".")
    after: Table = tables | {name: inserts}
    if parent:
        others = {key: each for key, each in tables.get(parent, {}).items() if key != name}
        after = tables | {parent: others | ({name: inserts} if inserts else {})}
    return after | {"vary": _following(tables, after)}


def with_steps(
    text: RecipeText, steps: Sequence[tuple[str, Table]], section: str = "chain"
) -> RecipeText:
    """With these types and settings at the end of a list. Paths start from the current folder."""
    return replace(text, text=_as_text(text, with_inserts(text.tables(), steps, section)))


def with_inserts(tables: Table, steps: Sequence[tuple[str, Table]], section: str) -> Table:
    """The same for tidy tables."""
    for kind, settings in steps:
        longer = [*insert_lists(tables)[section], {"type": insert_kind(kind, section)}]
        after = _with_list(tables, section, longer)
        values = {f"{section}.{len(longer)}.{key}": value for key, value in settings.items()}
        tables = with_overrides(after, values)
    return tables


def with_step_at(text: RecipeText, index: int, kind: str, settings: Table) -> RecipeText:
    """With a new step there. Its paths start from the recipe's folder."""
    order: list[int | str] = [*range(len(text.tables()["chain"]))]
    order.insert(index, kind)
    text = replace(text, text=with_order(text, order))
    values = {f"chain.{index + 1}.{key}": value for key, value in settings.items()}
    return replace(text, text=with_values(text, values))


def with_tables(text: RecipeText, tables: Table) -> str:
    """As these tables, keeping the text of each step that is still the same."""
    old = text.tables()["chain"]
    return rewritten(
        text.text, tables, [old.index(step) if step in old else None for step in tables["chain"]]
    )


def _following(before: Table, after: Table) -> Table:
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
