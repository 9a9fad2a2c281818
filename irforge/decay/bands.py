"""An IR's power over time, broadband and by octave. Rendering and analysis both measure on it."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.spectral.filters import octave_centres, octave_gains
from irforge.dsp.spectral.fourier import fast_length, frequencies, power_of, spectrum_of
from irforge.runtime.threads import in_parallel

MIDDLE_HZ = (500, 1000)  # The octaves whose mean T30 is the one figure for a room.

_AUDIBLE_HZ = (35.0, 19_000.0)
_ORDER = 7
_REACH = 2.5  # This far from its centre, an octave is 66 dB down.


@dataclass(frozen=True)
class BandPower:
    """Energy in each step of time from the onset. The first holds what the filter rang ahead."""

    power: Samples
    rate: float
    hz: int | None = None


class FilterBank:
    """Zero-phase Butterworth filters, whose delay therefore cannot skew the clarity.

    Each band comes back from one spectrum as an envelope, at the rate that its width needs or at
    `least_rate`. It runs for a quarter of a second past the end, where the lowest band rings.
    """

    def __init__(self, samples: Samples, sample_rate: int, onset: int, *, least_rate: int) -> None:
        margin = sample_rate // 4
        self._rate, self._least_rate = sample_rate, least_rate
        self._span = onset, samples.shape[1] + margin
        self._size = fast_length(samples.shape[1] + 2 * margin)
        self._spectra = spectrum_of(samples, self._size)
        self._hz = frequencies(self._size, sample_rate)

    def broadband(self) -> BandPower:
        """The audible range. Real IRs often hold more rumble or ultrasonic noise than tail."""
        low, high = _AUDIBLE_HZ
        hz = self._hz[: np.searchsorted(self._hz, 1.1 * high)]
        gains = np.ones(len(hz))
        bass, treble = np.searchsorted(hz, [100 * low, 0.7 * high])  # In between, they pass all.
        gains[:bass] = (hz[:bass] / low) ** 4 / np.sqrt(1 + (hz[:bass] / low) ** 8)
        gains[treble:] /= np.sqrt(1 + (hz[treble:] / high) ** 128)
        return self._band_power(slice(len(hz)), gains, None)

    def octave(self, centre: int) -> BandPower:
        bins = slice(*np.searchsorted(self._hz, [centre / _REACH, centre * _REACH]))
        return self._band_power(bins, octave_gains(self._hz[bins], centre, order=_ORDER), centre)

    def octaves(self) -> list[BandPower]:
        return in_parallel(self.octave, octave_centres(self._rate))

    def _band_power(self, bins: slice, gains: Samples, hz: int | None) -> BandPower:
        steps = fast_length(max(len(gains), self._least_rate * self._size // self._rate))
        power = np.zeros(steps)
        for pair in range(0, len(self._spectra), 2):
            given = self._spectra[pair : pair + 2, bins]
            band = np.zeros((len(given), steps), complex)
            np.multiply(given, gains, out=band[:, : len(gains)])
            power += power_of(np.fft.ifft(band, out=band))
        power *= 2 * steps / self._size
        first, stop = (frame * steps // self._size for frame in self._span)
        power[first] += power[:first].sum() + power[stop:].sum()
        return BandPower(power[first:stop], self._rate * steps / self._size, hz)
