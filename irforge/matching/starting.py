"""The recipe that a match is built on: what stays of it, and what gives way."""

import numpy as np

from irforge.core import limits, notices
from irforge.core.document import Table
from irforge.recipe.inserts import insert_name
from irforge.recipe.keys import locate, with_overrides
from irforge.recipe.loading import RecipeText
from irforge.recipe.model import Recipe
from irforge.recipe.registry import generator_names
from irforge.recipe.vary import Span

# Besides those that set one quality: steps whose work the match's own would undo.
_UNDONE = {"controls", "envelope", "fade", "filter_envelope", "gain", "reflections", "relief"}


def starting_tables(
    start: RecipeText, sample_rate: int, layout: str, decay: float, longest_decay: float
) -> Table:
    """Long enough, and with only the steps that will still be heard."""
    recipe = start.recipe()
    changes: Table = {}
    if start.path is None and start.name in generator_names():  # It has no rate of its own.
        rate = int(np.clip(sample_rate, 44_100, 96_000))
        changes |= {"sample_rate": rate, "channels": layout}
    if "decay_seconds" in recipe.generator.settings():
        seconds = float(f"{1.1 * longest_decay:.2g}")
        changes["generator.decay_seconds"] = float(np.clip(seconds, 0.1, limits.DECAY_SECONDS))
    tables = with_overrides(start.tables(), changes)
    kept, dropped = [], []
    for step, table in zip(recipe.chain, tables["chain"], strict=True):
        if step.qualities or insert_name(step) in _UNDONE:
            dropped.append(insert_name(step))
        else:
            kept.append(table)
    dropped += ["[controls]"] * bool(recipe.controls.table())
    if dropped and not recipe.header.description.startswith("Matched to"):
        listed = ", ".join(dict.fromkeys(dropped))
        notices.warn(f"The match sets decay, tone and shape itself, so it leaves out: {listed}.")
    ranges = _surviving_ranges(recipe, tables, kept, decay)
    return (
        {"format": 1, "description": ""} | tables | {"chain": kept, "controls": {}, "vary": ranges}
    )


def _surviving_ranges(recipe: Recipe, tables: Table, kept: list[Table], decay: float) -> Table:
    """[vary], with a range of decay times moved to the control and centred on the match's."""
    ranges: Table = {}
    for key, varied in recipe.vary.items():
        at = locate(tables, key)
        numbers = [number for number, step in enumerate(kept, 1) if step is at.table]
        if at.name in ("decay_seconds", "t60_seconds") and isinstance(varied, Span):
            reach = (varied.high / varied.low) ** 0.5
            low, high = (
                float(f"{np.clip(each, 0.05, 60):.2g}") for each in (decay / reach, decay * reach)
            )
            ranges["controls.decay_seconds"] = {"from": low, "to": high, "scale": "log"}
        elif numbers:
            label = at.table.get("id", numbers[0])
            ranges[f"chain.{label}.{key.split('.', 2)[2]}"] = varied.table()
        elif not any(step is at.table for step in tables["chain"]):
            ranges[key] = varied.table()
    return ranges
