"""`irforge export` and `irforge join`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options
from irforge.cli.session import Batch, Report
from irforge.core.names import fold
from irforge.core.wording import depth, duration, hertz
from irforge.files.paths import expanded, user_path
from irforge.files.safety import check_writable, note_input
from irforge.library.targets import TARGETS, Target, find_target

if TYPE_CHECKING:
    from irforge.library.exporting import Export

TARGET_OPTION = typer.Option("--for", metavar="TARGET", help=f"The loader: {', '.join(TARGETS)}.")


def export(
    irs: Annotated[
        list[str], options.ir_argument("IR...", "Audio files, recipes, factory names or a folder.")
    ],
    loader: Annotated[str, TARGET_OPTION],
    output: Annotated[
        Path | None, options.output_option("The file, or a folder for several.")
    ] = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Write IRs at the rate, depth, channels and length that a loader takes.

    \b
    Example:
      irforge export cabinets/ --for helix -o helix/
    """
    from irforge.library import exporting

    target, names = find_target(loader), expanded(irs)
    for name in names:
        note_input(user_path(name))
    tag = fold(loader).replace("_", "-")
    paths = options.output_paths(names, irs, output, tag=tag, suffix=target.suffix)
    batch, results = Batch(len(names)), []
    for name, path in zip(names, paths, strict=True):
        with batch.item(name):
            claim(target, path, chosen=path == output, force=force)
            results += exporting.export(options.load_ir(name, layout, trust), target, path)
    return Report({"results": results}, export_lines(results, target), batch.failure)


def claim(target: Target, output: Path, *, chosen: bool, force: bool) -> None:
    from irforge.files.writing import claim_default_name
    from irforge.library.exporting import export_paths

    for path in export_paths(target, output):
        check_writable(path)
        claim_default_name(path, "export", force=force or chosen)


def export_lines(exports: Sequence["Export"], target: Target) -> list[str]:
    lines = []
    for each in exports:
        shape = (
            f"{each.channels} ch, {hertz(each.sample_rate)}, {depth(each.bits)}, "
            f"{each.frames} frames"
        )
        lost = f"; {each.energy_lost:.2%} of its energy was cut" if target.frames else ""
        lines.append(
            f"Wrote {each.file}: {shape} ({duration(each.frames / each.sample_rate)}){lost}"
        )
    return lines + [target.advice] * bool(target.advice and exports)


def join(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Left first; for four, LL LR RL RR.")
    ],
    output: Annotated[Path, options.output_option("The file to write.")],
    bits: options.BitDepth = None,
    trust: options.Trust = False,
) -> Report:
    """Join two mono IRs as stereo, or two stereo or four mono as true stereo.

    \b
    Example:
      irforge join "hall L.wav" "hall R.wav" -o hall.wav
    """
    from irforge.files.writing import write_audio
    from irforge.library.exporting import joined

    ir = joined([(name, options.load_ir(name, None, trust)) for name in files])
    written = write_audio(ir, output, bits=options.bits_of(bits), command="join")
    line = (
        f"Wrote {output}: "
        f"{ir.layout}, {hertz(ir.sample_rate)}, {depth(written.bits)}, {duration(ir.seconds)}"
    )
    shape = {
        "layout": ir.layout,
        "sample_rate": ir.sample_rate,
        "channels": ir.channels,
        "frames": ir.frames,
    }
    return Report({"file": output} | shape, [line])
