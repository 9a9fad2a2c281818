"""Reading a file as audio, a recording, a source or an IR, each within its limits."""

import math
from pathlib import Path

from irforge.core import limits, notices
from irforge.core.audio import IR, Audio
from irforge.core.errors import IrforgeError, blame
from irforge.dsp.levels import peak
from irforge.files.decoding import open_audio
from irforge.files.file_layouts import reading_of, say_what_was_guessed
from irforge.files.own_chunks import read_playback

_SILENCE = 1e-15


def read_recording(path: Path, *, may_be_silent: bool = False) -> Audio:
    """A take that is to be held in memory whole."""
    with open_audio(path) as file:
        if file.seconds > 60 * limits.RECORDING_MINUTES:
            raise IrforgeError(
                f"{path} is {file.seconds / 60:.1f} min long, and the limit is "
                f"{limits.RECORDING_MINUTES} min. Export the part that matters."
            )
        audio = file.read()
    if peak(audio.samples) < _SILENCE and not may_be_silent:
        raise IrforgeError(f"{path} is silent. Check the routing, and record or export it again.")
    return audio


def is_silent(path: Path) -> bool:
    with notices.holding_warnings(), open_audio(path) as file:
        return not any(peak(block) >= _SILENCE for block in file.blocks(1 << 16))


def read_source(path: Path, start_seconds: float, seconds: float | None) -> Audio:
    """A stretch of a file, within the limit for a sample."""
    with open_audio(path) as file:
        with blame(str(path)):
            start, frames = source_span(file.frames, file.sample_rate, start_seconds, seconds)
        audio = file.read(start, frames)
    if peak(audio.samples) < _SILENCE:
        raise IrforgeError(f"{path} is silent, so it has no spectrum. Choose another file or part.")
    return audio


def source_span(
    total: int, rate: int, start_seconds: float, seconds: float | None
) -> tuple[int, int]:
    start = round(start_seconds * rate)
    if start >= total:
        raise IrforgeError(
            f"It ends at {total / rate:.3g} s, before start_seconds = {start_seconds:g}. "
            "Start earlier."
        )
    frames = total - start if seconds is None else min(total - start, math.ceil(seconds * rate))
    if frames > limits.SOURCE_SECONDS * rate:
        raise IrforgeError(
            f"That is {frames / rate:.0f} s of source, and the limit is {limits.SOURCE_SECONDS} s. "
            "Choose a part with start_seconds and duration_seconds."
        )
    return start, frames


def read_ir_file(path: Path, layout: str | None = None, channel: int | None = None) -> IR:
    """An IR file. `layout` says what its channels mean.

    If nothing does, and `channel` is given, that one is read alone.
    """
    with open_audio(path) as file:
        with blame(str(path)), limits.in_channels(file.channels):
            limits.check_ir_length(file.frames, file.sample_rate, "Is it really an IR?")
            reading = reading_of(file, layout, channel)
        samples = reading.applied(file.read().samples)
    if peak(samples) < _SILENCE:
        raise IrforgeError(f"{path} is silent, so it is not an IR. Export or capture it again.")
    ir = IR(samples, file.sample_rate, routing=reading.routing, stored_playback=read_playback(path))
    if reading.is_a_guess:
        say_what_was_guessed(file, ir)
    return ir
