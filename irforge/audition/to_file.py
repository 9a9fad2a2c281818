"""An audition written to disk as it is made, in constant memory."""

import tempfile
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import Samples, Stream
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import gain_to_db, peak
from irforge.files.channel_marks import Marks
from irforge.files.decoding import AudioFile
from irforge.files.metadata import carried_chunks
from irforge.files.riff import append_chunks
from irforge.files.safety import replacing
from irforge.files.writing import (
    Encoding,
    Written,
    audio_writer,
    is_amb,
    lowered_to_fit,
    software_tag,
)

_COMMAND = "audition"
_Blocks = Generator[Samples, None, None]


@dataclass(frozen=True)
class Audition(Written):
    peak_db: float
    lowered_db: float


def audition_to_file(
    convolver: Convolver, audio: Stream, name: str, path: Path, encoding: Encoding
) -> Audition:
    if is_amb(path):
        raise IrforgeError(f"Cannot write {path}: an audition is not FuMa. End its name in .wav.")
    tags = _tags_of(audio, convolver, encoding)
    command = "" if tags else _COMMAND  # The tags then say it.
    with replacing(path) as draft, _passes(convolver, audio, draft.parent, encoding) as passes:
        gain, write = 1.0, partial(_write, convolver, audio, draft, encoding, command)
        level, frames = write(next(passes), gain, name)
        if not level:
            why = "is silent, or the effects pass none of it" if convolver.in_use else "is silent"
            raise IrforgeError(f"{name} {why}, so there is nothing to hear. Choose other audio.")
        if level > 1 and encoding.bits != "float":
            gain = lowered_to_fit(level, path)
            write(next(passes), gain, f"{name}, lowered")
        if tags:
            append_chunks(draft, tags)
    shape = (audio.sample_rate, convolver.channels(audio), frames, encoding.bits)
    return Audition(path, *shape, gain_to_db(level * gain), gain_to_db(1 / gain), gain=gain)


@contextmanager
def _passes(
    convolver: Convolver, audio: Stream, folder: Path, encoding: Encoding
) -> Iterator[Iterator[_Blocks]]:
    """The same blocks twice over. Effects may not repeat themselves, so theirs are kept on disk."""
    if not convolver.in_use or encoding.bits == "float":
        yield (convolver.blocks(audio) for _ in range(2))
        return
    with tempfile.TemporaryFile(dir=folder) as spool:

        def kept() -> _Blocks:
            with closing(convolver.blocks(audio)) as blocks:
                for block in blocks:
                    np.save(spool, block)
                    yield block

        def again() -> _Blocks:
            end, _ = spool.tell(), spool.seek(0)
            while spool.tell() < end:
                yield np.load(spool)

        yield iter((kept(), again()))


def _marks(convolver: Convolver, audio: Stream) -> Marks | None:
    """A mono IR leaves surround audio in its layout."""
    if convolver.routing:
        return Marks(convolver.routing)
    if not (isinstance(audio, AudioFile) and convolver.channels(audio) == audio.channels):
        return None
    return audio.marks or (Marks(audio.stated) if audio.stated else None)


def _tags_of(audio: Stream, convolver: Convolver, encoding: Encoding) -> bytes:
    if not isinstance(audio, AudioFile):
        return b""
    same = convolver.channels(audio) == audio.channels
    software = software_tag(_COMMAND, _marks(convolver, audio))
    delay = round(convolver.delay_seconds * audio.sample_rate)
    tags = carried_chunks(audio.path, software=software, same_channels=same, delay=delay)
    if tags and encoding.container != "WAV":
        notices.warn(f"The tags in {audio.path} were left out. Write a WAV to keep them.")
        return b""
    return tags


def _write(
    convolver: Convolver,
    audio: Stream,
    draft: Path,
    encoding: Encoding,
    command: str,
    blocks: _Blocks,
    gain: float,
    label: str,
) -> tuple[float, int]:
    """One pass. Returns the peak and the length; once a block would clip, it only measures."""
    level, frames, total = 0.0, 0, convolver.frames(audio)
    with (
        audio_writer(
            draft,
            encoding,
            sample_rate=audio.sample_rate,
            channels=convolver.channels(audio),
            frames=total,
            command=command,
            marks=_marks(convolver, audio),
        ) as write,
        notices.progress(label, total) as advance,
        closing(blocks),
    ):
        for block in blocks:
            if gain != 1:
                block *= gain
            level = max(level, peak(block))
            if level <= 1 or encoding.bits == "float":
                write(block)
            frames += block.shape[1]
            advance(block.shape[1])
    return level, frames
