"""`irforge audition`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from irforge.cli import options, text
from irforge.cli.reporting import Batch, Report
from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.quantities import signed


def audition(
    ir: Annotated[str, options.ir_argument()],
    audio: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[AUDIO]...",
            help="Files, a folder, or built in: phrase, drums, pluck, reed, bowed, choir, bell.",
        ),
    ] = None,
    output: options.FileOrFolder = None,
    mix: Annotated[
        float | None,
        options.number_option(
            unit="",
            metavar="0..1",
            help="0 is dry, 1 is wet. [default: 0.3; 1 for a cabinet or EQ]",
        ),
    ] = None,
    raw: Annotated[
        bool, typer.Option("--raw", help="The exact convolution: wet only, no change of level.")
    ] = False,
    downmix: Annotated[
        bool, typer.Option("--downmix", help="Fold surround or ambisonics to stereo.")
    ] = False,
    play: Annotated[
        bool, typer.Option("--play", help="Play it, and write a file only if -o is given.")
    ] = False,
    device: Annotated[
        str | None, typer.Option(metavar="D", help="For --play: a number or part of a name.")
    ] = None,
    bits: options.BitDepth = None,
    overrides: options.Overrides = None,
    steps: options.Steps = None,
    source: options.Source = None,
    recursive: options.Recursive = False,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Hear an IR on your audio, at a matched loudness.

    \b
    Example:
      irforge audition concert-hall vocal.wav --play
      irforge audition plate.wav stems/ --mix 0.5 -o wet/
      irforge audition sample drums --from cello.wav --play
    """
    from irforge.audition.mixing import choose_mix, listening_convolver
    from irforge.audition.sources import USUAL_SOURCE, open_source
    from irforge.audition.to_file import audition_to_file
    from irforge.convolution import Convolver
    from irforge.files.writing import claim_name, encoding_for

    if raw and mix not in (None, 1):
        raise IrforgeError("--raw is wet only, so it takes no --mix. Leave one of them out.")
    given = audio or [USUAL_SOURCE]
    tag = Path(source or ir).stem
    inputs = options.inputs(given, recursive, output or tag)
    names = [each.name for each in inputs]
    loaded = options.load_ir(ir, layout, trust, overrides, steps, source)
    if downmix and not loaded.routing.is_immersive:
        notices.warn(f"--downmix does nothing to an IR that is {loaded.layout}.")
    convolver = replace(
        Convolver(loaded) if raw else listening_convolver(loaded, choose_mix(loaded, mix)),
        downmix=downmix,
    )
    paths: Sequence[tuple[Path | None, bool]] = [(None, False)] * len(names)
    if output is not None or not play:
        paths = options.batch_paths(inputs, given, output, tag=tag)
    batch, results = Batch(len(names)), []
    shape = convolver.routing.layout if convolver.routing else None
    lines = [
        "Exact convolution, wet only" if raw else f"Mix {convolver.mix:g}, IR at unity loudness"
    ]
    for name, (path, chosen) in zip(names, paths, strict=True):
        with batch.item(name), open_source(name) as stream:
            if path is not None:
                claim_name(path, "audition", force=force or chosen)
                encoding = encoding_for(path, options.bits_of(bits), "float" if raw else 24)
                done = audition_to_file(convolver, stream, name, path, encoding)
                results.append(done)
                lines.append(text.wrote(done, f"peak {signed(done.peak_db)} dBFS", layout=shape))
            if play:
                from irforge.audition import speakers

                notices.announce(f"Playing {name} at mix {convolver.mix:g}. Ctrl-C stops it.")
                speakers.play(convolver, stream, name, device)
    return Report({"mix": convolver.mix, "raw": raw, "results": results}, lines, batch.failure)
