"""Reading a file as audio, a recording, a source or an IR, each within its limits."""

import math
import tomllib
from contextlib import suppress
from pathlib import Path

from irforge.core import limits, notices
from irforge.core.audio import IR, Audio
from irforge.core.errors import IrforgeError, blame
from irforge.core.layouts import ROUTINGS, USUAL_ROUTINGS
from irforge.core.names import choose
from irforge.core.options import option
from irforge.dsp.converting import decode_ambisonic
from irforge.dsp.levels import peak
from irforge.files.decoding import AudioFile, open_audio
from irforge.files.recipe_chunk import read_recipe

_SILENCE = 1e-15
_FILE_LAYOUTS = {name: each.channels for name, each in ROUTINGS.items()} | {"fuma": 4, "ambix": 4}


def read_recording(path: Path) -> Audio:
    """A take that is to be held in memory whole."""
    with open_audio(path) as file:
        if file.seconds > 60 * limits.RECORDING_MINUTES:
            raise IrforgeError(
                f"{path} is {file.seconds / 60:.1f} min long, and the limit is "
                f"{limits.RECORDING_MINUTES} min. Export the part that matters."
            )
        audio = file.read()
    if peak(audio.samples) < _SILENCE:
        raise IrforgeError(f"{path} is silent. Check the routing, and record or export it again.")
    return audio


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


def read_ir_file(path: Path, layout: str | None = None) -> IR:
    """An IR file. `layout` says what its channels mean; ambisonics is decoded to stereo."""
    with open_audio(path) as file:
        with blame(str(path)):
            limits.check_ir_length(file.frames, file.sample_rate, "Is it really an IR?")
            layout = _layout_of(file, layout)
        samples = file.read().samples
    if peak(samples) < _SILENCE:
        raise IrforgeError(f"{path} is silent, so it is not an IR. Export or capture it again.")
    if layout in ("fuma", "ambix"):
        samples = decode_ambisonic(samples, "fuma" if layout == "fuma" else "ambix")
    return IR(samples, file.sample_rate, generated=file.written_here and _was_generated(path))


def _was_generated(path: Path) -> bool:
    with suppress(IrforgeError, KeyError, TypeError, ValueError):
        return bool(tomllib.loads(read_recipe(path) or "")["generator"]["type"] != "file")
    return False


def _layout_of(file: AudioFile, given: str | None) -> str:
    if file.channels not in USUAL_ROUTINGS:
        raise IrforgeError(
            f"It has {file.channels} channels, and an IR has 1, 2 or 4. Export the ones you want."
        )
    usual = USUAL_ROUTINGS[file.channels].layout
    layout = given and choose(given, _FILE_LAYOUTS, "layout")
    # A 4-channel layout says nothing of the mono and stereo files given along with such a one.
    if layout and not file.channels < _FILE_LAYOUTS[layout] == 4:
        if _FILE_LAYOUTS[layout] != file.channels:
            raise IrforgeError(
                f"It is {usual}, and {layout} needs {_FILE_LAYOUTS[layout]} "
                f"channel{'s' * (layout != 'mono')}. Leave the layout out."
            )
        return layout
    if file.channels == 4 and file.ambisonic:
        notices.warn(f"{file.path} is marked as ambisonic (FuMa), and was decoded to stereo.")
        return "fuma"
    if file.channels == 4 and not file.written_here:
        notices.warn(
            f"{file.path} has 4 channels, taken as true stereo (LL, LR, RL, RR). "
            f"If it is ambisonic, use {option('--layout')} fuma or ambix."
        )
    return usual
