"""A checked recipe."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core import limits
from irforge.core.declaration import Declaration, fold_keys, setting
from irforge.core.document import RecipeDocument, Table
from irforge.core.errors import IrforgeError, blame
from irforge.core.fields import shown
from irforge.core.layouts import Layout
from irforge.core.names import choose, suggest
from irforge.core.options import way_out
from irforge.core.parts import Generator, Step
from irforge.recipe.registry import generator_names, generator_type
from irforge.recipe.validation import build, in_real_time
from irforge.recipe.vary import Range

FORMAT = 1
SECTIONS = ("generator", "chain", "controls", "output", "vary")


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
    vary: dict[str, Range] = field(default_factory=dict)
    changed: frozenset[str] = frozenset()  # The keys that its caller has set, in full.
    # For each key or step whose effect is to be checked, the recipe as it would be without that.
    without: Mapping[str, Callable[[], "Recipe"]] = field(default_factory=dict)

    def stages(self) -> list[Stage]:
        tempo = self.header.tempo_bpm
        place = f"[generator] ({self.generator_name})"
        generator = Stage(in_real_time(self.generator, tempo), place, "generator")
        return [generator, *shaping_stages(self.chain, self.controls, tempo)]

    def document(self) -> RecipeDocument:
        """The recipe as data, with every default filled in."""
        tables: Table = {"format": FORMAT} | self.header.table()
        tables["generator"] = {"type": self.generator_name} | self.generator.table()
        if self.chain:
            tables["chain"] = [{"type": step_name(step)} | step.table() for step in self.chain]
        if self.controls.table():
            tables["controls"] = self.controls.table()
        tables["output"] = self.output.table()
        if self.vary:
            tables["vary"] = {key: each.table() for key, each in self.vary.items()}
        return document_of(tables, self.folder)


def document_of(tables: Table, folder: Path) -> RecipeDocument:
    """Tidy tables as a document that knows which of its settings name files."""

    def file_settings(table: Table, kind_of: Callable[[str], type[Declaration]]) -> tuple[str, ...]:
        try:
            return kind_of(str(table.get("type"))).file_settings()
        except IrforgeError:  # An unknown type is reported when the recipe is built.
            return ()

    steps = (file_settings(step, step_type) for step in tables.get("chain", ()))
    generator = file_settings(tables["generator"], generator_type)
    return RecipeDocument(tables, folder, file_settings=(generator, *steps))


def step_type(name: str) -> type[Step]:
    return STEPS[choose(name, STEPS, "step")]


def shaping_stages(
    chain: Sequence[Step], controls: Controls, tempo_bpm: float | None
) -> list[Stage]:
    """The steps that are not bypassed, and the controls that are set."""
    stages = []
    for number, step in enumerate(chain, 1):
        if not step.bypass:
            part, place = in_real_time(step, tempo_bpm), step_place(number, step_name(step))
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


def step_name(step: Step) -> str:
    return next(name for name, kind in STEPS.items() if type(step) is kind)


def step_place(number: int, name: str) -> str:
    return f"chain step {number} ({name})"


def tidy_tables(tables: Table) -> Table:
    """A copy with its keys in one spelling and its sections in their one shape."""
    top = _folded(tables, "the recipe")
    if (newest := str(top.get("format", FORMAT))).isdecimal() and int(newest) > FORMAT:
        raise IrforgeError(
            f"It is in format {newest}, and this irforge reads up to {FORMAT}. Upgrade irforge."
        )
    chain = top.get("chain", [])
    steps = chain if isinstance(chain, list) else [chain]  # [chain] for a single [[chain]]
    if len(steps) > limits.RECIPE_STEPS:
        raise IrforgeError(f"It has {len(steps)} steps, and the limit is {limits.RECIPE_STEPS}.")
    top["chain"] = [_folded(step, f"chain step {n}") for n, step in enumerate(steps, 1)]
    for section in ("generator", "controls", "output"):
        top[section] = _folded(top.get(section, {}), f"[{section}]")
    return top


def _folded(table: Any, place: str) -> Table:
    if not isinstance(table, dict):
        raise IrforgeError(f"{place} must be a table of keys, not {shown(table)}.")
    try:
        return fold_keys(table)
    except ValueError as error:
        raise IrforgeError(f"{place} {error}") from error


def build_recipe(tables: Table, name: str, folder: Path) -> Recipe:
    """From tables that `tidy_tables` has been over, without their [vary]."""
    top = {key: value for key, value in tables.items() if key not in SECTIONS}
    for key in top.keys() - Header.settings().keys():
        advice = suggest(key, [*Header.settings(), *SECTIONS])
        raise IrforgeError(f'The top level has no key "{key}". {advice}', key)
    header = build(Header, top, "The top level", "")
    tempo = header.tempo_bpm
    kind, settings = _typed(tables["generator"], generator_names(), "generator", "[generator]")
    generator = build(generator_type(kind), settings, f"[generator] ({kind})", "generator", tempo)
    in_real_time(generator, tempo, f"[generator] ({kind})", "generator")
    output = build(Finish, tables["output"], "[output]", "output")
    chain, controls = build_chain(tables, tempo), build_controls(tables, tempo)
    return Recipe(name, folder, header, kind, generator, chain, controls, output)


def build_controls(tables: Table, tempo_bpm: float | None) -> Controls:
    controls = build(Controls, tables["controls"], "[controls]", "controls", tempo_bpm)
    in_real_time(controls, tempo_bpm, "[controls]", "controls")
    return controls


def build_chain(tables: Table, tempo_bpm: float | None) -> tuple[Step, ...]:
    steps: list[Step] = []
    for number, table in enumerate(tables["chain"], 1):
        kind, settings = _typed(table, list(STEPS), "step", f"chain step {number}")
        step = build(STEPS[kind], settings, step_place(number, kind), f"chain.{number}", tempo_bpm)
        in_real_time(step, tempo_bpm, step_place(number, kind), f"chain.{number}")
        if step.id is not None and step.id in [earlier.id for earlier in steps]:
            raise IrforgeError(f'Two steps have the id "{step.id}". Rename one.', f"chain.{number}")
        steps.append(step)
    return tuple(steps)


def _typed(table: Table, kinds: list[str], what: str, place: str) -> tuple[str, Table]:
    if "type" not in table:
        advice = way_out(f"`irforge {what}s` lists them.", page="Chain has a list of them.")
        raise IrforgeError(f'{place} needs a type, such as type = "{kinds[0]}". {advice}')
    with blame(place):
        kind = choose(str(table["type"]), kinds, what)
    return kind, {key: value for key, value in table.items() if key != "type"}
