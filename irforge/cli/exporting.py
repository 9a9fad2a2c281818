"""`irforge export`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Batch, Report
from irforge.core import notices
from irforge.core.channel_files import channel_sets
from irforge.core.errors import IrforgeError
from irforge.core.layouts import ROUTINGS
from irforge.core.names import fold
from irforge.core.quantities import signed, some_of
from irforge.exporting.naming import OutputFolder, Pattern, Source
from irforge.exporting.targets import PLAIN, TARGETS, Normalize, Target, find_target
from irforge.files.folders import Input, sets_among
from irforge.files.paths import is_file, user_path
from irforge.recipe.factory import names_recipe

if TYPE_CHECKING:
    from irforge.core.audio import IR
    from irforge.core.layouts import Routing
    from irforge.exporting.export import Export

_USUAL_FOLDER = "export"
_LEAST_GAIN_DB = 0.05  # Less would be printed as 0.0.

TARGET_OPTION = typer.Option("--for", metavar="TARGET", help=f"The loader: {', '.join(TARGETS)}.")


def export(
    irs: Annotated[
        list[str], options.ir_argument("IR...", "Audio files, recipes, factory names or a folder.")
    ],
    loader: Annotated[str | None, TARGET_OPTION] = None,
    output: options.FileOrFolder = None,
    rate: options.Rate = None,
    bits: options.BitDepth = None,
    channels: Annotated[
        str | None,
        typer.Option(
            "--channels", metavar="LAYOUT", help="1, 2, mono, stereo, true-stereo, 5.1..."
        ),
    ] = None,
    length: Annotated[
        float | None,
        options.number_option(
            "--length", unit="s", metavar="SECONDS", help="Cut what is longer, with a fade."
        ),
    ] = None,
    normalize: Annotated[
        Normalize | None,
        typer.Option(case_sensitive=False, help="[default: none; peak for 16 bits and guitar]"),
    ] = None,
    same_gain: Annotated[
        bool,
        typer.Option("--same-gain", help="One gain for all, so that their levels still agree."),
    ] = False,
    pattern: options.NamePattern = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Convert IRs to another rate, depth, layout or length, or to what a loader takes.

    \b
    Example:
      irforge export cabinets/ --for helix -o helix/
      irforge export rooms/ --rate 24k --length 1.5 --same-gain -o game/
    """
    from irforge.audition.mixing import has_playback
    from irforge.decay.character import Judge
    from irforge.exporting import export as exporting

    target = (find_target(loader) if loader else PLAIN).adapt(
        sample_rate=rate,
        bits=options.bits_of(bits),
        channels=channels,
        length_seconds=length,
        normalize=normalize,
    )
    naming, tag = None if pattern is None else Pattern.parse(pattern), tag_of(loader or "")
    place = output or tag or _USUAL_FOLDER
    inputs = options.recipes_or_irs(irs, recursive, place, first="audio files")
    suffix = (naming and naming.suffix) or target.suffix or ".wav"
    folder = OutputFolder(options.output_folder(place) if naming else Path(), suffix)
    paths = [] if naming else _usual_paths(inputs, irs, output, tag, suffix)
    load = partial(_load, target=target, layout=layout, trust=trust)
    gain = _shared_gain(inputs, target, load) if same_gain else None
    batch, made, replaced, remarks = Batch(len(inputs)), {}, [], []
    with notices.progress("Exporting", len(inputs)) as advance:
        for index, each in enumerate(inputs):
            with batch.item(name := each.name):
                if not naming:
                    claim(target, paths[index][0], chosen=paths[index][1], force=force)
                ir, label = load(name), options.load_label(name)
                if naming:
                    shape = target.shape_of(ir)
                    source = Source(user_path(name), _stem(each), index + 1, ir, label, *shape)
                    path, chosen = folder.path_for(each.output_stem(naming.fill(source))), False
                else:
                    path, chosen = paths[index]
                claim(target, path, chosen=chosen, force=force, routing=ir.routing)
                Judge(ir).warn_if_no_ir(name)
                was_there = is_file(path) and not chosen
                made[index] = exporting.export(ir, target, path, label=label, gain=gain)
                replaced += [path.name] * was_there
                if has_playback(ir):
                    remarks.append(f"{name} is exported as its IR alone, without its playback.")
            advance(1)
    _warn_of_broken_sets({inputs[index]: exports[0] for index, exports in made.items()})
    if replaced:
        remarks.append(f"These took the place of earlier files of that name: {some_of(replaced)}")
    results = [each for exports in made.values() for each in exports]
    if naming and naming.uses("decay"):
        remarks += _remark_on_leftovers(results)
    return Report({"results": results}, export_lines(results, target) + remarks, batch.failure)


def _load(name: str, *, target: Target, layout: str | None, trust: bool) -> "IR":
    """A recipe is rendered in surround, as by `render`. Spread later, it would be narrower."""
    from irforge.rendering.render import render

    if target.layout and ROUTINGS[target.layout].is_immersive and names_recipe(name):
        return render(name, overrides={"channels": target.layout}, trust=trust)
    return options.load_ir(name, layout, trust)


def _remark_on_leftovers(results: Sequence["Export"]) -> list[str]:
    """A name that holds a figure changes with it, so the earlier file is not replaced."""
    from irforge.files.decoding import made_by

    made = {each.file for each in results}
    places = {(each.parent, each.suffix) for each in made}
    beside = {path for folder, suffix in places for path in folder.glob(f"*{suffix}")} - made
    names = sorted(path.name for path in beside if made_by(path, "export"))
    return [f"These are left from an earlier export: {some_of(names)}"] * bool(names)


def _warn_of_broken_sets(made: dict[Input, "Export"]) -> None:
    for name, members in sets_among(made):
        gains, files = zip(*((made[m].gain_db, made[m].file.name) for m in members), strict=True)
        start = f'The files of "{name}" are named as the channels of one IR'
        if (spread := max(gains) - min(gains)) >= _LEAST_GAIN_DB:
            notices.warn(
                f"{start}, and their gains now differ by {spread:.1f} dB. To keep their balance, "
                "add --same-gain, or join them first."
            )
        if not channel_sets(files):
            notices.warn(f"{start}, and their new names are not. Join them first.")


def _usual_paths(
    inputs: list[Input], given: list[str], output: str | None, tag: str, suffix: str
) -> list[tuple[Path, bool]]:
    """A plain conversion keeps each name, so by default even one goes into a folder."""
    if tag:
        return options.batch_paths(inputs, given, output, tag=tag, suffix=suffix)
    is_one = output is not None and [each.name for each in inputs] == given and len(given) == 1
    stems = [each.output_stem(_stem(each)) for each in inputs]
    return options.output_paths(stems, output, folder="" if is_one else _USUAL_FOLDER)


def _stem(each: Input) -> str:
    return Path(each.name).stem.removesuffix(".toml")


def _shared_gain(inputs: list[Input], target: Target, load: Callable[[str], "IR"]) -> float:
    """Each is read here and again to be written, so that no more than one is ever in memory."""
    from irforge.exporting.export import convert, shared_gain_limit

    if len(inputs) == 1:
        notices.warn("--same-gain has only one IR to go by. Export the whole set with it.")
    limits = []
    with notices.progress("Finding one gain", len(inputs)) as advance, notices.holding_warnings():
        for each in inputs:
            with suppress(IrforgeError):  # It is reported when its turn comes.
                limits.append(shared_gain_limit(convert(load(each.name), target)[0], target))
            advance(1)
    return min(limits, default=1.0)


def tag_of(loader: str) -> str:
    """What ends a default name, however the target was spelt."""
    return fold(loader).replace("_", "-")


def claim(
    target: Target, output: Path, *, chosen: bool, force: bool, routing: "Routing | None" = None
) -> None:
    from irforge.exporting.export import export_paths, is_bare_export
    from irforge.files.writing import claim_name

    for path in export_paths(target, output, routing):
        claim_name(
            path,
            "export",
            force=force or (chosen and path == output) or is_bare_export(path, target),
        )


def export_lines(exports: Sequence["Export"], target: Target) -> list[str]:
    lines = []
    for each in exports:
        frames = [f"{each.frames} frames"] * bool(target.frames)
        share = "under 0.01%" if 0 < each.energy_lost < 1e-4 else f"{each.energy_lost:.2%}"
        cut = [f"{share} of its energy cut"] * bool(frames or each.energy_lost)
        gain = [f"{signed(each.gain_db)} dB of gain"] * (abs(each.gain_db) >= _LEAST_GAIN_DB)
        lines.append(text.wrote(each, *frames, *cut, *gain, layout=each.layout))
    return lines + [target.advice] * bool(target.advice and exports)
