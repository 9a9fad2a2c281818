"""A checked recipe."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from irforge.chain.controls import Controls, FromSample
from irforge.chain.finish import Finish
from irforge.core import limits
from irforge.core.declaration import Declaration, fold_keys, setting
from irforge.core.document import BASED_ON, EFFECT_SECTIONS, RecipeDocument, Table, insert_lists
from irforge.core.errors import IrforgeError, blame
from irforge.core.fields import shown
from irforge.core.layouts import Layout
from irforge.core.names import choose, suggest
from irforge.core.parts import Generator, RecordingGenerator, Step
from irforge.playback.settings import PLAYBACK_KEYS, Playback, PlaybackSettings
from irforge.recipe.inserts import (
    build_inserts,
    check_has_type,
    insert_kind,
    insert_name,
    insert_place,
    insert_tables,
    kinds_in,
    without_type,
)
from irforge.recipe.registry import generator_names, generator_type, generator_types
from irforge.recipe.validation import build, in_real_time, playback_home
from irforge.recipe.vary import Range

FORMAT = 1
SECTIONS = ("generator", "chain", "controls", "output", "playback", "vary", "map")


class Header(Declaration):
    """The keys at the top of a recipe."""

    format: int = setting(FORMAT, within=(1, FORMAT), help="The recipe format", advanced=True)
    description: str = setting("", help="A line on what it does to a sound")
    tags: tuple[str, ...] | None = setting(
        None, help="Words to find it by. The first is its category", advanced=True
    )
    sample_rate: int | None = setting(
        None,
        within=(limits.LOWEST_RATE, limits.HIGHEST_RATE),
        help="The rate it is designed at, which is part of the sound (48000, or a file's own)",
    )
    channels: Layout | None = setting(None, help="The layout (stereo, or a file's own)")
    seed: int = setting(0, within=(0, 2**32 - 1), help="Another take of the same space")
    tempo_bpm: float | None = setting(None, within=(20, 400), help="For times that are in beats")


@dataclass(frozen=True)
class Stage:
    """A generator, a step or the controls, ready to run, with its beats turned into time.

    `place` names it to people, and `key` to programs. The controls that it `completes` are
    measured on its result.
    """

    part: Generator | Step | Controls
    place: str
    key: str
    completes: Controls | None = None
    sample: FromSample | None = None


@dataclass(frozen=True)
class Recipe:
    name: str  # What messages call it.
    folder: Path
    header: Header
    generator_name: str
    generator: Generator
    chain: tuple[Step, ...]
    controls: Controls
    output: Finish
    playback: Playback
    vary: dict[str, Range] = field(default_factory=dict)
    map: dict[str, Range] = field(default_factory=dict)  # The axes of its system's map.
    changed: frozenset[str] = frozenset()  # The keys that its caller has set, in full.
    # For each key or step whose effect is to be checked, the recipe as it would be without that.
    without: Mapping[str, Callable[[], "Recipe"]] = field(default_factory=dict)

    def stages(self) -> list[Stage]:
        tempo = self.header.tempo_bpm
        place = f"[generator] ({self.generator_name})"
        generator = Stage(in_real_time(self.generator, tempo), place, "generator")
        stages = shaping_stages(self.chain, self.controls, tempo)
        if isinstance(self.generator, RecordingGenerator):
            shaping = [_shapes_time(stage.part) for stage in stages]
            stages = [
                replace(stage, sample=FromSample(self.generator, any(shaping[:index])))
                for index, stage in enumerate(stages)
            ]
        return [generator, *stages]

    def document(self) -> RecipeDocument:
        """The recipe as data, with every default filled in."""
        tables: Table = {"format": FORMAT} | self.header.table()
        tables["generator"] = {"type": self.generator_name} | self.generator.table()
        if self.chain:
            tables["chain"] = insert_tables(self.chain)
        if self.controls.table():
            tables["controls"] = self.controls.table()
        tables["output"] = self.output.table()
        effects = {"before": self.playback.before, "after": self.playback.after}
        lists = {name: insert_tables(each) for name, each in effects.items() if each}
        if playback := self.playback.settings.table() | lists:
            tables["playback"] = playback
        for section, ranges in (("vary", self.vary), ("map", self.map)):
            if ranges:
                tables[section] = {key: each.table() for key, each in ranges.items()}
        return document_of(tables, self.folder)


def _shapes_time(part: Declaration) -> bool:
    is_drawn = isinstance(part, Step) and (part.may_cut_tail or part.may_swell)
    return is_drawn or "decay" in part.overrules


def document_of(tables: Table, folder: Path) -> RecipeDocument:
    """Tidy tables as a document that knows which of its settings name files."""

    def file_settings(table: Table, section: str) -> tuple[str, ...]:
        if section == "generator" and table and "type" not in table:  # It has its parent's.
            return tuple(
                {key for kind in generator_types().values() for key in kind.file_settings()}
            )
        try:
            return declaration_of(table, section).file_settings()
        except IrforgeError:  # An unknown type is reported when the recipe is built.
            return ()

    parts = {"generator": [tables["generator"]]} | insert_lists(tables)
    settings = (file_settings(table, section) for section, each in parts.items() for table in each)
    return RecipeDocument(tables, folder, file_settings=tuple(settings))


def declaration_of(table: Table, section: str) -> type[Declaration]:
    """Of a generator, a step or an effect, by the type in its table."""
    name = str(table.get("type"))
    if section == "generator":
        return generator_type(name)
    return kinds_in(section)[insert_kind(name, section)]


def shaping_stages(
    chain: Sequence[Step], controls: Controls, tempo_bpm: float | None
) -> list[Stage]:
    """The steps that are not bypassed, and the controls that are set."""
    stages = []
    for number, step in enumerate(chain, 1):
        if not step.bypass:
            part, place = in_real_time(step, tempo_bpm), insert_place(number, insert_name(step))
            inline = part if isinstance(part, Controls) else None
            stages.append(Stage(part, place, f"chain.{number}", inline))
    controls = in_real_time(controls, tempo_bpm)
    groups = controls.in_stages()
    # A later control may move what an earlier one has set, so all are measured ahead of the length.
    uncut = [group for group in groups if not group.length_seconds]
    for group in groups:
        own = (
            controls.model_copy(update={"length_seconds": None}) if [group] == uncut[-1:] else None
        )
        stages.append(
            Stage(group, "[controls]", "controls", group if group.length_seconds else own)
        )
    return stages


def tidy_tables(tables: Table) -> Table:
    """A copy with its keys in one spelling and its sections in their one shape."""
    top = _folded(tables, "the recipe")
    if (newest := str(top.get("format", FORMAT))).isdecimal() and int(newest) > FORMAT:
        raise IrforgeError(
            f"It is in format {newest}, and this irforge reads up to {FORMAT}. Upgrade irforge."
        )
    top["chain"] = _tidy_list(top.get("chain", []), "chain")
    for section in ("generator", "controls", "output"):
        top[section] = _folded(top.get(section, {}), f"[{section}]")
    if "playback" in top:
        playback = top["playback"] = _folded(top["playback"], "[playback]")
        for name in ("before", "after"):
            if effects := _tidy_list(playback.pop(name, []), f"playback.{name}"):
                playback[name] = effects
    return top


def essence(tables: Table) -> Table:
    """Without the empty sections, which say nothing."""
    return {key: value for key, value in tables.items() if value not in ([], {})}


def _tidy_list(given: Any, section: str) -> list[Table]:
    steps = given if isinstance(given, list) else [given]  # [chain] for a single [[chain]]
    if len(steps) > limits.RECIPE_STEPS:
        raise IrforgeError(f"It has {len(steps)} steps, and the limit is {limits.RECIPE_STEPS}.")
    return [_folded(step, f"{section} step {n}") for n, step in enumerate(steps, 1)]


def _folded(table: Any, place: str) -> Table:
    if not isinstance(table, dict):
        raise IrforgeError(f"{place} must be a table of keys, not {shown(table)}.")
    try:
        return fold_keys(table)
    except ValueError as error:
        raise IrforgeError(f"{place} {error}") from error


def build_recipe(tables: Table, name: str, folder: Path) -> Recipe:
    """From tables that `tidy_tables` has been over, without their [vary] and [map]."""
    top = {key: value for key, value in tables.items() if key not in SECTIONS}
    for key in top.keys() - Header.settings().keys():
        advice = playback_home(key) or suggest(key, [*Header.settings(), BASED_ON, *SECTIONS])
        raise IrforgeError(f'The top level has no key "{key}". {advice}', key)
    header = build(Header, top, "The top level", "")
    tempo = header.tempo_bpm
    check_has_type(tables["generator"], "[generator]", "generator", example=generator_names()[0])
    with blame("[generator]"):
        kind = choose(str(tables["generator"]["type"]), generator_names(), "generator")
    settings = without_type(tables["generator"])
    generator = build(generator_type(kind), settings, f"[generator] ({kind})", "generator", tempo)
    in_real_time(generator, tempo, f"[generator] ({kind})", "generator")
    output = build(Finish, tables["output"], "[output]", "output")
    chain, controls = build_chain(tables, tempo), build_controls(tables, tempo)
    playback = build_playback(tables, header)
    return Recipe(name, folder, header, kind, generator, chain, controls, output, playback)


def build_controls(tables: Table, tempo_bpm: float | None) -> Controls:
    controls = build(Controls, tables["controls"], "[controls]", "controls", tempo_bpm)
    in_real_time(controls, tempo_bpm, "[controls]", "controls")
    return controls


def build_chain(tables: Table, tempo_bpm: float | None) -> tuple[Step, ...]:
    inserts = build_inserts(tables["chain"], "chain", tempo_bpm)
    return tuple(each for each in inserts if isinstance(each, Step))


def build_playback(tables: Table, header: Header) -> Playback:
    given, lists = tables.get("playback", {}), insert_lists(tables)
    for key in given.keys() - set(PLAYBACK_KEYS):
        homes = dict.fromkeys(Header.settings(), "at the top of the recipe")
        homes |= dict.fromkeys(Controls.settings(), "under [controls]")
        advice = f"Put it {homes[key]}." if key in homes else suggest(key, PLAYBACK_KEYS)
        raise IrforgeError(f'[playback] has no key "{key}". {advice}', f"playback.{key}")
    own = {key: value for key, value in given.items() if key in PlaybackSettings.settings()}
    settings = build(PlaybackSettings, own, "[playback]", "playback", header.tempo_bpm)
    before, after = (
        tuple(build_inserts(lists[section], section, header.tempo_bpm))
        for section in EFFECT_SECTIONS
    )
    return Playback(settings, before, after, header.seed)
