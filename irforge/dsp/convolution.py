"""Streaming convolution: uniformly partitioned overlap-add, in constant memory."""

import itertools
from collections import deque
from collections.abc import Iterator

import numpy as np
import scipy.fft
from numpy.typing import DTypeLike

from irforge.core.audio import Audio, Samples, Spectrum, Stream
from irforge.dsp.routing import routes
from irforge.dsp.tails import fitted

SMALLEST_BLOCK = 1 << 14
# More partitions cost more multiplications; fewer need FFTs that fall out of the cache.
_MOST_PARTITIONS = 6


class Convolver:
    """Convolves one block after another with an IR of any layout."""

    def __init__(self, ir: Samples, audio_channels: int, dtype: DTypeLike) -> None:
        frames = ir.shape[1]
        self.block = max(SMALLEST_BLOCK, 1 << ((frames - 1) // _MOST_PARTITIONS).bit_length())
        self._dtype = np.dtype(dtype)
        self._routes = routes(len(ir), audio_channels)
        self._partitions = [
            self._spectrum(ir[:, start : start + self.block])
            for start in range(0, frames, self.block)
        ]
        self._history: deque[Spectrum] = deque(maxlen=len(self._partitions))
        self._overlap = np.zeros((self.outputs, self.block), dtype)

    @property
    def outputs(self) -> int:
        return len(self._routes)

    def process(self, block: Samples) -> Samples:
        """The next `self.block` frames of output. A shorter input is followed by silence."""
        self._history.appendleft(self._spectrum(block))
        total = np.zeros((self.outputs, self.block + 1), self._history[0].dtype)
        product = np.empty_like(total[0])
        for output, paths in zip(total, self._routes, strict=True):
            for past, partition in zip(self._history, self._partitions, strict=False):
                for source, path in paths:
                    output += np.multiply(past[source], partition[path], out=product)
        wet = scipy.fft.irfft(total, overwrite_x=True)
        ready: Samples = wet[:, : self.block] + self._overlap
        self._overlap = wet[:, self.block :]
        return ready

    def _spectrum(self, block: Samples) -> Spectrum:
        buffer = np.zeros((len(block), 2 * self.block), self._dtype)
        buffer[:, : block.shape[1]] = block
        spectrum: Spectrum = scipy.fft.rfft(buffer, overwrite_x=True)
        return spectrum


def convolved_blocks(
    audio: Stream, ir: Samples, *, zero: int, ir_frames: int, dtype: DTypeLike
) -> Iterator[Samples]:
    """N + `ir_frames` - 1 frames of `audio` through an IR whose time zero is its frame `zero`."""
    convolver = Convolver(ir, audio.channels, dtype)
    size = convolver.block
    blocks = audio.blocks(size)
    end = zero + ir_frames - 1  # Grows with the audio: a header's frame count may be wrong.
    for position in itertools.count(0, size):
        block = next(blocks, np.zeros((audio.channels, 0)))
        end += block.shape[1]
        if position >= end:
            return
        wet = convolver.process(block)[:, max(0, zero - position) : end - position]
        if wet.size:
            yield wet


def convolved_whole(audio: Samples, ir: Samples) -> Samples:
    blocks = convolved_blocks(Audio(audio, 1), ir, zero=0, ir_frames=ir.shape[1], dtype=np.float64)
    return np.concatenate(list(blocks), axis=1)


def with_dry(ir: Samples, *, zero: int, dry_gain: float) -> Samples:
    """The IR with a direct path from each input to its own side."""
    mixed = fitted(ir, max(ir.shape[1], zero + 1))
    mixed[sorted({0, len(ir) - 1}), zero] += dry_gain
    return mixed
