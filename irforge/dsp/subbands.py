"""A signal as overlapping bands that add up to it again, each at the low rate that it needs.

A gain that changes in time can then follow the treble within a millisecond, while the bass, whose
bands are narrow, moves no faster than it can. Stored recipes depend on every detail of this.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from irforge.core.audio import IR, Samples, Spectrum
from irforge.dsp.extent import first_sound
from irforge.dsp.fourier import fast_length, frequencies

_KNEE_HZ = 100.0  # Below it, bands are of equal width.
_DC_HZ = 7.0
_RING_CYCLES = 10  # Room for the narrowest band to ring, on both sides together.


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
        return np.fft.rfft(samples, self._size, norm="forward")

    def split(self, spectrum: Spectrum) -> Iterator[tuple[Subband, Spectrum]]:
        """Each band with its complex envelope, as `(channels, steps)`."""
        for band in self.bands:
            yield (
                band,
                np.fft.ifft(spectrum[:, band.bins] * band.window, band.steps, norm="forward"),
            )

    def add(self, total: Spectrum, band: Subband, envelope: Spectrum) -> None:
        """Add one band's envelope to a spectrum."""
        total[:, band.bins] += self._bins(band, envelope) * band.window

    def add_unrelated(self, total: Spectrum, band: Subband, envelope: Spectrum) -> None:
        """The same where neighbours no longer agree in phase, and a second window would notch."""
        total[:, band.bins] += self._bins(band, envelope) * np.minimum(10 * band.window, 1)

    def without_dc(self, spectrum: Spectrum) -> Spectrum:
        """A changed band that stops dead at 0 Hz would ring on, 75 dB down, for seconds."""
        eased: Spectrum = spectrum * -np.expm1(-(np.minimum(self._hz / _DC_HZ, 8) ** 2))
        return eased

    def samples(self, spectrum: Spectrum, frames: int) -> Samples:
        return np.fft.irfft(spectrum, self._size, norm="forward")[:, :frames]

    def _bins(self, band: Subband, envelope: Spectrum) -> Spectrum:
        return np.fft.fft(envelope, norm="forward")[:, : len(band.window)]


def with_gains(ir: IR, gains_db: Callable[[float, Samples], Samples], per_octave: int = 3) -> IR:
    """With a gain, of zero phase, for each frequency at each of some times."""
    bank = Subbands(ir.frames, ir.sample_rate, per_octave)
    spectrum = bank.spectrum(ir.samples)
    total = np.zeros_like(spectrum)
    for band, envelope in bank.split(spectrum):
        bank.add(total, band, envelope * amplitudes(gains_db(band.hz, band.seconds)))
    samples = bank.samples(total, ir.frames)
    samples[:, : first_sound(ir.samples)] = 0  # Nothing rings ahead, into a predelay.
    return ir.with_samples(samples)


def amplitudes(decibels: Samples) -> Samples:
    gains: Samples = np.exp(np.maximum(decibels, -600) * (np.log(10) / 20))
    return gains
