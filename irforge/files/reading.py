"""Reading audio with libsndfile, whole or in blocks."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import soundfile

from irforge.core import limits, notices
from irforge.core.audio import IR, LAYOUTS, Audio, PathLike, Samples
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import choose
from irforge.dsp.routing import decode_ambisonic
from irforge.files.paths import check_readable, is_file, user_path
from irforge.files.safety import note_input

SOFTWARE = "irforge"

_BLOCK = 1 << 18
_FILE_LAYOUTS = {name: channels for channels, name in LAYOUTS.items()} | {"fuma": 4, "ambix": 4}


class AudioFile:
    """A file's audio as a `Stream`."""

    def __init__(self, path: Path, file: soundfile.SoundFile) -> None:
        self.path = path
        self.sample_rate: int = file.samplerate
        self.channels: int = file.channels
        self.frames: int = file.frames
        self.ambisonic = path.suffix.lower() == ".amb" or "Ambisonic B" in file.extra_info
        self.written_here: bool = file.software.startswith(SOFTWARE)
        self._file = file

    @property
    def seconds(self) -> float:
        return self.frames / self.sample_rate

    def blocks(self, size: int) -> Iterator[Samples]:
        return self._blocks(size, 0, self.frames, "float32")

    def read(self, start: int = 0, frames: int | None = None) -> Audio:
        end = self.frames if frames is None else min(self.frames, start + frames)
        pieces = list(self._blocks(_BLOCK, start, end, "float64"))
        if not pieces:
            raise IrforgeError(f"{self.path} holds no audio. Export it again.")
        return Audio(np.concatenate(pieces, axis=1), self.sample_rate)

    def _blocks(self, size: int, position: int, end: int, dtype: str) -> Iterator[Samples]:
        try:
            self._file.seek(position)
            while position < end:
                block = self._file.read(min(size, end - position), dtype, always_2d=True)
                if not len(block):
                    return
                self._check_finite(block, position)
                position += len(block)
                yield block.T
        except soundfile.LibsndfileError as error:
            raise IrforgeError(f"{self.path} is damaged: {error.error_string}") from error

    def _check_finite(self, block: Samples, position: int) -> None:
        if self._file.subtype in ("FLOAT", "DOUBLE") and not np.isfinite(block).all():
            frame, channel = np.argwhere(~np.isfinite(block))[0]
            kind = "a NaN" if np.isnan(block[frame, channel]) else "an infinite"
            raise IrforgeError(
                f"{self.path} has {kind} sample in channel {channel + 1}, at "
                f"{(position + frame) / self.sample_rate:.3f} s. Export it again from its source."
            )


@contextmanager
def open_audio(path: Path) -> Iterator[AudioFile]:
    check_readable(path)
    note_input(path)
    try:
        # Absolute, because libsndfile takes the name "-" for standard input.
        file = soundfile.SoundFile(path.absolute())
    except (soundfile.LibsndfileError, TypeError) as error:
        raise IrforgeError(
            f"{path} is not audio that irforge can read. Export it as WAV, AIFF or FLAC."
        ) from error
    with file:
        if not file.frames:
            raise IrforgeError(f"{path} holds no audio, only a header. Export it again.")
        yield AudioFile(path, file)


def read_audio(path: PathLike) -> Audio:
    """A whole audio file, at its own rate and gain.

    >>> piano = read_audio("piano.wav")
    """
    with open_audio(user_path(path)) as file:
        return file.read()


def read_recording(path: Path) -> Audio:
    """A take that is to be held in memory whole."""
    with open_audio(path) as file:
        if file.seconds > 60 * limits.RECORDING_MINUTES:
            raise IrforgeError(
                f"{path} is {file.seconds / 60:.1f} min long, and the limit is "
                f"{limits.RECORDING_MINUTES} min. Export the part that matters."
            )
        audio = file.read()
    if not audio.samples.any():
        raise IrforgeError(f"{path} is silent. Check the routing, and record or export it again.")
    return audio


def read_source(path: Path, start_seconds: float, seconds: float | None) -> Audio:
    """A stretch of a file, within the limit for a sample."""
    with open_audio(path) as file, blame(str(path)):
        start, frames = source_span(file.frames, file.sample_rate, start_seconds, seconds)
        audio = file.read(start, frames)
        if not audio.samples.any():
            raise IrforgeError("It is silent, so it has no spectrum. Choose another file or part.")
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
    if not samples.any():
        raise IrforgeError(f"{path} is silent, so it is not an IR. Export or capture it again.")
    if layout in ("fuma", "ambix"):
        samples = decode_ambisonic(samples, "fuma" if layout == "fuma" else "ambix")
    return IR(samples, file.sample_rate)


def _layout_of(file: AudioFile, given: str | None) -> str:
    if file.channels not in LAYOUTS:
        raise IrforgeError(
            f"It has {file.channels} channels, and an IR has 1, 2 or 4. Export the ones you want."
        )
    layout = given and choose(given, _FILE_LAYOUTS, "layout")
    # A 4-channel layout says nothing of the mono and stereo files given along with such a one.
    if layout and not file.channels < _FILE_LAYOUTS[layout] == 4:
        if _FILE_LAYOUTS[layout] != file.channels:
            raise IrforgeError(
                f"It is {LAYOUTS[file.channels]}, and {layout} needs {_FILE_LAYOUTS[layout]} "
                f"channel{'s' * (layout != 'mono')}. Leave the layout out."
            )
        return layout
    if file.channels == 4 and file.ambisonic:
        notices.warn(f"{file.path} is marked as ambisonic (FuMa), and was decoded to stereo.")
        return "fuma"
    if file.channels == 4 and not file.written_here:
        notices.warn(
            f"{file.path} has 4 channels, taken as true stereo (LL, LR, RL, RR). "
            "If it is ambisonic, use --layout fuma or ambix."
        )
    return LAYOUTS[file.channels]


def made_by(path: Path, command: str) -> bool:
    """Whether this irforge command wrote the file."""
    try:
        with soundfile.SoundFile(path.absolute()) as file:
            return is_file(path) and bool(file.software.startswith(f"{SOFTWARE} {command}"))
    except (soundfile.LibsndfileError, TypeError):
        return False
