"""`irforge recipes`, `irforge generators` and `irforge steps`."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.changes import Changes
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError
from irforge.core.names import choose, find_name
from irforge.files.paths import AUDIO_SUFFIXES, is_file, user_path
from irforge.files.safety import write_text
from irforge.library.entries import factory_entries
from irforge.library.search import missing_word, search
from irforge.library.words import parse_words
from irforge.recipe.factory import CATEGORIES, Listing, factory_paths, published_systems

if TYPE_CHECKING:
    from irforge.core.declaration import Declaration

_Name = Annotated[str | None, typer.Argument(metavar="[NAME]", help="One to describe in full.")]


def recipes(
    words: Annotated[
        list[str] | None,
        options.ir_argument(
            "[WORD...|NAME|IR_FILE]", "Words to search for, or one recipe or IR file to print."
        ),
    ] = None,
    output: Annotated[
        Path | None, options.output_option("Save the recipe, and print nothing.")
    ] = None,
    overrides: options.Overrides = None,
    steps: options.Steps = None,
    before: options.Before = None,
    after: options.After = None,
    source: options.Source = None,
    schema: Annotated[
        bool, typer.Option("--schema", help="Print the JSON Schema of a recipe, for your editor.")
    ] = False,
) -> Report:
    """List or search the factory recipes, or print one to start from.

    \b
    Example:
      irforge recipes
      irforge recipes warm vocal
      irforge recipes liquid-hall --set decay=6 --add "phaser mix=0.3" -o my-hall.toml
    """
    if schema:
        from irforge.recipe.schema import recipe_schema

        body = json.dumps(recipe_schema(), indent=2) + "\n"
        return _printed({"schema": recipe_schema()}, body, output)
    changes = Changes(overrides, steps, before, after, source)
    words, changed = words or [], output or changes
    if len(words) == 1 and (changed or _is_recipe(words[0])):
        return _one_recipe(words[0], output, changes)
    if changed:
        raise IrforgeError(
            "-o, --set, --add, --before, --after and --from are for one recipe. "
            "Name it, as in `irforge recipes liquid-hall`."
        )
    found = _holding(words)
    rows = [(each.name, each.category, each.description) for each in found]
    hint = "Hear one: irforge audition NAME --play    Edit one: irforge recipes NAME -o mine.toml"
    return Report({"recipes": found}, [*text.table(rows), "", hint])


def _is_recipe(word: str) -> bool:
    from irforge.recipe.registry import generator_names

    is_path = bool(set(word) & set("./\\")) or is_file(user_path(word))
    return is_path or find_name(word, [*factory_paths(), *generator_names()]) is not None


def _holding(typed: list[str]) -> list[Listing]:
    entries, words = factory_entries(), parse_words(typed)
    if found := search(entries, words):
        return [entry.as_listing() for entry, _ in found]
    if missing := missing_word(entries, words):
        word, close = missing
        advice = f'Did you mean "{close}"?' if close else f"Try one of: {', '.join(CATEGORIES)}."
        raise IrforgeError(f'There is no factory recipe "{word}", or with that word. {advice}')
    listed = ", ".join(word.typed for word in words)
    raise IrforgeError(f"No factory recipe has all of these words: {listed}. Try fewer.")


def _one_recipe(name: str, output: Path | None, changes: Changes) -> Report:
    from irforge.recipe import editing
    from irforge.recipe.loading import find_recipe

    found = changes.with_inserts(find_recipe(name))
    if changes:
        found.recipe(values := changes.values(found))
        found = replace(found, text=editing.with_values(found, values, paths_as_given=False))
    body = found.text if output is None else found.text_for(output.absolute().parent)
    return _printed({"name": found.stem, "toml": body}, body, output)


def _printed(data: dict[str, object], body: str, output: Path | None) -> Report:
    if output is None:
        return Report(data, [body.rstrip("\n")])
    if output.suffix.lower() in AUDIO_SUFFIXES:
        raise IrforgeError(f"A recipe is text, and {output} is a name for audio. End it in .toml.")
    write_text(output, body)
    return Report(data | {"file": output}, [f"Wrote {output}"])


def generators(name: _Name = None) -> Report:
    """List the generators, or one generator's settings.

    \b
    Example:
      irforge generators lorenz
    """
    from irforge.recipe.registry import generator_types

    report = _described("generator", generator_types(), name)
    if name:
        return report
    systems = list(published_systems())
    line = f"Published systems, as recipes to map and start from: {', '.join(systems)}"
    return Report(report.data | {"systems": systems}, [*report.lines, line])


def steps(name: _Name = None) -> Report:
    """List the chain's steps and playback's effects, or the settings of one.

    \b
    Example:
      irforge steps compressor
      irforge steps playback
    """
    from irforge.chain import STEPS
    from irforge.playback.settings import EFFECTS, PlaybackSettings
    from irforge.recipe.schema import described

    if name is None:
        report = _described("step", STEPS, None)
        lines = [*report.lines, "Effects on the audio, such as codec: irforge steps playback"]
        return Report(report.data | {"effects": described(EFFECTS)}, lines)
    name = choose(name, (*STEPS, *EFFECTS, "playback"), "step")
    report = _described("step", {**STEPS, **EFFECTS, "playback": PlaybackSettings}, name)
    if name == "playback":
        effects = text.table([(each, kind.on_audio) for each, kind in EFFECTS.items()])
        heading = (
            "Effects, for --before and --after, or [[playback.before]] and [[playback.after]]:"
        )
        lines = [*report.lines, "", heading, *effects]
        return Report(report.data | {"effects": described(EFFECTS)}, lines)
    use = ["", f"With --before or --after: {EFFECTS[name].on_audio}"] if name in EFFECTS else []
    return Report(report.data, [*report.lines, *use])


def _described(what: str, kinds: "Mapping[str, type[Declaration]]", name: str | None) -> Report:
    from irforge.recipe.schema import described, rows

    if name is None:
        lines = text.table([(each, kind.summary()) for each, kind in kinds.items()])
        lines += ["", f"Settings of one: irforge {what}s NAME"]
    else:
        name = choose(name, kinds, what)
        kinds = {name: kinds[name]}
        lines = [f"{name}: {kinds[name].summary()}", ""]
        for key, default, allowed, help in rows(kinds[name].settings().values()):
            lines += [f"{key}{f' = {default}' if default else ''}  ({allowed})", f"    {help}"]
    return Report({f"{what}s": described(kinds)}, lines)
