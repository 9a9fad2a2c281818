"""24-bit WAV samples, which libsndfile converts a byte at a time, and misreads when padded."""

import os
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.files.riff import Chunk, chunks

_FORMAT = struct.Struct("<HHIIHH2xH4xH")
_PCM, _EXTENSIBLE = 1, 0xFFFE
_PROBE_BYTES = 1 << 20


@dataclass(frozen=True)
class Pcm24:
    """Each sample is the first three of `width` bytes, from `start` in the file."""

    start: int
    width: int
    channels: int
    frames: int

    def read(self, file: BinaryIO, position: int, frames: int) -> Samples:
        stride = self.width * self.channels
        # From a byte early, so that each sample is the top of a 32-bit word.
        file.seek(self.start + position * stride - 1)
        data = file.read(frames * stride + 1)
        shape = (self.channels, (len(data) + self.width - 4) // stride)
        words = np.ndarray(shape, "<i4", data, strides=(self.width, stride))
        samples: Samples = np.empty(shape, np.float32)
        for row, channel in zip(samples, words, strict=True):
            row[:] = channel.copy() >> 8
        samples *= 2.0**-23
        return samples


def find_pcm24(file: BinaryIO, path: Path) -> Pcm24 | None:
    """None for any other kind of file."""
    found: dict[bytes, Chunk] = {}
    for chunk in chunks(file):
        found.setdefault(chunk.name, chunk)
    if not {b"fmt ", b"data"} <= found.keys():
        return None
    data, header = found[b"data"], found[b"fmt "].read(file, _FORMAT.size)
    tag, channels, _, _, stride, bits, valid_bits, inner_tag = _FORMAT.unpack(
        header.ljust(_FORMAT.size, b"\0")
    )
    is_pcm = (inner_tag if tag == _EXTENSIBLE else tag) == _PCM
    frames = min(data.size, file.seek(0, os.SEEK_END) - data.start) // max(stride, 1)
    if not (is_pcm and frames and channels):
        return None
    if bits == 24 and stride == 3 * channels:
        return Pcm24(data.start, 3, channels, frames)
    if 24 not in (bits, valid_bits) or stride != 4 * channels:
        return None
    words = _first_sound(file, data)
    if not (words & 0xFF).any():  # Padded at the bottom, as the format has it.
        return Pcm24(data.start + 1, 4, channels, frames)
    if (words >> 24).any() and (words << 8 >> 8 != words).any():  # No byte is padding.
        return None
    notices.warn(
        f"{path} has its 24 bits at the bottom of each 32, where the WAV format puts them at the "
        "top. They were read from the bottom."
    )
    return Pcm24(data.start, 4, channels, frames)


def _first_sound(file: BinaryIO, data: Chunk) -> NDArray[np.int32]:
    file.seek(data.start)
    for done in range(0, data.size, _PROBE_BYTES):
        piece = file.read(min(_PROBE_BYTES, data.size - done))
        words = np.frombuffer(piece, "<i4", len(piece) // 4)
        if words.any() or not piece:
            break
    return words


def packed(levels: NDArray[np.int32]) -> NDArray[np.uint8]:
    """Whole numbers as `(channels, frames)`, interleaved in three bytes each."""
    data = np.empty((levels.shape[1], len(levels), 3), np.uint8)
    for channel, words in enumerate(levels.astype("<i4", copy=False)):
        data[:, channel, :2].view("<u2")[:, 0] = words.view("<u2")[::2]
        data[:, channel, 2] = words.view(np.uint8)[2::4]
    return data
