"""The changes that the studio makes to a recipe. Each gives new text, with the comments kept."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from irforge.chain import STEPS
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.recipe.keys import locate, with_overrides
from irforge.recipe.loading import RecipeText
from irforge.recipe.rewriting import rewritten


def with_values(text: RecipeText, values: Mapping[str, Any], *, paths_as_given: bool = True) -> str:
    """None takes a key out, so that its default applies. Paths as given start from its folder."""
    tables = with_overrides(text.tables(), values, paths_as_given=paths_as_given)
    for table in (
        tables,
        *(tables[name] for name in ("generator", "controls", "output")),
        *tables["chain"],
    ):
        for key in [key for key, value in table.items() if value is None]:
            del table[key]
    return rewritten(text.text, tables, range(len(tables["chain"])))


def with_order(text: RecipeText, order: list[int | str]) -> str:
    """With these steps: an index stands for one that it has, and a type for a new one."""
    before = text.tables()
    if not all(isinstance(each, str) or each in range(len(before["chain"])) for each in order):
        raise IrforgeError("That step is no longer in the recipe.")
    chain = [
        before["chain"][each] if isinstance(each, int) else {"type": choose(each, STEPS, "step")}
        for each in order
    ]
    after = before | {"chain": chain}
    after["vary"] = _following(before, after)
    return rewritten(text.text, after, [each if isinstance(each, int) else None for each in order])


def with_steps(text: RecipeText, steps: Sequence[tuple[str, Table]]) -> RecipeText:
    """With these types and settings at the end. Paths start from the current folder."""
    for kind, settings in steps:
        count = len(text.tables()["chain"])
        text = replace(text, text=with_order(text, [*range(count), kind]))
        values = {f"chain.{count + 1}.{key}": value for key, value in settings.items()}
        text = replace(text, text=with_values(text, values, paths_as_given=False))
    return text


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
        if not key.startswith("chain.") or meant is _table_at(after, key):
            ranges[key] = varied
            continue
        for number, step in enumerate(after["chain"], 1):
            if step is meant:
                ranges[f"chain.{number}.{key.split('.', 2)[2]}"] = varied
    return ranges


def _table_at(tables: Table, key: str) -> Table | None:
    try:
        return locate(tables, key).table
    except IrforgeError:
        return None
