"""The shape of a Schroeder curve, in the few figures that the judge goes by."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import remaining_energy
from irforge.dsp.spectral.filters import medians

_LEAST_FLOOR_SECONDS = 0.2  # In less, a floor cannot be told from a tail.


@dataclass(frozen=True)
class Fall:
    """The frames by which the energy still to come is 3, 5, 15, 25 and 35 dB down.

    A straight decay has them in those proportions. Behind a gate, half of it comes by half way.
    """

    half: int
    early: int
    middle: int
    late: int
    end: int

    @classmethod
    def of(cls, power: Samples) -> "Fall":
        remaining = remaining_energy(power)[::-1]  # As it lies in memory, where counting is quick.
        levels = remaining[-1] * 10 ** (np.array([-3, -5, -15, -25, -35]) / 10)
        return cls(*(int(np.count_nonzero(remaining > level)) for level in levels))

    @property
    def rises(self) -> bool:
        return self.half > 0.62 * self.end

    @property
    def holds(self) -> bool:
        return self.early > 0.58 * self.end

    @property
    def stops_dead(self) -> bool:
        return self.middle - self.early > 5 * (self.end - self.late)

    @property
    def has_hardly_fallen(self) -> bool:
        """For one that stops dead: by under 8 dB, which is too little to carry on from."""
        return self.half > 0.3 * self.end

    @property
    def ends_loud(self) -> bool:
        """For one that stops dead: before it has fallen by about 25 dB."""
        return self.middle > 0.6 * self.end

    @property
    def lingers(self) -> bool:
        return self.half > 0.4 * self.end

    @property
    def is_straight(self) -> bool:
        return self.half < 0.2 * self.end


def block_means(power: Samples, block: int) -> Samples:
    means: Samples = np.add.reduceat(power, np.arange(0, len(power), block)) / block
    return means


def span_over_noise(power: Samples, rate: int) -> int:
    """Frames until it is 35 dB down, if a level floor that lasts to the end is not counted."""
    span, block = Fall.of(power).end, rate // 100
    if len(power) < _LEAST_FLOOR_SECONDS * rate or not span:
        return span
    means = block_means(power, block)
    noise = medians(means[None, len(means) // 4 :]).item()
    above = np.flatnonzero(means > 4 * noise)
    # Only a sound that stands 35 dB over its floor can be followed that far down.
    if not len(above) or noise * block > 10**-3.5 * (power[: (above[-1] + 1) * block].sum()):
        return span
    return min(span, Fall.of(power[: (above[-1] + 1) * block] - noise).end)
