"""An audition written to disk as it is made, in constant memory."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import Stream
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
    with replacing(path) as draft:
        gain = 1.0
        level, frames = _write(convolver, audio, draft, encoding, gain, name, command)
        if not level:
            raise IrforgeError(
                f"{name} is silent, so there is nothing to hear. Choose other audio."
            )
        if level > 1 and encoding.bits != "float":
            gain = lowered_to_fit(level, path)
            _write(convolver, audio, draft, encoding, gain, f"{name}, lowered", command)
        if tags:
            append_chunks(draft, tags)
    shape = (audio.sample_rate, convolver.channels(audio), frames, encoding.bits)
    return Audition(path, *shape, gain_to_db(level * gain), gain_to_db(1 / gain), gain=gain)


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
    tags = carried_chunks(
        audio.path, software=software_tag(_COMMAND, _marks(convolver, audio)), same_channels=same
    )
    if tags and encoding.container != "WAV":
        notices.warn(f"The tags in {audio.path} were left out. Write a WAV to keep them.")
        return b""
    return tags


def _write(
    convolver: Convolver,
    audio: Stream,
    draft: Path,
    encoding: Encoding,
    gain: float,
    label: str,
    command: str,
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
        closing(convolver.blocks(audio)) as blocks,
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
