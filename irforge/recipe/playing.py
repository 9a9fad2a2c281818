"""The playback that an IR carries from its recipe, checked and changed without any rendering."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from irforge.core.audio import IR
from irforge.core.document import RecipeDocument, Table
from irforge.playback.settings import Playback
from irforge.recipe.editing import with_inserts
from irforge.recipe.keys import with_overrides
from irforge.recipe.model import Header, build_playback, tidy_tables
from irforge.recipe.validation import build, in_real_time


def playback_of(ir: IR) -> Playback:
    """Ready to play, with its beats turned into time."""
    tables = _tables_of(ir)
    top = {key: value for key, value in tables.items() if key in Header.settings()}
    header = build(Header, top, "The top level", "")
    playback = build_playback(tables, header)
    before, after = (
        tuple(in_real_time(effect, header.tempo_bpm) for effect in effects)
        for effects in (playback.before, playback.after)
    )
    return replace(playback, before=before, after=after)


def played_apart(ir: IR) -> list[str]:
    """The names of all in its playback, none of which its samples hold."""
    playback = playback_of(ir)
    return ["mix"] * (playback.settings.mix is not None) + playback.in_use


def folder_of(ir: IR) -> Path:
    """Where the paths in its playback start from."""
    return ir.stored_playback.folder if ir.stored_playback else Path.cwd()


def with_playback(
    ir: IR, overrides: Mapping[str, Any], effects: Mapping[str, Sequence[tuple[str, Table]]]
) -> IR:
    """With more effects, by section, and these keys set. Paths start from the current folder."""
    tables = _tables_of(ir)
    for section, added in effects.items():
        tables = with_inserts(tables, added, section)
    tables = with_overrides(tables, overrides)
    changed = replace(ir, stored_playback=RecipeDocument(tables, folder_of(ir)))
    playback_of(changed)
    return changed


def _tables_of(ir: IR) -> Table:
    return tidy_tables(ir.stored_playback.tables if ir.stored_playback else {})
