"""Setting decay time by frequency: an exponential gain on each bin of a short-time spectrum."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import IR, Samples, Spectrum
from irforge.decay.fixed.times import DecayTimes, t30_frames
from irforge.dsp.levels import peak
from irforge.dsp.spectral.filters import octave_centres, octave_gains
from irforge.dsp.spectral.fourier import fast_length, frequencies
from irforge.dsp.temporal.cutting import pad
from irforge.dsp.temporal.extent import onset_frame
from irforge.runtime.threads import in_parallel

_OVERLAP = 4
_HOP_SECONDS = 0.01
_SEARCH_POINTS = 64
_CELLS_AT_ONCE = 128  # Along time, so that they stay in the cache.
_ROUNDS = 6
_MOST_DEVIATION = 0.3  # From each band's own answer, as a share of the wanted decay.
_CORRECTION = 0.7  # Neighbouring bands overlap, so a full correction would overshoot.
_MOST_LIFT_DB = 60.0
_HARMLESS_LIFT = 1.4  # 3 dB


class ExponentialGain:
    """The gain that gives an IR the wanted T30 in each octave, worked out on its spectrogram."""

    def __init__(self, ir: IR, wanted_seconds: Callable[[Samples], Samples]) -> None:
        self._ir, self._hop = ir, fast_length(round(_HOP_SECONDS * ir.sample_rate))
        self._hz = frequencies(self._hop * _OVERLAP, ir.sample_rate)
        self._centres = np.array(octave_centres(ir.sample_rate), dtype=float)
        self._bands = np.stack([octave_gains(self._hz, hz, order=7) ** 2 for hz in self._centres])
        self._onset, self._power = onset_frame(ir.samples), self._spectrogram(ir)
        rates, reached = self._solve(wanted_seconds(self._centres))
        self._rates = rates.round(4)  # A matrix product's last bits vary with the threads.
        self.reached: DecayTimes = dict(zip(self._centres.tolist(), reached.tolist(), strict=True))

    @property
    def lifts(self) -> bool:
        """Whether any part is made louder, as a noise floor then would be."""
        last = self._seconds(len(self._power))[-1:]
        return bool(self._gains(self._rates, last, 1).max() > _HARMLESS_LIFT)

    def apply(self) -> IR:
        gains = self._gains(self._rates, self._seconds(len(self._power)), 1)
        scale = partial(_scale_cells, gains=gains, hop=self._hop)
        return self._ir.with_samples(np.stack(in_parallel(scale, self._ir.samples)))

    def _solve(self, wanted: Samples) -> tuple[Samples, Samples]:
        """Each octave's added decay, and the T30s that those give."""
        seconds, hops = self._seconds(len(self._power)), wanted * self._ir.sample_rate / self._hop
        alone = np.array(
            [
                _rate_for(band, seconds, *target)
                for band, *target in zip(self._bands @ self._power.T, hops, wanted, strict=True)
            ]
        )
        # Bands overlap, so refine them together, within bounds: an uneven decay leads that astray.
        tries, rates, reach = [], alone, _MOST_DEVIATION / wanted
        for _ in range(_ROUNDS):
            tries.append((rates, self._t30s(self._power, rates)))
            rates = rates + _CORRECTION * np.nan_to_num(1 / wanted - 1 / tries[-1][1])
            rates = np.clip(rates, alone - reach, alone + reach)
        return min(tries, key=lambda each: np.nansum(np.log(each[1] / wanted) ** 2))

    def _spectrogram(self, ir: IR) -> Samples:
        power = np.zeros((ir.frames // self._hop + _OVERLAP, len(self._hz)), np.float32)
        level, cell_powers = peak(ir.samples) or 1.0, partial(_cell_powers, hop=self._hop)
        for first in range(0, ir.channels, 2):
            for own in in_parallel(cell_powers, ir.samples[first : first + 2] / level):
                power += own
        return power

    def _seconds(self, cells: int) -> Samples:
        """From the onset, so that a predelay does not change the tone."""
        starts = (np.arange(cells) + 1 - _OVERLAP / 2) * self._hop
        seconds: Samples = np.maximum(starts - self._onset, 0) / self._ir.sample_rate
        return seconds.astype(np.float32)

    def _gains(self, rates: Samples, seconds: Samples, exponent: int) -> Samples:
        by_bin = np.interp(np.log(np.maximum(self._hz, 1)), np.log(self._centres), rates)
        scaled: Samples = np.outer(seconds, -60 * by_bin.astype(np.float32))
        np.clip(scaled, -180, _MOST_LIFT_DB, out=scaled)
        scaled *= np.float32(exponent * np.log(10) / 20)
        np.exp(scaled, out=scaled)
        return scaled

    def _band_powers(self, power: Samples, rates: Samples) -> Samples:
        seconds = self._seconds(len(power))

        def sum_stretch(first: int) -> Samples:
            rows = slice(first, first + _CELLS_AT_ONCE)
            powers: Samples = self._bands @ (power[rows] * self._gains(rates, seconds[rows], 2)).T
            return powers

        return np.concatenate(
            in_parallel(sum_stretch, range(0, len(power), _CELLS_AT_ONCE)), axis=1
        )

    def _t30s(self, power: Samples, rates: Samples) -> Samples:
        fits = (t30_frames(band) or np.nan for band in self._band_powers(power, rates))
        return np.array([hops * self._hop / self._ir.sample_rate for hops in fits])


def _rate_for(power: Samples, seconds: Samples, hops: float, wanted: float) -> float:
    """The added decay, in units of 60 dB a second, that makes one band last `hops`.

    It goes by the time from -5 to -35 dB, since a fitted line is fooled by a staircase of echoes,
    and it comes from the short side, where the IR's end plays no part.
    """

    def lasts(rates: Samples) -> Samples:
        decibels = np.clip(-60 * rates[:, None] * seconds, -180, _MOST_LIFT_DB)
        to_come = np.cumsum((power * np.exp(decibels * (np.log(10) / 10)))[:, ::-1], axis=1)
        first, last = ((to_come > to_come[:, -1:] * 10**bel).sum(axis=1) for bel in (-0.5, -3.5))
        spans: Samples = np.maximum(1, 2 * (last - first))
        return spans

    rates = np.linspace(2, min(0, 1 - hops / lasts(np.zeros(1))[0]), _SEARCH_POINTS) / wanted
    return float(np.r_[rates[lasts(rates) >= hops], rates[-1]][0])


def _window(hop: int) -> Samples:
    size = hop * _OVERLAP
    window: Samples = np.sin(np.pi * np.arange(size) / size) * np.sqrt(2 / _OVERLAP)
    return window


def _spectra(channel: Samples, hop: int) -> Iterator[tuple[int, Spectrum]]:
    """Of a few cells at a time, with the number of the first."""
    size, window = hop * _OVERLAP, _window(hop)
    segments = sliding_window_view(pad(channel[None], size - hop, size)[0], size)[::hop]
    for first in range(0, len(segments), _CELLS_AT_ONCE):
        yield first, np.fft.rfft(segments[first : first + _CELLS_AT_ONCE] * window)


def _cell_powers(channel: Samples, hop: int) -> Samples:
    powers = np.empty((len(channel) // hop + _OVERLAP, hop * _OVERLAP // 2 + 1))
    for first, spectra in _spectra(channel, hop):
        powers[first : first + len(spectra)] = spectra.real**2 + spectra.imag**2
    return powers


def _scale_cells(channel: Samples, gains: Samples, hop: int) -> Samples:
    total = np.zeros((len(gains) + _OVERLAP - 1, hop))
    for first, spectra in _spectra(channel, hop):
        segments = np.fft.irfft(spectra * gains[first : first + len(spectra)]) * _window(hop)
        for part in range(_OVERLAP):
            total[first + part :][: len(segments)] += segments[:, part * hop : (part + 1) * hop]
    return total[_OVERLAP - 1 :].ravel()[: len(channel)]
