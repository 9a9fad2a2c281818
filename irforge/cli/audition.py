"""`irforge audition`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from irforge.cli import options, text
from irforge.cli.changes import Changes
from irforge.cli.reporting import Batch, Report
from irforge.core import notices
from irforge.core.errors import IrforgeError, blame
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
            help="0 is dry, 1 is wet. [default: the recipe's; 0.3; 1 for a cabinet or EQ]",
        ),
    ] = None,
    raw: Annotated[
        bool,
        typer.Option(
            "--raw", help="The exact convolution: all wet, with no playback or change of level."
        ),
    ] = False,
    downmix: Annotated[
        bool, typer.Option("--downmix", help="Fold surround or ambisonics to stereo.")
    ] = False,
    headphones: Annotated[
        bool, typer.Option("--headphones", help="Render surround or ambisonics for two ears.")
    ] = False,
    hrtf: Annotated[
        str | None,
        typer.Option(metavar="FILE.sofa", help="The head for --headphones. [default: a model]"),
    ] = None,
    play: Annotated[
        bool, typer.Option("--play", help="Play it, and write a file only if -o is given.")
    ] = False,
    device: Annotated[
        str | None, typer.Option(metavar="D", help="For --play: a number or part of a name.")
    ] = None,
    bits: options.BitDepth = None,
    overrides: options.Overrides = None,
    steps: options.Steps = None,
    before: options.Before = None,
    after: options.After = None,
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
      irforge audition steel-plate vocal.wav --set duck=-9 --after chorus --play
    """
    from irforge.audition.mixing import choose_head, choose_mix, has_playback, player_for
    from irforge.audition.sources import USUAL_SOURCE, open_source
    from irforge.audition.to_file import audition_to_file
    from irforge.convolution import Convolver
    from irforge.files.writing import claim_name, encoding_for

    if raw and mix not in (None, 1):
        raise IrforgeError("--raw is wet only, so it takes no --mix. Leave one of them out.")
    changes = Changes(overrides, steps, before, after, source)
    if raw and (changes.touches_playback or headphones or hrtf):
        raise IrforgeError(
            "--raw is the exact convolution, so it takes no playback settings, effects or "
            "--headphones. Leave it out, and add --mix 1."
        )
    given = audio or [USUAL_SOURCE]
    tag = Path(source or ir).stem
    inputs = options.inputs(given, recursive, output or tag)
    names = [each.name for each in inputs]
    loaded = changes.load_ir(ir, layout, trust)
    head = choose_head(loaded, downmix=downmix, headphones=headphones, hrtf=hrtf)
    if raw:
        convolver = Convolver(loaded, downmix=downmix)
        lines = ["Exact convolution, wet only" + ", without its playback" * has_playback(loaded)]
    else:
        with blame(ir):
            mix = choose_mix(loaded, mix)
        convolver = player_for(loaded, mix, downmix=downmix, head=head, trust=trust)
        extras = f", with {', '.join(convolver.in_use)}" if convolver.in_use else ""
        lines = [f"Mix {convolver.mix:g}, IR at unity loudness{extras}"]
    paths: Sequence[tuple[Path | None, bool]] = [(None, False)] * len(names)
    if output is not None or not play:
        paths = options.batch_paths(inputs, given, output, tag=tag)
    batch, results = Batch(len(names)), []
    shape = convolver.routing.layout if convolver.routing else None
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
    delay = convolver.delay_seconds
    if delay:
        lines.append(
            f"For the pre-verb, the dry sound is delayed by {1000 * delay:.1f} ms. "
            "Move the file that much earlier."
        )
    data = {"mix": convolver.mix, "raw": raw, "playback": convolver.in_use, "delay_seconds": delay}
    return Report(data | {"results": results}, lines, batch.failure)
