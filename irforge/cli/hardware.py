"""`irforge devices`, `irforge capture device`, `irforge sweep` and `irforge deconvolve`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from irforge.cli import options, text
from irforge.cli.captures import Results
from irforge.cli.session import Report
from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.wording import depth, duration, hertz
from irforge.files.safety import check_writable

if TYPE_CHECKING:
    from irforge.core.audio import Audio

_Out = Annotated[Path, options.output_option("The IR to write. Several become OUT-1, OUT-2...")]
_Seconds = Annotated[
    float | None,
    typer.Option("--seconds", metavar="S", help="The test signal's length. [default: 10]"),
]
_Tail = Annotated[
    float,
    typer.Option("--tail", metavar="S", help="Silence after it: at least the reverb's length."),
]
_PreMs = Annotated[
    float | None,
    typer.Option(
        "--pre-ms", metavar="MS", help="Kept before the onset. [default: 5, or the least for an EQ]"
    ),
]
_NoTrim = Annotated[
    bool, typer.Option("--no-trim", help="Keep the recording's time zero, and all of the tail.")
]
_Compensate = Annotated[
    str | None,
    typer.Option(
        "--compensate", metavar="IR", help="A speaker's or microphone's response to take out."
    ),
]
_Loopback = Annotated[
    int | None,
    typer.Option(
        "--loopback", metavar="N", help="The input that is cabled straight from the output."
    ),
]


def devices() -> Report:
    """List the audio devices.

    \b
    Example:
      irforge devices
    """
    from irforge.devices.portaudio import list_devices

    found = list_devices()
    rows = [
        (
            str(each.number),
            each.name,
            each.host_api,
            f"{each.inputs} in{'*' * each.default_input}",
            f"{each.outputs} out{'*' * each.default_output}",
            hertz(each.sample_rate),
        )
        for each in found
    ]
    lines = (
        [*text.table(rows, right_from=3), "* default"] if found else ["There are no audio devices."]
    )
    return Report({"devices": found}, lines)


def sweep(
    output: Annotated[Path, options.output_option("The file to write, and then to play.")],
    kind: Annotated[
        Literal["exponential", "linear", "mls", "impulse"],
        typer.Option(case_sensitive=False, help="exponential keeps distortion out of the IR."),
    ] = "exponential",
    seconds: _Seconds = None,
    from_hz: Annotated[float | None, typer.Option(metavar="F", help="Start. [default: 10]")] = None,
    to_hz: Annotated[
        float | None,
        typer.Option(metavar="F", help="End. [default: near half the rate, up to 24000]"),
    ] = None,
    tail: _Tail = 4,
    level: options.Level = -12,
    rate: options.Rate = 48_000,
    bits: options.BitDepth = "24",
) -> Report:
    """Write a test signal to play from a DAW or a phone, for `deconvolve`.

    \b
    Example:
      irforge sweep --seconds 20 --tail 8 -o sweep.wav
    """
    from irforge.core import limits
    from irforge.files.writing import write_audio
    from irforge.measuring.excitations import playable

    limits.check_rate(rate := rate or 0)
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
        f"Wrote {output}: "
        f"{kind}, {hertz(rate)}, {depth(written.bits)}, {duration(audio.seconds)}, {level:g} dBFS",
        "Play and record all of it, with no time-stretching. Then: "
        f"irforge deconvolve {output} TAKE -o IR.wav",
    ]
    return Report(
        {"file": output, "kind": kind, "sample_rate": rate, "frames": audio.frames}, lines
    )


def deconvolve(
    played: Annotated[str, typer.Argument(metavar="PLAYED", help="The sweep, or any dry take.")],
    recorded: Annotated[list[str], typer.Argument(metavar="RECORDED...", help="What came back.")],
    output: _Out,
    average: Annotated[
        bool, typer.Option("--average", help="Align and average the passes.")
    ] = False,
    true_stereo: Annotated[
        bool, typer.Option("--true-stereo", help="Two stereo passes are the left and right input.")
    ] = False,
    compensate: _Compensate = None,
    loopback: _Loopback = None,
    length: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The IR's exact length.")
    ] = None,
    pre_ms: _PreMs = None,
    no_trim: _NoTrim = False,
    bits: options.BitDepth = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
) -> Report:
    """Make an IR from what was played and a recording of it.

    \b
    Example:
      irforge deconvolve sweep.wav take.wav -o room.wav
      irforge deconvolve dry-snare.wav wet-snare.wav -o plate.wav
    """
    from irforge.capture import recordings
    from irforge.files.writing import encoding_for

    encoding_for(output, options.bits_of(bits), "float")
    outputs, results = options.outputs(plot, html, on), Results(options.bits_of(bits))
    irs = recordings.deconvolve(
        played,
        *recorded,
        average=average,
        true_stereo=true_stereo,
        compensate=options.load_ir(compensate, layout, trust) if compensate else None,
        loopback=loopback,
        length_seconds=length,
        pre_ms=pre_ms,
        trim=not no_trim,
    )
    paths = _numbered(output, len(irs))
    for path in paths:
        check_writable(path)
    for ir, path in zip(irs, paths, strict=True):
        results.add([ir], path)
    results.picture(outputs)
    return Report({"results": results.data}, results.lines)


def device(
    output: _Out,
    name: Annotated[
        str | None, typer.Option("--device", metavar="D", help="A number, or part of a name.")
    ] = None,
    output_device: Annotated[
        str | None, typer.Option(metavar="D", help="Play through another.")
    ] = None,
    input_device: Annotated[
        str | None, typer.Option(metavar="D", help="Record from another.")
    ] = None,
    output_channels: Annotated[
        str | None, typer.Option(metavar="1,2", help="They play together. [default: 1]")
    ] = None,
    input_channels: Annotated[
        str | None, typer.Option(metavar="1,2", help="Two make stereo. [default: 1]")
    ] = None,
    loopback: _Loopback = None,
    method: options.Method = "sweep",
    repeats: Annotated[int, typer.Option(metavar="N", help="Passes to align and average.")] = 1,
    level: options.Level = -12,
    seconds: _Seconds = None,
    tail: _Tail = 4,
    rate: options.Rate = None,
    true_stereo: Annotated[
        bool, typer.Option("--true-stereo", help="Play two outputs in turn.")
    ] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Then play other audio, and report the null.")
    ] = False,
    compensate: _Compensate = None,
    pre_ms: _PreMs = None,
    no_trim: _NoTrim = False,
    bits: options.BitDepth = None,
    plot: options.Plot = None,
    html: options.Html = None,
    on: options.On = None,
    layout: options.FileLayout = None,
    trust: options.Trust = False,
    force: options.Force = False,
) -> Report:
    """Capture gear or a room through an audio interface.

    \b
    Example:
      irforge capture device --device scarlett --output-channels 3 --input-channels 1 -o spring.wav
    """
    from irforge.capture.device import DeviceSetup
    from irforge.files.writing import encoding_for, write_audio
    from irforge.measuring.trimming import Trim

    setup = DeviceSetup(
        device=name,
        input_device=input_device,
        output_device=output_device,
        output_channels=_channels(output_channels),
        input_channels=_channels(input_channels),
        loopback=loopback,
        method=method,
        repeats=repeats,
        level_db=level,
        seconds=seconds,
        tail_seconds=tail,
        sample_rate=rate,
        true_stereo=true_stereo,
        verify=verify,
        compensate=options.load_ir(compensate, layout, trust) if compensate else None,
        trim=Trim(not no_trim, pre_ms),
    )
    encoding_for(output, options.bits_of(bits), "float")
    outputs, results = options.outputs(plot, html, on), Results(options.bits_of(bits))
    microphones = len(setup.input_channels or ())
    paths = _numbered(output, microphones if microphones > 2 else 1)
    raw = {
        each: [
            output.with_name(f"{output.stem}-{f'{each}-' * (method == 'both')}{part}.wav")
            for part in ("played", "recorded")
        ]
        for each in setup.methods
    }
    for path in [
        *paths,
        *(path for pair in raw.values() for path in pair),
        *filter(None, (plot, html)),
    ]:
        check_writable(path)
        if path.exists() and not force:
            raise IrforgeError(
                f"{path} exists, and a take cannot be had back. Use another name, or --force."
            )

    def keep(method: str, *audio: "Audio") -> None:
        for each, path in zip(audio, raw[method], strict=True):
            write_audio(each, path, bits="float", command="capture")
        notices.announce(
            f"Saved the take as {raw[method][1]}, and what was played as {raw[method][0]}."
        )

    for versions, path in zip(setup.capture(keep), paths, strict=False):
        kept = raw[versions[0].measurement.method if versions[0].measurement else method]
        results.add(versions, path, played=kept[0], recorded=kept[1])
    results.picture(outputs)
    return Report({"results": results.data}, results.lines)


def _channels(given: str | None) -> list[int] | None:
    if given is None:
        return None
    numbers = given.replace(",", " ").split()
    if not (numbers and all(number.isdecimal() for number in numbers)):
        raise IrforgeError(f'Channels are numbers from 1, as in 1,2, not "{given}".')
    return [int(number) for number in numbers]


def _numbered(output: Path, count: int) -> list[Path]:
    if count == 1:
        return [output]
    return [output.with_stem(f"{output.stem}-{number}") for number in range(1, count + 1)]
