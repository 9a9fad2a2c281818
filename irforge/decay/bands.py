"""An IR's power over time, broadband and by octave, counted from its onset."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.spectral.filters import octave_centres, octave_gains
from irforge.dsp.spectral.fourier import fast_length, power_of, spectrum_of
from irforge.dsp.temporal.cutting import fade, fix_length
from irforge.runtime.threads import in_parallel

_ORDER = 7
_REACH = 3  # At three times its centre, a band is 80 dB down.
_LOWEST_RATE = 4000
_MARGIN_SECONDS = 0.25  # Room for the lowest band to ring, on both sides.
_PRE_ONSET_SECONDS = 0.005
_AUDIBLE_HZ = (35.0, 19_000.0)


@dataclass(frozen=True)
class BandPower:
    """Energy in each step of time. What a filter rings beyond either end is in the step there."""

    power: Samples
    rate: float
    hz: int | None = None


class FilterBank:
    """Zero-phase Butterworth filters, whose delay therefore cannot skew the clarity.

    Each band comes back from one spectrum as an envelope, at no higher a rate than it needs.
    """

    def __init__(self, samples: Samples, sample_rate: int, onset: int) -> None:
        self._rate = sample_rate
        self._frames = samples.shape[1] - onset
        self._margin = round(_MARGIN_SECONDS * sample_rate)
        self._size = fast_length(self._frames + 2 * self._margin)
        lead = min(onset, round(_PRE_ONSET_SECONDS * sample_rate))
        # An end that stops dead on rumble or DC would be a click in every band, so it is eased off.
        last = np.median(samples[:, -16:], axis=1, keepdims=True)
        easing = fade(np.repeat(last, self._margin // 2, axis=1), fade_out=self._margin)
        kept = np.concatenate([samples[:, onset - lead :], easing], axis=1)
        # The onset is put at frame 0, so that what rings ahead of it wraps round to the end.
        whole = fix_length(kept, self._size)
        self._spectra = spectrum_of(np.roll(whole, -lead, axis=1), self._size)

    def broadband(self) -> BandPower:
        """The audible range. Real IRs often hold more rumble or ultrasonic noise than tail."""
        hz, (low, high) = self._hz(1.1 * _AUDIBLE_HZ[1]), _AUDIBLE_HZ
        gains = (hz / low) ** 4 / np.sqrt(1 + (hz / low) ** 8) / np.sqrt(1 + (hz / high) ** 128)
        return self._band_power(gains, None)

    def octaves(self) -> list[BandPower]:
        def octave(centre: int) -> BandPower:
            gains = octave_gains(self._hz(_REACH * centre), centre, order=_ORDER)
            return self._band_power(gains, centre)

        return in_parallel(octave, octave_centres(self._rate))

    def _hz(self, highest: float) -> Samples:
        spacing = self._rate / self._size
        hz: Samples = np.arange(min(self._spectra.shape[1], round(highest / spacing))) * spacing
        return hz

    def _band_power(self, gains: Samples, hz: int | None) -> BandPower:
        steps = fast_length(max(len(gains), _LOWEST_RATE * self._size // self._rate))
        power = np.zeros(steps)
        for first in range(0, len(self._spectra), 2):
            band = self._spectra[first : first + 2, : len(gains)] * gains
            power += power_of(np.fft.ifft(fix_length(band, steps)))
        power *= 2 * steps / self._size
        power[0] += power[-self._margin * steps // self._size :].sum()
        kept = max(1, self._frames * steps // self._size)
        power[kept - 1] += power[kept : -self._margin * steps // self._size].sum()
        return BandPower(power[:kept], self._rate * steps / self._size, hz)
