"""Writing audio with libsndfile. Nothing is ever clipped."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from irforge.core import notices
from irforge.core.audio import IR, Audio, Bits, PathLike, Samples
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.dsp.levels import CEILING, gain_to_db, peak
from irforge.dsp.spatial.ambisonics import to_fuma
from irforge.files.channel_marks import Marks
from irforge.files.decoding import SOFTWARE, made_by, native_name
from irforge.files.labels import Label, label_chunks
from irforge.files.own_chunks import append_origin, append_recipe
from irforge.files.paths import is_file, user_path
from irforge.files.pcm24 import packed
from irforge.files.riff import append_chunks
from irforge.files.safety import check_writable, replacing

_CONTAINERS = {
    ".wav": "WAV",
    ".irs": "WAV",
    ".amb": "WAV",
    ".aif": "AIFF",
    ".aiff": "AIFF",
    ".flac": "FLAC",
}
_SUBTYPES: dict[Bits, str] = {16: "PCM_16", 24: "PCM_24", "float": "FLOAT"}
_LARGEST_RIFF = 2**32 - 2**20
_BLOCK = 1 << 16
_PEAK_CHUNK = re.compile(rb"PEAK.{4}(\x01\0\0\0|\0\0\0\x01)", re.DOTALL)


@dataclass(frozen=True)
class Encoding:
    container: str
    bits: Bits


@dataclass(frozen=True)
class Written:
    """What every command says of an audio file that it wrote."""

    file: Path
    sample_rate: int
    channels: int
    frames: int
    bits: Bits
    # What the format made the samples be multiplied by.
    gain: float = field(default=1.0, repr=False, kw_only=True)


def encoding_for(path: Path, bits: Bits | None, usual: Bits) -> Encoding:
    """How `path` is to be written, or why it cannot be."""
    check_writable(path)
    container = _CONTAINERS.get(path.suffix.lower())
    if container is None:
        raise IrforgeError(f"Cannot write {path}: end its name in .wav, .aiff or .flac.")
    if bits is not None and bits not in _SUBTYPES:
        raise IrforgeError(f'bits is 16, 24 or "float", not {bits!r}.')
    if container == "FLAC" and bits == "float":
        raise IrforgeError(f"Cannot write {path}: FLAC has no float. Use WAV, or 24 bits.")
    return Encoding(container, bits or (24 if container == "FLAC" else usual))


def is_amb(path: Path) -> bool:
    return path.suffix.lower() == ".amb"


def claim_name(path: Path, command: str, *, force: bool) -> None:
    """A name that the user did not choose replaces only what the same command wrote before."""
    check_writable(path)
    if not force and is_file(path) and not made_by(path, command):
        raise IrforgeError(
            f"{path} exists, and is not from irforge {command}. "
            "Name the output with -o, or replace it with --force."
        )


@contextmanager
def audio_writer(
    draft: Path,
    encoding: Encoding,
    *,
    sample_rate: int,
    channels: int,
    frames: int,
    command: str,
    marks: Marks | None = None,
    comment: str = "",
) -> Iterator[Callable[[Samples], None]]:
    """Yield a function that appends a block. For integer formats it must lie within full scale."""
    container = encoding.container
    width = 4 if encoding.bits == "float" else encoding.bits // 8
    if frames * channels * width > _LARGEST_RIFF and container != "FLAC":
        if container == "AIFF":
            raise IrforgeError("An AIFF ends at 4 GB, and this is longer. Write a WAV.")
        container = "RF64"
    if marks and container == "WAV":
        container = "WAVEX"
    subtype = _SUBTYPES[encoding.bits]
    try:
        file = soundfile.SoundFile(
            native_name(draft), "w", sample_rate, channels, subtype, format=container
        )
    except soundfile.LibsndfileError as error:
        if "system error" in error.error_string.lower():
            raise _disk_fault(draft) from error
        raise IrforgeError(
            f"{container} cannot hold {channels} channels at {sample_rate} Hz. Write a WAV."
        ) from error
    try:
        with file:
            if command:
                file.software = software_tag(command, marks)
            if comment:
                file.comment = comment
            lengths: list[int] = []
            yield lambda block: lengths.append(_append(file, block, encoding))
        if marks and encoding.container == "WAV":
            marks.write_into(draft)
        if encoding.bits == "float":
            _clear_peak_time(draft)
        _check_whole(draft, sum(lengths))
    except (soundfile.LibsndfileError, AssertionError) as error:
        raise _disk_fault(draft) from error  # soundfile asserts that a write was whole.


def software_tag(command: str, marks: Marks | None) -> str:
    return f"{SOFTWARE} {command} {marks}" if marks else f"{SOFTWARE} {command}"


def _clear_peak_time(draft: Path) -> None:
    """libsndfile puts the time in a float file's PEAK chunk, after the chunk's size and version."""
    with draft.open("r+b") as file:
        if found := _PEAK_CHUNK.search(file.read(4096)):
            file.seek(found.end())
            file.write(bytes(4))


def _check_whole(draft: Path, frames: int) -> None:
    """libsndfile reports no failure in closing, which is when a FLAC's last block is written."""
    if not frames:
        return
    with soundfile.SoundFile(native_name(draft)) as file:
        if file.frames != frames or file.seek(frames - 1) + len(file.read(1)) != frames:
            raise _disk_fault(draft)


def _disk_fault(draft: Path) -> EquipmentError:
    return EquipmentError(
        f"Writing to {draft.parent} failed. Is the disk full? Nothing was replaced."
    )


def _append(file: soundfile.SoundFile, block: Samples, encoding: Encoding) -> int:
    if encoding.bits == "float":
        file.write(np.ascontiguousarray(block.T, dtype=np.float32))
    elif encoding == Encoding("WAV", 24):
        # Three times as fast as libsndfile's own packing. soundfile has no name for this call.
        data = soundfile._ffi.from_buffer(packed(_rounded(block, 24)))
        if soundfile._snd.sf_write_raw(file._file, data, len(data)) != len(data):
            raise soundfile.LibsndfileError(file._errorcode)
    else:
        file.write(np.left_shift(_rounded(block, encoding.bits).T, 32 - encoding.bits, order="C"))
    return int(block.shape[1])


def _rounded(block: Samples, bits: int) -> NDArray[np.int32]:
    """Here, because libsndfile would round down."""
    scale = 2 ** (bits - 1)
    levels = np.multiply(block, scale, order="C")
    if levels.max() > scale - 1:  # Full scale itself is one step too many.
        levels = np.minimum(levels, scale - 1)
    return np.asarray(np.rint(levels, out=levels), np.int32)


def lowered_to_fit(level: float, path: Path) -> float:
    """The gain that keeps a peak of `level` from clipping, which the user is told of."""
    notices.warn(
        f"{path} was lowered by {gain_to_db(level / CEILING):.1f} dB so that it does not clip. "
        "A float WAV keeps the level."
    )
    return CEILING / level


def write_audio(
    audio: Audio,
    name: PathLike,
    *,
    bits: Bits | None,
    command: str | None = None,
    fuma: bool = False,
    label: Label | None = None,
    keeps_level: bool = False,
) -> Written:
    """Ambisonics is written as FuMa if `fuma` is set, or the name ends in .amb.

    The `label` is by default its recipe's. A 16-bit IR is peak-normalised, unless it `keeps_level`.
    """
    path, recipe = user_path(name), audio.recipe if isinstance(audio, IR) else None
    label = label or Label.of_recipe(recipe.tables if recipe else {})
    if command is None:
        command = "render" if recipe else "write"
    encoding = encoding_for(path, bits, usual=24 if recipe else "float")
    marks = None
    if isinstance(audio, IR) and audio.routing.is_immersive:
        marks = Marks(audio.routing, bool(audio.routing.order) and (fuma or is_amb(path)))
    if marks and marks.is_fuma:
        audio = replace(audio, samples=to_fuma(audio.samples))
    elif is_amb(path):
        raise IrforgeError(f"Cannot write {path}: that name is for ambisonic IRs. End it in .wav.")
    level, gain = peak(audio.samples), 1.0
    if isinstance(audio, IR) and encoding.bits == 16 and level and not keeps_level:
        gain = CEILING / level  # At unity loudness, rounding would be only 45 dB down.
    elif encoding.bits != "float" and level > 1:
        gain = lowered_to_fit(level, path)
    elif level > np.finfo(np.float32).max:
        raise IrforgeError(f"{path} would peak at {gain_to_db(level):.0f} dBFS. Lower the gain.")
    with replacing(path) as draft:
        with audio_writer(
            draft,
            encoding,
            sample_rate=audio.sample_rate,
            channels=audio.channels,
            frames=audio.frames,
            command=command,
            marks=marks,
            comment=label.comment,
        ) as write:
            for block in audio.blocks(_BLOCK):
                write(block * gain)
        if isinstance(audio, IR) and encoding.container == "WAV":
            _append_facts(draft, audio, label, path.absolute().parent)
    return Written(path, audio.sample_rate, audio.channels, audio.frames, encoding.bits, gain=gain)


def _append_facts(draft: Path, ir: IR, label: Label, folder: Path) -> None:
    """After the audio, where a loader that does not know them never looks."""
    if label.comment:
        append_chunks(draft, label_chunks(label, ir.routing))
    if ir.recipe:
        append_recipe(draft, ir.recipe.moved_to(folder).to_toml())
    if ir.measurement:
        append_origin(draft, ir.measurement)


def flac_bytes(audio: Audio) -> bytes:
    """16-bit FLAC, which every browser plays."""
    buffer = io.BytesIO()
    levels = _rounded(audio.samples, 16).T.astype(np.int16)
    soundfile.write(buffer, levels, audio.sample_rate, "PCM_16", format="FLAC")
    return buffer.getvalue()


def mp3_bytes(audio: Audio) -> bytes:
    buffer = io.BytesIO()
    soundfile.write(buffer, audio.samples.T, audio.sample_rate, format="MP3", compression_level=0.3)
    return buffer.getvalue()
