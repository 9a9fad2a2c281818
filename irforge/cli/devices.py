"""`irforge devices` and `irforge capture device`."""

import itertools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import captures, options, text
from irforge.cli.reporting import Report
from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.quantities import hertz
from irforge.files.paths import is_file
from irforge.files.safety import check_writable

if TYPE_CHECKING:
    from irforge.core.audio import Audio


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
            hertz(each.sample_rate) if each.is_rate_known else "",
        )
        for each in found
    ]
    lines = (
        [*text.table(rows, right_from=3), "* default"] if found else ["There are no audio devices."]
    )
    return Report({"devices": found}, lines)


def device(
    output: captures.Out,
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
    as_layout: captures.As = None,
    loopback: captures.Loopback = None,
    wait: Annotated[
        float,
        options.number_option("--wait", unit="s", metavar="S", help="Time to leave the room."),
    ] = 0,
    method: options.Method = "sweep",
    repeats: Annotated[int, typer.Option(metavar="N", help="Passes to align and average.")] = 1,
    level: options.Level = -12,
    seconds: captures.Seconds = None,
    tail: captures.Tail = 4,
    rate: options.Rate = None,
    true_stereo: Annotated[
        bool, typer.Option("--true-stereo", help="Play two outputs in turn.")
    ] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Then play other audio, and report the null.")
    ] = False,
    compensate: captures.Compensate = None,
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
    """Capture gear or a room through an audio interface.

    \b
    Example:
      irforge capture device --device scarlett --output-channels 3 --input-channels 1 -o spring.wav
    """
    from irforge.capture.device import DeviceSetup
    from irforge.capture.microphones import MicrophoneArray
    from irforge.capture.trimming.cutting import TrimOptions
    from irforge.files.writing import encoding_for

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
        trim=TrimOptions(not no_trim, pre_ms),
        array=None if as_layout is None else MicrophoneArray.named(as_layout),
        wait_seconds=wait,
    )
    encoding_for(output, options.bits_of(bits), "float")
    outputs, results = (
        options.outputs(plot, html, on),
        captures.Results(options.bits_of(bits), "take"),
    )
    microphones = len(setup.input_channels or ())
    paths = captures.numbered(output, microphones if microphones > 2 and not setup.array else 1)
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
        if is_file(path) and not force:
            raise IrforgeError(
                f"{path} exists, and a take cannot be had back. Use another name, or --force."
            )

    def keep(method: str, *audio: "Audio") -> None:
        raw[method] = [_kept(each, path) for each, path in zip(audio, raw[method], strict=True)]
        notices.announce(
            f"Saved the take as {raw[method][1]}, and what was played as {raw[method][0]}."
        )

    for versions in setup.capture(keep):
        found = versions[0].measurement
        assert found
        kept = raw[found.method]
        results.add(versions, paths[(found.channel or 1) - 1], played=kept[0], recorded=kept[1])
    results.picture(outputs)
    return Report({"results": results.data}, results.lines)


def _kept(audio: "Audio", path: Path) -> Path:
    """Under another name if a DAW holds that one open, since a take cannot be had back."""
    from irforge.files.writing import write_audio

    try:
        return write_audio(audio, path, bits="float", command="take").file
    except IrforgeError as error:
        numbered = (path.with_stem(f"{path.stem}-{number}") for number in itertools.count(2))
        free = next(each for each in numbered if not is_file(each))
        write_audio(audio, free, bits="float", command="take")
        notices.warn(f"{error} It was saved as {free} instead.")
        return free


def _channels(given: str | None) -> list[int] | None:
    if given is None:
        return None
    numbers = given.replace(",", " ").split()
    if not (numbers and all(number.isdecimal() for number in numbers)):
        raise IrforgeError(f'Channels are numbers from 1, as in 1,2, not "{given}".')
    return [int(number) for number in numbers]
