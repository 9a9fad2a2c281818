"""Convolution a block at a time, by uniformly partitioned overlap-save.

The input's past is kept apart from any kernel, so a new IR sounds at once with its whole tail.
"""

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.spatial.paths import Paths
from irforge.dsp.temporal.cutting import fix_length


class History:
    """The spectra of the latest blocks of some audio: `depth` of them, or more if asked for."""

    def __init__(self, channels: int, block: int, depth: int = 1) -> None:
        self._last = np.zeros((channels, 2 * block), np.float32)
        # A ring, written twice over so that any stretch of it is one slice.
        self._ring = np.zeros((channels, block + 1, 2 * depth), np.complex64)
        self._newest, self._depth = 0, depth

    def push(self, block: Samples) -> None:
        half = block.shape[1]
        self._last[:, :half], self._last[:, half:] = self._last[:, half:], block
        self._newest = (self._newest - 1) % self._depth
        # With no scaling to do, numpy would take float32 through its slower float64 loop.
        spectra = np.fft.rfft(self._last, norm="forward") * (2 * half)
        self._ring[:, :, self._newest :: self._depth] = spectra[:, :, None]

    def latest(self, partitions: int) -> Spectrum:
        """As `(channels, bins, partitions)`, the newest first. It keeps as many from now on."""
        if partitions > self._depth:
            kept = np.zeros((*self._ring.shape[:2], partitions), np.complex64)
            kept[:, :, : self._depth] = self.latest(self._depth)
            self._ring, self._newest, self._depth = np.tile(kept, 2), 0, partitions
        return self._ring[:, :, self._newest : self._newest + partitions]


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
                spectra[:, row] = np.fft.rfft(whole.reshape(-1, block), 2 * block).T
            self._by_source.append((source, list(kernels), spectra))

    def convolve(self, history: History) -> Samples:
        """The output for the newest block, as `(outputs, frames)`."""
        past, total = history.latest(self._partitions), np.zeros(self._shape, np.complex64)
        for source, outputs, spectra in self._by_source:
            total[outputs] += (spectra @ past[source, :, :, None])[:, :, 0].T
        wet: Samples = np.fft.irfft(total)[:, self._shape[1] - 1 :]
        return wet
