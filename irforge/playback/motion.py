"""A tail that drifts among other takes of the same space.

A fixed IR gives each held note a level of its own, by chance. Takes whose tails are unrelated give
it other levels, so a slow drift among them evens the notes out, and bends no pitch. Each take is
the IR's own tail under wandering phases, which keep its decay, its tone and its width.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from irforge.core.audio import IR, Samples, Spectrum
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.subbands import Subband, Subbands
from irforge.dsp.temporal.extent import start_frame

TAKES = 3

_STILL_SECONDS = (0.015, 0.05)  # The least and the most. The tail fades in over as long again.
_STILL_SHARE = 1 / 30  # Of the decay, between those.
# New phases in a decay of 60 dB. Fewer would bend a take's decay, and more would blur a tuned tail.
_PHASES_IN_A_DECAY = 120
_TIME_CONSTANTS_IN_A_DECAY = 6 * math.log(10)
_GOLDEN = (math.sqrt(5) - 1) / 2  # As a ratio of two speeds, it makes a path that never repeats.
_TAKE_STREAM, _PATH_STREAM = 700, 699


def spread_seconds(ir: IR) -> float:
    """The T60 of an even decay whose energy is as spread out in time. Any IR has one."""
    power = pooled_power(ir.samples)
    seconds, shares = np.arange(ir.frames) / ir.sample_rate, power / power.sum()
    return _TIME_CONSTANTS_IN_A_DECAY * math.sqrt(shares @ (seconds - shares @ seconds) ** 2)


@dataclass(frozen=True)
class Tail:
    """Where an IR's direct sound and early reflections give way to its tail."""

    ir: IR
    angle: Samples  # For each frame, from 0 in the early part to a right angle in the tail.

    @classmethod
    def of(cls, ir: IR) -> "Tail":
        still = np.clip(_STILL_SHARE * spread_seconds(ir), *_STILL_SECONDS) * ir.sample_rate
        after = np.arange(ir.frames) - start_frame(ir.samples) - still
        return cls(ir, np.pi / 2 * np.clip(after / still, 0, 1))

    @property
    def share(self) -> float:
        """Of the IR's energy."""
        power = pooled_power(self.ir.samples)
        return float(power @ np.sin(self.angle) ** 2 / power.sum())

    def split(self) -> tuple[Samples, Samples]:
        """The early part and the IR's own tail, which add up to the IR."""
        early = self.ir.samples * np.sin(np.pi / 2 - self.angle)
        return early, self.ir.samples - early

    def other_takes(self, seed: int) -> list[Samples]:
        """Each has, with the early part, the IR's energy at every time and frequency."""
        tail = self.ir.with_samples(self.ir.samples * np.sin(self.angle))
        if not tail.samples.any():
            return [tail.samples] * TAKES
        bank = Subbands(tail.frames, tail.sample_rate)
        spectrum = bank.spectrum(tail.samples)
        per_second = _PHASES_IN_A_DECAY / max(spread_seconds(tail), _STILL_SECONDS[0])

        def turned_bins(take: int, number: int, band: Subband) -> Spectrum:
            random = np.random.RandomState([seed, _TAKE_STREAM + take, number])
            phases = band.wandering_phases(1, random, per_second)
            return band.bins_of(band.envelope(spectrum) * phases, is_unrelated=True)

        spectra = (bank.sum_bands(tail.channels, partial(turned_bins, n)) for n in range(TAKES))
        gate = np.minimum(4 * self.angle, 1)  # The bass rings ahead, into what must stay still.
        return [gate * bank.samples(bank.ease_ends(each), tail.frames) for each in spectra]


class Drift:
    """The takes' gains over time. Their squares add up to 1, and each has a third on average."""

    def __init__(self, seed: int, sample_rate: int) -> None:
        self._angles = np.random.RandomState([seed, _PATH_STREAM]).uniform(0, 2 * np.pi, (2, 1))
        self._speeds = 2 * np.pi * np.array([[1], [_GOLDEN]]) / sample_rate

    def gains(self, hz: float, frames: int) -> Samples:
        """As `(takes, frames)`, for the next frames."""
        around, up = self._angles + hz * self._speeds * np.arange(frames)
        self._angles = (self._angles + hz * self._speeds * frames) % (2 * np.pi)
        height = math.sqrt(2 / 3) * np.sin(up)
        radius = np.sqrt(1 - height**2)
        return np.stack([radius * np.cos(around), radius * np.sin(around), height])
