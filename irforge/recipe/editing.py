"""The changes that the studio makes to a recipe. Each gives new text, with the comments kept."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from irforge.core import notices
from irforge.core.document import BASED_ON, Table, insert_lists
from irforge.core.errors import IrforgeError
from irforge.recipe.inheriting import own_part
from irforge.recipe.inserts import insert_kind
from irforge.recipe.keys import ranges_following, with_overrides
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
    return _rewrite(text, tables, origins)


def _rewrite(text: RecipeText, tables: Table, origins: Sequence[int | None]) -> str:
    """One that is based on another stays so, if a child can say what these tables do."""
    if (parent := text.parent_tables()) is None:
        return rewritten(text.text, tables, origins)
    own, inherited = text.own_tables(), len(parent["chain"])
    origins = [None if each is None or each < inherited else each - inherited for each in origins]
    if part := own_part(parent, tables, own):
        return rewritten(text.text, part, origins[inherited:])
    notices.warn(
        f'That changes what it had from "{own[BASED_ON]}", so it now holds all of that itself, '
        "and is no longer based on it."
    )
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
    return _rewrite(text, after, [each if isinstance(each, int) else None for each in order])


def _with_list(tables: Table, section: str, inserts: list[Table]) -> Table:
    parent, _, name = section.rpartition(".")
    after: Table = tables | {name: inserts}
    if parent:
        others = {key: each for key, each in tables.get(parent, {}).items() if key != name}
        after = tables | {parent: others | ({name: inserts} if inserts else {})}
    return after | {"vary": ranges_following(tables, after)}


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
    return _rewrite(
        text, tables, [old.index(step) if step in old else None for step in tables["chain"]]
    )
