"""A change to an IR that is heard at once, because none of its kernels has to be made again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples

# As `Kernels.convolve`, from a lag and the gains.
Response = Callable[[int, Samples | None], Samples]


@dataclass(frozen=True, eq=False)
class Overlay:
    """A gain by bin aliases a little, so what does not move in time is a true filter.

    Attributes:
        gains: As `(bins, partitions)`.
        taps: That filter.
        delay: In frames. Under 0 the IR comes earlier, and loses what was before that.
        matrix: Among the channels that come out of the IR.
    """

    gains: Samples | None
    taps: Samples
    delay: int
    matrix: Samples

    def apply(self, response: Response, block: int) -> Samples:
        """The newest block. It has no state, so any overlay can follow any other."""
        lag, within = divmod(self.delay, block)
        taps = np.concatenate([np.zeros(within), self.taps])
        earlier = -(-(len(taps) - 1) // block)  # The blocks that the filter reaches back into.
        wet = np.hstack([response(lag + back, self.gains) for back in range(earlier, -1, -1)])
        spectra = np.fft.rfft(wet) * np.fft.rfft(taps, wet.shape[1])
        buses = np.fft.irfft(spectra)[:, -block:].reshape(-1, len(self.matrix), block)
        mixed: Samples = (self.matrix @ buses).reshape(-1, block)
        return mixed
