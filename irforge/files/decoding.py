"""An audio file's samples, whole or in blocks, as far as the file really goes."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from irforge.core import notices
from irforge.core.audio import Audio, Samples
from irforge.core.errors import IrforgeError
from irforge.core.quantities import duration
from irforge.files.paths import check_readable
from irforge.files.pcm24 import find_pcm24
from irforge.files.riff import chunks
from irforge.files.safety import note_input

SOFTWARE = "irforge"

_BLOCK = 1 << 18
_UNKNOWN_LENGTH = 2**62
# What programs that write to a pipe put for a size that they cannot know yet.
_PLACEHOLDER_SIZES = (range(0x7F00_0000, 0x8000_1000), range(0xFFFF_0000, 2**32))
_SHORTFALL = re.compile(r"(?:SSND|data|Data Size|riff) *: (\d+) \(should be (\d+)\)")


class _SoundFile(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """Or soundfile would seek after each read, which makes an MP3 glitch."""
        return False


class AudioFile:
    """A file's audio as a `Stream`. `path` is the user's name for it."""

    def __init__(self, path: Path, file: soundfile.SoundFile, raw: BinaryIO) -> None:
        self._file, self._raw, self._pcm24 = file, raw, find_pcm24(raw, path)
        self.path = path
        self.sample_rate: int = file.samplerate
        self.channels: int = file.channels
        self.frames: int = (self._pcm24 or file).frames
        self.ambisonic = path.suffix.lower() == ".amb" or "Ambisonic B" in file.extra_info
        self.written_here: bool = file.software.startswith(SOFTWARE)
        if not self.frames:
            raise IrforgeError(f"{path} holds no audio, only a header. Export it again.")
        if _is_cut_short(file, raw):
            self._ends_early(self.frames)

    @property
    def seconds(self) -> float:
        return self.frames / self.sample_rate

    def blocks(self, size: int) -> Iterator[Samples]:
        return self._blocks(size, 0, self.frames, "float32")

    def read(self, start: int = 0, frames: int | None = None) -> Audio:
        end = self.frames if frames is None else min(self.frames, start + frames)
        pieces = list(self._blocks(_BLOCK, start, end, "float64"))
        return Audio(np.concatenate(pieces, axis=1, dtype=float), self.sample_rate)

    def _blocks(self, size: int, start: int, end: int, dtype: str) -> Iterator[Samples]:
        for position in range(start, end, size):
            wanted = min(size, end - position)
            if self._pcm24:
                block = self._pcm24.read(self._raw, position, wanted)
            else:
                block = self._decoded(position, wanted, dtype)
            if block.size:
                yield block
            elif position == start:
                raise IrforgeError(f"{self.path} is damaged or cut short. Export or copy it again.")
            if block.shape[1] < wanted:
                self._ends_early(position + block.shape[1])
                return

    def _decoded(self, position: int, frames: int, dtype: str) -> Samples:
        """Fewer frames, where the decoder gives up."""
        block = np.empty((frames, self.channels), dtype)
        try:
            if self._file.tell() != position:
                self._file.seek(position)
            got = len(self._file.read(out=block))
        except soundfile.LibsndfileError:
            got = 0
            with suppress(soundfile.LibsndfileError):
                got = max(0, self._file.tell() - position)
        self._check_finite(block[:got], position)
        return block[:got].T

    def _check_finite(self, block: Samples, position: int) -> None:
        if not np.isfinite(block).all():
            frame, channel = np.argwhere(~np.isfinite(block))[0]
            kind = "a NaN" if np.isnan(block[frame, channel]) else "an infinite"
            raise IrforgeError(
                f"{self.path} has {kind} sample in channel {channel + 1}, at "
                f"{(position + frame) / self.sample_rate:.3f} s. Export it again from its source."
            )

    def _ends_early(self, frames: int) -> None:
        notices.warn(
            f"{self.path} is cut short or damaged after {duration(frames / self.sample_rate)}. "
            "That much of it was used."
        )


@contextmanager
def open_audio(path: Path) -> Iterator[AudioFile]:
    check_readable(path)
    note_input(path)
    with ExitStack() as stack:
        source, file = path, _opened(path)
        if file is None:
            from irforge.files.ffmpeg import converted

            source = stack.enter_context(converted(path))
            file = _SoundFile(source)
        yield AudioFile(path, stack.enter_context(file), stack.enter_context(source.open("rb")))


def made_by(path: Path, command: str) -> bool:
    """Whether this irforge command wrote the file."""
    if (file := _opened(path)) is None:
        return False
    with file:
        return bool(file.software.startswith(f"{SOFTWARE} {command}"))


def _opened(path: Path) -> soundfile.SoundFile | None:
    """None where libsndfile does not know the encoding, or where the audio ends."""
    try:
        file = _SoundFile(native_name(path))
    except (soundfile.LibsndfileError, TypeError):
        return None
    unfinished = not file.frames and path.stat().st_size > 4096
    if unfinished or file.frames > _UNKNOWN_LENGTH:
        file.close()
        return None
    return file


def native_name(path: Path) -> str | bytes:
    """Absolute, since "-" is standard input to libsndfile, and as bytes where names are bytes."""
    return str(path.absolute()) if os.name == "nt" else os.fsencode(path.absolute())


def _is_cut_short(file: soundfile.SoundFile, raw: BinaryIO) -> bool:
    """Whether the header promises more. libsndfile mends that quietly, and at most logs it."""
    end = raw.seek(0, os.SEEK_END)
    sizes = [(chunk.size, end - chunk.start) for chunk in chunks(raw) if chunk.name == b"data"]
    logged = [(int(said), int(real)) for said, real in _SHORTFALL.findall(file.extra_info)]
    return "lacks an end-of-stream" in file.extra_info or any(
        said > real + 1 and not any(said in each for each in _PLACEHOLDER_SIZES)
        for said, real in sizes[:1] or logged
    )
