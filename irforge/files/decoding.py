"""An audio file's samples, whole or in blocks, as far as the file really goes."""

import os
import re
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from irforge.core import notices
from irforge.core.audio import Audio, Samples
from irforge.core.errors import IrforgeError, blame
from irforge.core.layouts import AMBISONICS, Routing
from irforge.core.quantities import duration
from irforge.dsp.levels import peak
from irforge.files.channel_marks import own_marks, stated_order
from irforge.files.formats import Format, format_of, is_cut_short, length_is_a_guess
from irforge.files.paths import check_readable
from irforge.files.pcm24 import find_pcm24
from irforge.files.safety import note_input
from irforge.files.text_samples import holds_samples, read_samples
from irforge.runtime.process import stderr_suppressed

SOFTWARE = "irforge"

_BLOCK = 1 << 18
_UNKNOWN_LENGTH = 2**62
_BELIEVABLE_RATES = range(1000, 3_072_001)
_LARGEST_SAMPLE = 1e12
_B_FORMAT = re.compile(r"(?m)^ *format : \w+ \(Ambisonic B\)")  # In the log, as comments are too.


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
        self.ambisonic = path.suffix.lower() == ".amb" or bool(_B_FORMAT.search(file.extra_info))
        self.written_here: bool = file.software.startswith(SOFTWARE)
        self.marks = own_marks(file.software, self.channels) if self.written_here else None
        self._order = stated_order(raw, self.channels) if self.channels > 2 else None
        self.stated = self._order.routing if self._order else None
        if not self.frames:
            raise IrforgeError(f"{path} holds no audio, only a header. Export it again.")
        _check_rate(path, self.sample_rate)

    @property
    def seconds(self) -> float:
        return self.frames / self.sample_rate

    @property
    def routing(self) -> Routing | None:
        """The layout that irforge marked it with, or else the one that its format states."""
        return self.marks.routing if self.marks else self.stated

    @property
    def is_fuma(self) -> bool:
        return self.marks.is_fuma if self.marks else self.ambisonic and self.channels in AMBISONICS

    def blocks(self, size: int) -> Iterator[Samples]:
        return self._blocks(size, 0, self.frames, "float32")

    def read(self, start: int = 0, frames: int | None = None) -> Audio:
        end = self.frames if frames is None else min(self.frames, start + frames)
        pieces = list(self._blocks(_BLOCK, start, end, "float64"))
        # Left interleaved, as they were decoded, they would slow down every later pass.
        samples = np.empty((self.channels, sum(piece.shape[1] for piece in pieces)))
        with blame(str(self.path)):
            return Audio(np.concatenate(pieces, axis=1, out=samples), self.sample_rate)

    def _blocks(self, size: int, start: int, end: int, dtype: str) -> Iterator[Samples]:
        for position in range(start, end, size):
            wanted = min(size, end - position)
            if self._pcm24:
                block = self._pcm24.read(self._raw, position, wanted)
            else:
                block = self._decoded(position, wanted, dtype)
            if block.size:
                yield self._in_wave_order(block)
            elif position == start:
                raise IrforgeError(f"{self.path} is damaged or cut short. Export or copy it again.")
            if block.shape[1] < wanted:
                self.warn_of_end(position + block.shape[1])
                return

    def _in_wave_order(self, block: Samples) -> Samples:
        places = list(self._order.places) if self._order else []
        return block if places == sorted(places) else block[places]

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
        self._check_values(block[:got], position)
        return block[:got].T

    def _check_values(self, block: Samples, position: int) -> None:
        if not peak(block) <= _LARGEST_SAMPLE:
            frame, channel = np.argwhere(~(np.abs(block) <= _LARGEST_SAMPLE))[0]
            value = block[frame, channel]
            kind = "a NaN" if np.isnan(value) else "an infinite" if np.isinf(value) else "a huge"
            raise IrforgeError(
                f"{self.path} has {kind} sample in channel {channel + 1}, at "
                f"{(position + frame) / self.sample_rate:.3f} s. Export it again from its source."
            )

    def warn_of_end(self, frames: int) -> None:
        notices.warn(
            f"{self.path} is cut short or damaged after {duration(frames / self.sample_rate)}. "
            "That much of it was used."
        )


@contextmanager
def open_audio(path: Path) -> Iterator[AudioFile]:
    check_readable(path)
    note_input(path)
    with ExitStack() as stack:
        source = stack.enter_context(_from_text(path)) if holds_samples(path) else path
        raw = stack.enter_context(source.open("rb"))
        kind = format_of(raw)
        file = _opened(source) if kind is None or kind.native else None
        if file is not None:
            stack.enter_context(file)
        guessed = file is not None and length_is_a_guess(raw, file.subtype)
        cut_short = is_cut_short(raw, "" if file is None else file.extra_info)
        if file is None or guessed:
            copy = stack.enter_context(_by_ffmpeg(path, kind, needed=file is None))
            if copy is not None:
                file = stack.enter_context(_SoundFile(copy))
                raw = stack.enter_context(copy.open("rb"))
        audio = AudioFile(path, file, raw)
        if cut_short:
            audio.warn_of_end(audio.frames)
        yield audio


@contextmanager
def _from_text(path: Path) -> Iterator[Path]:
    """Yield a temporary WAV with the same samples."""
    import tempfile

    found = read_samples(path)
    _check_rate(path, found.sample_rate)
    with tempfile.TemporaryDirectory(prefix="irforge-") as folder:
        wav = Path(folder, "decoded.wav")
        soundfile.write(native_name(wav), found.samples, found.sample_rate, "DOUBLE", format="WAV")
        yield wav


def _check_rate(path: Path, sample_rate: int) -> None:
    if sample_rate not in _BELIEVABLE_RATES:
        raise IrforgeError(f"{path} gives its rate as {sample_rate} Hz. Export it again.")


def _by_ffmpeg(
    path: Path, kind: Format | None, *, needed: bool
) -> AbstractContextManager[Path | None]:
    from irforge.files.ffmpeg import converted, find_ffmpeg

    if kind is None and needed:
        raise IrforgeError(
            f"{path} is not audio that irforge can read. Export it as WAV, AIFF or FLAC."
        )
    if kind is not None and (needed or find_ffmpeg()):
        return converted(path, kind)
    notices.warn(
        f"{path} does not state its length, so its end may be missed. "
        "Install ffmpeg, or export it again as WAV."
    )
    return nullcontext()


def made_by(path: Path, command: str) -> bool:
    """Whether this irforge command wrote the file."""
    if (file := _opened(path)) is None:
        return False
    with file:
        return bool(file.software.startswith(f"{SOFTWARE} {command}"))


def native_tags(path: Path) -> dict[str, str]:
    """Its title, comment and the like, in whatever format libsndfile knows them."""
    if (file := _opened(path)) is None:
        return {}
    with file:
        return dict(file.copy_metadata())


def stored_peak(path: Path) -> float:
    """Of a short file that is about to be replaced, and so is no input. 0 if it is not audio."""
    if (file := _opened(path)) is None:
        return 0.0
    with file:
        return peak(file.read(file.frames))


def _opened(path: Path) -> soundfile.SoundFile | None:
    """None where libsndfile does not know the encoding, or where the audio ends."""
    try:
        with stderr_suppressed():  # Its MP3 decoder prints.
            file = _SoundFile(native_name(path))
    except (soundfile.LibsndfileError, TypeError):
        return None
    unfinished = file.frames > _UNKNOWN_LENGTH or (not file.frames and path.stat().st_size > 4096)
    # RAW is its guess, from the name, for a file that it does not know.
    if unfinished or file.format == "RAW" or not soundfile.SoundFile.seekable(file):
        file.close()
        return None
    return file


def native_name(path: Path) -> str | bytes:
    """Absolute, since "-" is standard input to libsndfile, and as bytes where names are bytes."""
    return str(path.absolute()) if os.name == "nt" else os.fsencode(path.absolute())
