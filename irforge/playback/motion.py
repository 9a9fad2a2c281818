"""A tail that drifts among other takes of the same space.

A fixed IR gives each held note a level of its own, by chance. Takes whose tails are unrelated give
it other levels, so a slow drift among them evens the notes out, and bends no pitch. Each take is
the IR's own tail under wandering phases, which keep its decay, its tone and its width.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irforge.core.audio import IR, Samples, Spectrum
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.fourier import (
    apply_response,
    fast_length,
    power_spectrum,
    samples_of,
    smooth_spectrum,
    spectrum_of,
)
from irforge.dsp.spectral.subbands import Subband, Subbands
from irforge.dsp.temporal.cutting import pad
from irforge.dsp.temporal.extent import start_frame

TAKES = 3

_STILL_SECONDS = (0.015, 0.05)  # The least and the most.
_STILL_SHARE = 1 / 30  # Of the decay, between those.
_HANDOVER_SECONDS = 0.05  # A quicker one would spread the bass into the octave below.
# New phases in a decay of 60 dB. Fewer would bend a take's decay, and more would blur a tuned tail.
_PHASES_IN_A_DECAY = 80
_BASS_HZ = 75.0  # Under it, a band is too slow to wander within a decay, and rumble would smear.
_WRAP_SECONDS = 1.0  # Room for what rings ahead of the start, which comes round at the end.
_STRETCHES_IN_A_DECAY = 20  # One for each 3 dB.
_LEAST_STEPS = 16  # In a stretch. Fewer have no room for four unrelated sounds.
_RESTRAINT = 0.02  # So that no take is lifted by more than 17 dB.
_FLOOR = 1e-20  # Of the loudest stretch. Under it there is only rounding.
_TONE_POWERS = (0.01, 2.0)  # The least and the most by which the tone is corrected.
_TONE_SECONDS = 0.1  # For which that correction may ring.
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
        progress = np.clip(after / _HANDOVER_SECONDS / ir.sample_rate, 0, 1)
        return cls(ir, np.pi / 2 * np.sin(np.pi / 2 * progress) ** 2)

    @property
    def share(self) -> float:
        """Of the IR's energy."""
        power = pooled_power(self.ir.samples)
        return float(power @ np.sin(self.angle) ** 2 / power.sum())

    @cached_property
    def still(self) -> Samples:
        """The early part, and the deep bass of the tail."""
        late = self.ir.samples * (1 - np.cos(self.angle))
        still: Samples = self.ir.samples - self._gate * (late - self._deep_bass(late))
        return still

    def other_takes(self, seed: int) -> list[Samples]:
        """Each has, with what is still, the IR's energy at every time and frequency."""
        samples, rate = self.ir.samples * np.sin(self.angle), self.ir.sample_rate
        if not samples.any():
            return [samples] * TAKES
        samples -= self._deep_bass(self._deep_bass(samples))  # Twice, as their powers add up.
        tail = self.ir.with_samples(pad(samples, after=round(_WRAP_SECONDS * rate)))
        decay_seconds = max(spread_seconds(tail), _STILL_SECONDS[0])
        takes = [_wander_phases(tail, decay_seconds, seed, number) for number in range(TAKES)]
        takes = _in_tone(_orthogonal(tail, takes, decay_seconds), self.ir, self.still)
        return [self._gate * each for each in takes]

    @property
    def _gate(self) -> Samples:
        """Shuts out what a filter rings ahead, into the early part."""
        gate: Samples = np.sin(np.minimum(4 * self.angle, np.pi / 2))
        return gate

    def _deep_bass(self, samples: Samples) -> Samples:
        rate = self.ir.sample_rate
        low = apply_response(samples, rate, lambda hz: np.exp(-((hz / _BASS_HZ) ** 4)), tail=rate)
        return low[:, : self.ir.frames]


def _wander_phases(tail: IR, decay_seconds: float, seed: int, take: int) -> Samples:
    """All channels get the same phases, which keeps their width and their directions."""
    bank = Subbands(tail.frames, tail.sample_rate)
    spectrum = bank.spectrum(tail.samples)

    def turned_bins(number: int, band: Subband) -> Spectrum:
        random = np.random.RandomState([seed, _TAKE_STREAM + take, number])
        phases = band.wandering_phases(1, random, _PHASES_IN_A_DECAY / decay_seconds)
        return band.bins_of(band.envelope(spectrum) * phases, is_unrelated=True)

    return bank.samples(bank.ease_ends(bank.sum_bands(tail.channels, turned_bins)), tail.frames)


def _orthogonal(tail: IR, takes: list[Samples], decay_seconds: float) -> list[Samples]:
    """In each octave and each stretch of time: unrelated to each other and the tail, and as loud.

    Chance leaves them a little alike, so that one blend of them would decay faster than another.
    """
    bank = Subbands(tail.frames, tail.sample_rate, per_octave=1)
    spectrum = bank.spectrum(np.concatenate([tail.samples, *takes]))

    def evened_bins(_: int, band: Subband) -> Spectrum:
        rows = band.envelope(spectrum).reshape(1 + TAKES, tail.channels, -1)
        span = max(_LEAST_STEPS, round(band.rate * decay_seconds / _STRETCHES_IN_A_DECAY))
        starts = np.arange(0, band.steps, span)
        stretches = (rows[:, :, at : at + span].reshape(len(rows), -1) for at in starts)
        grams = np.stack([(each @ each.conj().T).real for each in stretches])
        own = grams[:, :1, :1] + _FLOOR * grams.max() + np.finfo(float).tiny
        # Gram-Schmidt, from the tail on. It holds back where a stretch has no room for them all.
        related = grams / own + _RESTRAINT * np.eye(len(rows))
        mixes = np.linalg.inv(np.linalg.cholesky(related))[:, 1:] * math.sqrt(1 + _RESTRAINT)
        evened = np.zeros_like(rows[1:])
        for take, source in zip(*np.nonzero(mixes.any(axis=0)), strict=True):
            gains = np.interp(np.arange(band.steps), starts + span / 2, mixes[:, take, source])
            evened[take] += gains * rows[source]
        return band.bins_of(evened.reshape(-1, band.steps))

    spectra = bank.ease_ends(bank.sum_bands(TAKES * tail.channels, evened_bins))
    return np.split(bank.samples(spectra, tail.frames), TAKES)


def _in_tone(takes: list[Samples], ir: IR, fixed: Samples) -> list[Samples]:
    """With, in each third of an octave, what the fixed part lacks of the IR's energy."""
    size = 2 * fast_length(takes[0].shape[1] // 2 + 1)
    whole, still, *moving = (
        smooth_spectrum(power_spectrum(each, size), 1 / 3) for each in (ir.samples, fixed, *takes)
    )
    gains = np.sqrt(np.clip((whole - still) / np.mean(moving, axis=0), *_TONE_POWERS))
    # The filter is cut short, or it would ring on in the bass after the tail has died.
    lags = np.abs(np.fft.fftfreq(size, 1 / size)) / (_TONE_SECONDS * ir.sample_rate)
    gains = np.fft.rfft(np.fft.irfft(gains) * np.cos(np.pi / 2 * np.minimum(lags, 1)) ** 2).real
    return [samples_of(spectrum_of(each, size) * gains, size, ir.frames) for each in takes]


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
