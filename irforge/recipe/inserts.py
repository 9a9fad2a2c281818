"""A recipe's lists: the chain's steps, and the effects before and after the IR in playback."""

from collections.abc import Mapping, Sequence

from irforge.chain import STEPS
from irforge.core.document import Table
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import choose, find_name
from irforge.core.options import way_out
from irforge.core.parts import Insert
from irforge.playback.settings import EFFECTS, why_no_effect
from irforge.recipe.validation import build, in_real_time


def kinds_in(section: str) -> Mapping[str, type[Insert]]:
    return STEPS if section == "chain" else EFFECTS


def insert_kind(name: str, section: str) -> str:
    """The type that `name` spells. One that belongs in another list is refused with the reason."""
    step, effect = find_name(name, STEPS), find_name(name, EFFECTS)
    if section == "chain" and effect and not step:
        place = way_out("[[playback.before]], or give it with --before", page="[[playback.before]]")
        raise IrforgeError(f"{effect} acts on audio, and an IR cannot hold it. Put it in {place}.")
    if section != "chain" and step and not effect:
        raise IrforgeError(
            f"{step} cannot run on audio. {why_no_effect(step)}. Put it in the chain."
        )
    return choose(name, kinds_in(section), "step" if section == "chain" else "effect")


def insert_name(insert: Insert) -> str:
    return next(name for name, kind in (STEPS | EFFECTS).items() if type(insert) is kind)


def insert_place(number: int, name: str, section: str = "chain") -> str:
    return f"{section} step {number} ({name})"


def insert_tables(inserts: Sequence[Insert]) -> list[Table]:
    return [{"type": insert_name(each)} | each.table() for each in inserts]


def typed_inserts(tables: Sequence[Table], section: str) -> list[tuple[str, Table]]:
    """The type of each, and its other keys."""
    pairs = []
    for number, table in enumerate(tables, 1):
        place = f"{section} step {number}"
        check_has_type(table, place, "step", example=next(iter(kinds_in(section))))
        with blame(place):
            pairs.append((insert_kind(str(table["type"]), section), without_type(table)))
    return pairs


def build_inserts(tables: Sequence[Table], section: str, tempo_bpm: float | None) -> list[Insert]:
    inserts: list[Insert] = []
    for number, (kind, settings) in enumerate(typed_inserts(tables, section), 1):
        place, key = insert_place(number, kind, section), f"{section}.{number}"
        insert = build(kinds_in(section)[kind], settings, place, key, tempo_bpm)
        in_real_time(insert, tempo_bpm, place, key)
        if insert.id is not None and insert.id in [earlier.id for earlier in inserts]:
            raise IrforgeError(f'Two steps have the id "{insert.id}". Rename one.', key)
        inserts.append(insert)
    return inserts


def check_has_type(table: Table, place: str, what: str, *, example: str) -> None:
    if "type" not in table:
        advice = way_out(f"`irforge {what}s` lists them.", page="Chain has a list of them.")
        raise IrforgeError(f'{place} needs a type, such as type = "{example}". {advice}')


def without_type(table: Table) -> Table:
    return {key: value for key, value in table.items() if key != "type"}
