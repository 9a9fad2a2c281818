"""`irforge sweep` and `irforge deconvolve`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from irforge.cli import captures, options, text
from irforge.cli.reporting import Report
from irforge.core.errors import IrforgeError
from irforge.core.plain import plain


def sweep(
    output: Annotated[Path, options.output_option("The file to write, and then to play.")],
    kind: Annotated[
        Literal["exponential", "linear", "mls", "impulse"],
        typer.Option(case_sensitive=False, help="exponential keeps distortion out of the IR."),
    ] = "exponential",
    seconds: captures.Seconds = None,
    from_hz: Annotated[
        float | None, options.number_option(unit="Hz", metavar="F", help="Start. [default: 10]")
    ] = None,
    to_hz: Annotated[
        float | None,
        options.number_option(
            unit="Hz", metavar="F", help="End. [default: near half the rate, up to 24000]"
        ),
    ] = None,
    tail: captures.Tail = 4,
    level: options.Level = -12,
    rate: Annotated[int, options.RATE] = 48_000,
    bits: options.BitDepth = "24",
) -> Report:
    """Write a test signal to play from a DAW or a phone, for `deconvolve`.

    \b
    Example:
      irforge sweep --seconds 20 --tail 8 -o sweep.wav
    """
    from irforge.capture.stimulus.excitations import playable
    from irforge.core import limits
    from irforge.files.writing import write_audio

    limits.check_rate(rate)
    if kind in ("mls", "impulse") and (from_hz or to_hz):
        raise IrforgeError(f"--from-hz and --to-hz are for sweeps, and {kind} covers everything.")
    audio = playable(
        kind,
        sample_rate=rate,
        seconds=seconds,
        from_hz=from_hz,
        to_hz=to_hz,
        tail_seconds=tail,
        level_db=level,
    )
    written = write_audio(audio, output, bits=options.bits_of(bits), command="sweep")
    lines = [
        text.wrote(written, kind, f"{level:g} dBFS"),
        "Play and record all of it, with no time-stretching. Then: "
        f"irforge deconvolve {output} TAKE -o IR.wav",
    ]
    return Report(plain(written) | {"kind": kind}, lines)


def deconvolve(
    played: Annotated[str, typer.Argument(metavar="PLAYED", help="The sweep, or any dry take.")],
    recorded: Annotated[list[str], typer.Argument(metavar="RECORDED...", help="What came back.")],
    output: captures.Out,
    average: Annotated[
        bool, typer.Option("--average", help="Align and average the passes.")
    ] = False,
    true_stereo: Annotated[
        bool, typer.Option("--true-stereo", help="Two stereo passes are the left and right input.")
    ] = False,
    as_layout: captures.As = None,
    drift: Annotated[
        str,
        typer.Option(metavar="auto|off|PPM", help="auto undoes only what the take proves."),
    ] = "auto",
    compensate: captures.Compensate = None,
    loopback: captures.Loopback = None,
    length: captures.Length = None,
    pre_ms: captures.PreMs = None,
    no_trim: captures.NoTrim = False,
    bits: options.BitDepth = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Make an IR from what was played and a recording of it.

    \b
    Example:
      irforge deconvolve sweep.wav take.wav -o room.wav
      irforge deconvolve dry-snare.wav wet-snare.wav -o plate.wav
    """
    from irforge.capture.deconvolution.drift import drift_choice
    from irforge.capture.microphones import MicrophoneArray
    from irforge.capture.recordings import Deconvolution
    from irforge.capture.trimming.cutting import TrimOptions
    from irforge.files.writing import claim_name, encoding_for

    encoding_for(output, options.bits_of(bits), "float")
    outputs, results = (
        options.outputs(plot, html, on),
        captures.Results(options.bits_of(bits), "deconvolve"),
    )
    job = Deconvolution(
        average,
        true_stereo,
        options.load_ir(compensate, layout, trust) if compensate else None,
        loopback,
        TrimOptions(not no_trim, pre_ms, length),
        drift=drift_choice(drift),
        array=None if as_layout is None else MicrophoneArray.named(as_layout),
    )
    irs = job.of(played, recorded)
    paths = captures.numbered(output, len(irs))
    named = [(ir, path) for ir, path in zip(irs, paths, strict=True) if ir is not None]
    for _, path in named:
        claim_name(path, "deconvolve", force=force or path == output)
    for ir, path in named:
        results.add([ir], path)
    results.picture(outputs)
    return Report({"results": results.data}, results.lines)
