"""`irforge export` and `irforge join`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Batch, Report
from irforge.core.names import fold
from irforge.core.plain import plain
from irforge.core.quantities import signed
from irforge.exporting.targets import TARGETS, Target, find_target
from irforge.files.paths import user_path
from irforge.recipe.factory import names_recipe

if TYPE_CHECKING:
    from irforge.core.audio import IR
    from irforge.core.layouts import Routing
    from irforge.exporting.export import Export

TARGET_OPTION = typer.Option("--for", metavar="TARGET", help=f"The loader: {', '.join(TARGETS)}.")


def export(
    irs: Annotated[
        list[str], options.ir_argument("IR...", "Audio files, recipes, factory names or a folder.")
    ],
    loader: Annotated[str, TARGET_OPTION],
    output: options.FileOrFolder = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Write IRs at the rate, depth, channels and length that a loader takes.

    \b
    Example:
      irforge export cabinets/ --for helix -o helix/
    """
    from irforge.audition.mixing import has_playback
    from irforge.decay.character import Judge
    from irforge.exporting import export as exporting

    target, inputs = find_target(loader), options.inputs(irs, recursive, output or tag_of(loader))
    names = [each.name for each in inputs]
    paths = options.batch_paths(inputs, irs, output, tag=tag_of(loader), suffix=target.suffix)
    batch, results, left_out = Batch(len(names)), [], []
    for name, (path, chosen) in zip(names, paths, strict=True):
        with batch.item(name):
            claim(target, path, chosen=chosen, force=force)
            ir = options.load_ir(name, layout, trust)
            claim(target, path, chosen=chosen, force=force, routing=ir.routing)
            Judge(ir).warn_if_no_ir(name)
            results += exporting.export(ir, target, path)
            if has_playback(ir):
                left_out.append(f"{name} is exported as its IR alone, without its playback.")
    return Report({"results": results}, export_lines(results, target) + left_out, batch.failure)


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
        cut = (f"{each.frames} frames", f"{each.energy_lost:.2%} of its energy cut")
        gain = [f"{signed(each.gain_db)} dB of gain"] * (abs(each.gain_db) >= 0.05)
        lines.append(text.wrote(each, *(cut if target.frames else gain), layout=each.layout))
    return lines + [target.advice] * bool(target.advice and exports)


def _is_silent(name: str) -> bool:
    from irforge.files.reading import is_silent

    return not names_recipe(name) and is_silent(user_path(name))


def join(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="Named after their channels, or else in order: L R, or LL LR RL RR.",
        ),
    ],
    output: Annotated[Path, options.output_option("The file to write.")],
    layout: Annotated[
        str | None,
        typer.Option("--as", metavar="LAYOUT", help="From a mono file for each channel: 5.1..."),
    ] = None,
    bits: options.BitDepth = None,
    trust: options.Trust = False,
) -> Report:
    """Join IRs as the channels of one: stereo, true stereo, surround or ambisonics.

    \b
    Example:
      irforge join "hall L.wav" "hall R.wav" -o hall.wav
      irforge join hall.*.wav --as 5.1 -o hall.wav
    """
    from irforge.core.channel_files import arrange
    from irforge.exporting.join import join_files
    from irforge.files.writing import write_audio

    def read(name: str) -> "IR | None":
        return None if _is_silent(name) else options.load_ir(name, None, trust)

    ir = join_files(files, layout, read)
    written = write_audio(ir, output, bits=options.bits_of(bits), command="join")
    order = ", ".join(Path(name).name for name in arrange(files, layout)[0])
    lines = [text.wrote(written, layout=ir.layout), f"In this order: {order}"]
    return Report(plain(written) | {"layout": ir.layout}, lines)
