"""Running audio through something with a tail, block by block.

Convolution is uniformly partitioned overlap-add, in constant memory.
"""

import itertools
from collections import deque
from collections.abc import Callable, Generator

import numpy as np
from numpy.typing import DTypeLike

from irforge.core.audio import IR, Audio, Samples, Spectrum, Stream
from irforge.dsp.levels import db_to_gain, peak
from irforge.dsp.spatial.paths import Paths, paths_of
from irforge.dsp.temporal.cutting import fix_length
from irforge.runtime.threads import prefetch

# More partitions cost more multiplications; fewer need FFTs that fall out of the cache.
_USUAL_PARTITIONS = 8
SMALLEST_BLOCK, _LARGEST_BLOCK = 1 << 15, 1 << 17
_FFT_ROWS = 4  # numpy's FFT uses vector instructions only across this many rows.


class _Multiplier:
    """From batches of blocks to the spectra of what the IR makes of them."""

    def __init__(self, paths: Paths, audio_channels: int, dtype: DTypeLike) -> None:
        count, frames = paths.kernels.shape
        wanted = 1 << ((frames - 1) // _USUAL_PARTITIONS).bit_length()
        self.block = min(max(wanted, SMALLEST_BLOCK), _LARGEST_BLOCK)
        self.batch = -(-_FFT_ROWS // audio_channels)
        self._routes = paths.routes
        self._padded = np.zeros((self.batch, audio_channels, 2 * self.block), dtype)
        partitions = np.zeros((-(-frames // self.block), count, 2 * self.block), dtype)
        self._partitions = self._spectra(paths.kernels * (2 * self.block) ** 2, partitions)
        self._history: deque[Spectrum] = deque(maxlen=len(partitions))

    def products(self, samples: Samples) -> Spectrum:
        """As `(blocks, outputs, bins)`. Less than a whole batch is followed by silence."""
        spectra = self._spectra(samples, self._padded)
        totals = np.empty((self.batch, len(self._routes), self.block + 1), spectra.dtype)
        product = np.empty_like(totals[0, 0])
        for spectrum, total in zip(spectra, totals, strict=True):
            self._history.appendleft(spectrum)
            for output, paths in zip(total, self._routes, strict=True):
                first, *others = (
                    (past[source], partition[path])
                    for past, partition in zip(self._history, self._partitions, strict=False)
                    for source, path in paths
                )
                np.multiply(*first, out=output)
                for pair in others:
                    output += np.multiply(*pair, out=product)
        return totals

    def _spectra(self, samples: Samples, padded: Samples) -> Spectrum:
        for start, row in zip(itertools.count(0, self.block), padded):
            piece = samples[:, start : start + self.block]
            row[:, : piece.shape[1]], row[:, piece.shape[1] : self.block] = piece, 0
        # With no scaling to do, numpy would take float32 through its slower float64 loop.
        return np.fft.rfft(padded, norm="forward")


def convolve_blocks(
    audio: Stream, paths: Paths, *, zero: int, ir_frames: int, dtype: DTypeLike
) -> Generator[Samples, None, None]:
    """N + `ir_frames` - 1 frames of `audio` through kernels whose time zero is frame `zero`.

    Close it before closing the audio, which it reads ahead in another thread.
    """
    multiplier = _Multiplier(paths, audio.channels, dtype)
    block, stride = multiplier.block, multiplier.block * multiplier.batch

    def products() -> Generator[tuple[Spectrum, int, int], None, None]:
        batches = audio.blocks(stride)
        end = zero + ir_frames - 1  # Grows with the audio: a header's frame count may be wrong.
        for position in itertools.count(0, stride):
            samples = next(batches, np.zeros((audio.channels, 0)))
            end += samples.shape[1]
            if position >= end:
                return
            yield multiplier.products(samples), position, end

    overlap: Samples | float = 0.0
    with prefetch(products()) as ready:
        for spectra, position, end in ready:
            wet = np.fft.irfft(spectra)
            for start, halves in zip(itertools.count(position, block), wet):
                halves[:, :block] += overlap
                overlap = halves[:, block:]
                if start < end and zero < start + block:
                    yield halves[:, max(0, zero - start) : min(block, end - start)]


def convolve_whole(audio: Samples, ir: IR) -> Samples:
    paths = paths_of(ir, len(audio))
    blocks = convolve_blocks(Audio(audio, 1), paths, zero=0, ir_frames=ir.frames, dtype=np.float64)
    return np.concatenate(list(blocks), axis=1)


def ring_out(
    process: Callable[[Samples], Samples],
    samples: Samples,
    *,
    block: int,
    gap: int,
    limit: int,
    floor_db: float,
    noise: float = 0,
) -> tuple[Samples, bool]:
    """Feed a stateful effect `samples`, then silence until it has been quiet for `gap` frames.

    Quiet is `floor_db` under its peak, or no louder than `noise`.
    Returns at most `limit` frames of its output, and whether the tail was over by then.
    """
    pieces = [process(fix_length(samples, max(block, samples.shape[1])))]
    loudest, frames, quiet = peak(pieces[0]), pieces[0].shape[1], 0
    while quiet < gap and frames < limit:
        pieces.append(process(np.zeros((len(samples), block))))
        level = peak(pieces[-1])
        loudest = max(loudest, level)
        quiet = quiet + block if level <= max(noise, loudest * db_to_gain(floor_db)) else 0
        frames += block
    return np.concatenate(pieces, axis=1)[:, :limit], quiet >= gap
