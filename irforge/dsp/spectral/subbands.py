"""A signal as overlapping bands that add up to it again, each at the low rate that it needs.

A gain that changes in time can then follow the treble within a millisecond, while the bass, whose
bands are narrow, moves no faster than it can.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from irforge.core.audio import IR, Random, Samples, Spectrum
from irforge.dsp.spectral.fourier import fast_length, frequencies, samples_of, spectrum_of
from irforge.dsp.temporal.extent import first_sound
from irforge.runtime.threads import in_parallel

_KNEE_HZ = 100.0  # Below it, bands are of equal width.
_DC_HZ = 7.0
_NYQUIST_SHARE = 0.004
_RING_CYCLES = 10  # Room for the narrowest band to ring, on both sides together.
_TURNS = np.exp(2j * np.pi * np.arange(1024) / 1024).astype(np.complex64)
_WANDER = 0.2  # New phases a second, for each hertz of a band's width.


@dataclass(frozen=True)
class Subband:
    hz: float
    width_hz: float
    bins: slice
    window: Samples
    steps: int
    rate: float  # Steps in a second.
    early_steps: int  # The last ones, which hold what rings ahead of time zero.

    @property
    def seconds(self) -> Samples:
        """The time of each step."""
        steps = np.arange(self.steps, dtype=float)
        steps[self.steps - self.early_steps :] -= self.steps
        return steps / self.rate

    def envelope(self, spectrum: Spectrum) -> Spectrum:
        """Its share of a spectrum, as a complex envelope of `(channels, steps)`."""
        steps = np.zeros((len(spectrum), self.steps), complex)
        np.multiply(spectrum[:, self.bins], self.window, out=steps[:, : len(self.window)])
        return np.fft.ifft(steps, norm="forward", out=steps)

    def bins_of(self, envelope: Spectrum, *, is_unrelated: bool = False) -> Spectrum:
        """The way back. Where neighbours no longer agree in phase, a second window would notch."""
        window = np.minimum(10 * self.window, 1) if is_unrelated else self.window
        bins: Spectrum = np.fft.fft(envelope, norm="forward")[:, : len(window)] * window
        return bins

    def wandering_phases(
        self, count: int, random: Random, most_per_second: float = math.inf
    ) -> Spectrum:
        """Unit factors as `(count, steps)`. Each makes an envelope unlike itself, and as loud."""
        span = max(2, round(self.rate / min(_WANDER * self.width_hz, most_per_second)))
        moves = random.uniform(-0.5, 0.5, (count, self.steps // span + 1, 1))
        starts = np.cumsum(moves, axis=1) - moves + random.random_sample((count, 1, 1))
        turns = (starts + moves * (np.arange(span) / span)).reshape(count, -1)[:, : self.steps]
        phases: Spectrum = _TURNS[(turns * len(_TURNS)).astype(int) % len(_TURNS)]
        return phases


class Subbands:
    """For signals of up to `frames`. The windows' squares sum to 1 (a tight frame)."""

    def __init__(self, frames: int, sample_rate: int, per_octave: int = 3) -> None:
        narrowest_hz = _KNEE_HZ * (2 ** (1 / per_octave) - 1)
        margin = round(_RING_CYCLES / narrowest_hz * sample_rate)
        self._size = size = fast_length(frames + margin)
        self._hz = frequencies(size, sample_rate)
        places = per_octave * np.log2(1 + self._hz / _KNEE_HZ)
        self.bands: list[Subband] = []
        for number in range(math.ceil(places[-1] - 1e-3) + 1):
            first, stop = np.searchsorted(places, [number - 1, number + 1])
            window = np.sin(np.pi / 2 * np.cos(np.pi / 2 * (places[first:stop] - number)) ** 2)
            steps = fast_length(5 * len(window) // 4 + 2)
            hz = min(_KNEE_HZ * (2 ** (number / per_octave) - 1), sample_rate / 2)
            self.bands.append(
                Subband(
                    hz=max(hz, narrowest_hz / 4),
                    width_hz=len(window) * sample_rate / size,
                    bins=slice(int(first), int(stop)),
                    window=window,
                    steps=steps,
                    rate=steps * sample_rate / size,
                    early_steps=steps * margin // (2 * size),
                )
            )

    def spectrum(self, samples: Samples) -> Spectrum:
        return spectrum_of(samples, self._size) * (1 / self._size)

    def sum_bands(self, channels: int, bins_of: Callable[[int, Subband], Spectrum]) -> Spectrum:
        """The sum of the bands, from a function that gives the bins of each, with its number."""
        total = np.zeros((channels, len(self._hz)), complex)

        def add(number: int) -> None:
            total[:, self.bands[number].bins] += bins_of(number, self.bands[number])

        # Only neighbours overlap, so every other band can be added at once.
        for first in (0, 1):
            in_parallel(add, range(first, len(self.bands), 2))
        return total

    def ease_ends(self, spectrum: Spectrum) -> Spectrum:
        """In place. A band that stops dead at 0 Hz or at Nyquist rings on there for seconds."""
        low = self._hz[: np.searchsorted(self._hz, 8 * _DC_HZ)]
        spectrum[:, : len(low)] *= -np.expm1(-((low / _DC_HZ) ** 2))
        return self.ease_nyquist(spectrum)

    def ease_nyquist(self, spectrum: Spectrum) -> Spectrum:
        width = _NYQUIST_SHARE * self._size / 2
        below = self._size / 2 - np.arange(len(self._hz) - round(8 * width), len(self._hz))
        spectrum[:, -len(below) :] *= -np.expm1(-((below / width) ** 2))
        return spectrum

    def samples(self, spectrum: Spectrum, frames: int) -> Samples:
        return samples_of(spectrum, self._size, frames) * self._size


def with_gains(ir: IR, gains_db: Callable[[float, Samples], Samples], per_octave: int = 3) -> IR:
    """With a gain, of zero phase, for each frequency at each of some times."""
    bank = Subbands(ir.frames, ir.sample_rate, per_octave)
    spectrum = bank.spectrum(ir.samples)

    def scaled_bins(_: int, band: Subband) -> Spectrum:
        return band.bins_of(band.envelope(spectrum) * amplitudes(gains_db(band.hz, band.seconds)))

    samples = bank.samples(bank.sum_bands(ir.channels, scaled_bins), ir.frames)
    samples[:, : first_sound(ir.samples)] = 0  # Nothing rings ahead, into a predelay.
    return ir.with_samples(samples)


def amplitudes(decibels: Samples) -> Samples:
    gains: Samples = np.exp(np.maximum(decibels, -600) * (np.log(10) / 20))
    return gains
