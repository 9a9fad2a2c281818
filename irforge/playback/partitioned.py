"""Convolution a block at a time, by uniformly partitioned overlap-save.

The input's past is kept apart from any kernel, so a new IR sounds at once with its whole tail.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.spatial.paths import Paths
from irforge.dsp.temporal.cutting import fix_length


class History:
    """The spectra of the latest blocks of some audio: `depth` of them, or more if asked for."""

    def __init__(self, channels: int, block: int, depth: int = 1) -> None:
        self.block = block
        self._last = np.zeros((channels, 2 * block), np.float32)
        # A ring, written twice over so that any stretch of it is one slice.
        self._ring = np.zeros((channels, block + 1, 2 * depth), np.complex64)
        self._ring.fill(0)  # So that the system hands over its memory now, and not as it plays.
        self._newest, self._depth = 0, depth

    def push(self, block: Samples) -> None:
        half = self.block
        self._last[:, :half], self._last[:, half:] = self._last[:, half:], block
        self._newest = (self._newest - 1) % self._depth
        self._ring[:, :, self._newest :: self._depth] = _spectra(self._last)[:, :, None]

    def latest(self, partitions: int, lag: int = 0) -> Spectrum:
        """As `(channels, bins, partitions)`, the newest first. It keeps as many from now on.

        With a `lag`, as it was so many blocks ago. Under 0, as it would be after silence.
        """
        if lag < 0:
            ahead = np.zeros((*self._ring.shape[:2], -lag), np.complex64)
            ahead[:, :, -1] = _spectra(fix_length(self._last[:, self.block :], 2 * self.block))
            known = self.latest(max(partitions + lag, 0))
            return np.concatenate([ahead, known], axis=2)[:, :, :partitions]
        if (depth := lag + partitions) > self._depth:
            kept = np.zeros((*self._ring.shape[:2], depth), np.complex64)
            kept[:, :, : self._depth] = self.latest(self._depth)
            self._ring, self._newest, self._depth = np.tile(kept, 2), 0, depth
        return self._ring[:, :, self._newest + lag : self._newest + depth]

    def blank(self, block: int, least_depth: int) -> "History":
        """One that remembers as long, for blocks of this size."""
        return History(len(self._last), block, max(least_depth, self._depth * self.block // block))

    def take_over(self, other: "History", depth: int) -> None:
        """Into a blank one: so many blocks of the other's audio, whatever the size of its own."""
        block, count = self.block, -(-(depth + 1) * self.block // other.block)
        oldest_first = other.latest(min(count, other._depth)).transpose(0, 2, 1)[:, ::-1]
        audio = np.fft.irfft(oldest_first)[:, :, other.block :].reshape(len(self._last), -1)
        newest_first = fix_length(audio[:, ::-1], (depth + 1) * block)
        windows = sliding_window_view(newest_first, 2 * block, axis=1)[:, ::block, ::-1]
        self._last[:], spectra = windows[:, 0], _spectra(windows).transpose(0, 2, 1)
        self._ring[:, :, :depth] = self._ring[:, :, self._depth :][:, :, :depth] = spectra


def _spectra(windows: Samples) -> Spectrum:
    # With no scaling to do, numpy would take float32 through its slower float64 loop.
    spectra: Spectrum = np.fft.rfft(windows, norm="forward") * windows.shape[-1]
    return spectra


class Kernels:
    """Paths, cut into partitions of one block."""

    def __init__(self, paths: Paths, block: int) -> None:
        frames = 1 + int(np.flatnonzero(paths.kernels.any(axis=0)).max(initial=0))
        self._partitions = -(-frames // block)
        self._shape = len(paths.routes), block + 1
        fed: dict[int, dict[int, Samples]] = {}  # For each source, its kernel to each output.
        for output, route in enumerate(paths.routes):
            for source, index in route:
                if (kernel := paths.kernels[index]).any():
                    own = fed.setdefault(source, {})
                    own[output] = own[output] + kernel if output in own else kernel
        self._by_source = []
        for source, kernels in fed.items():
            # As (bins, kernels, partitions), for which a product of matrices is the fastest way.
            spectra = np.empty((block + 1, len(kernels), self._partitions), np.complex64)
            for row, kernel in enumerate(kernels.values()):
                whole = fix_length(kernel[None], self._partitions * block)
                spectra[:, row] = _spectra(fix_length(whole.reshape(-1, block), 2 * block)).T
            self._by_source.append((source, list(kernels), spectra))

    def convolve(self, history: History, lag: int = 0, gains: Samples | None = None) -> Samples:
        """The output for the newest block, or that of `lag` blocks ago, as `(outputs, frames)`.

        `gains` are by bin and partition. They go on the input, which has fewer rows.
        """
        past, total = history.latest(self._partitions, lag), np.zeros(self._shape, np.complex64)
        if gains is not None:
            past = past * gains[:, : self._partitions]
        for source, outputs, spectra in self._by_source:
            total[outputs] += (spectra @ past[source, :, :, None])[:, :, 0].T
        wet: Samples = np.fft.irfft(total)[:, self._shape[1] - 1 :]
        return wet
