"""Setting decay time by frequency: an exponential gain on each bin of a short-time spectrum."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples
from irforge.decay.fixed.times import t30_frames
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
_MOST_DEVIATION = 0.3
_CORRECTION = 0.7  # Neighbouring bands overlap, so a full correction would overshoot.
_MOST_LIFT_DB = 60.0
_HARMLESS_LIFT = 1.4


@dataclass(frozen=True)
class Reshaped:
    samples: Samples
    reached: dict[float, float]  # T30 by octave.
    lifts: bool  # Whether any part was made louder, as a noise floor then would be.


def with_decay(
    samples: Samples, sample_rate: int, wanted_seconds: Callable[[Samples], Samples]
) -> Reshaped:
    """The IR with the wanted T30 in each octave."""
    hop = fast_length(round(_HOP_SECONDS * sample_rate))
    hz = frequencies(hop * _OVERLAP, sample_rate)
    centres = np.array(octave_centres(sample_rate), dtype=float)
    bands = np.stack([octave_gains(hz, centre, order=7) ** 2 for centre in centres])
    power = np.zeros((samples.shape[1] // hop + _OVERLAP, len(hz)), np.float32)
    level = peak(samples) or 1.0
    for first in range(0, len(samples), 2):
        for own in in_parallel(partial(_cell_powers, hop=hop), samples[first : first + 2] / level):
            power += own
    # Time runs from the onset, so that a predelay does not change the tone.
    starts = (np.arange(len(power)) + 1 - _OVERLAP / 2) * hop
    seconds = (np.maximum(starts - onset_frame(samples), 0) / sample_rate).astype(np.float32)

    stretches = [
        slice(first, first + _CELLS_AT_ONCE) for first in range(0, len(power), _CELLS_AT_ONCE)
    ]

    def gains(rates: Samples, exponent: int, rows: slice = slice(None)) -> Samples:
        by_bin = np.interp(np.log(np.maximum(hz, 1)), np.log(centres), rates).astype(np.float32)
        scaled: Samples = np.outer(seconds[rows], -60 * by_bin)
        np.clip(scaled, -180, _MOST_LIFT_DB, out=scaled)
        scaled *= np.float32(exponent * np.log(10) / 20)
        return np.exp(scaled, out=scaled)

    def measured(rates: Samples) -> Samples:
        def summed(rows: slice) -> Samples:
            powers: Samples = bands @ (power[rows] * gains(rates, 2, rows)).T
            return powers

        by_band = np.concatenate(in_parallel(summed, stretches), axis=1)
        return np.array([(t30_frames(band) or np.nan) * hop / sample_rate for band in by_band])

    wanted = wanted_seconds(centres)
    alone = np.array(
        [
            _rate_for(band, seconds, target * sample_rate / hop, target)
            for band, target in zip(bands @ power.T, wanted, strict=True)
        ]
    )
    # Bands overlap, so refine them together, within bounds: an uneven decay can send that astray.
    tries, rates = [], alone
    for _ in range(_ROUNDS):
        tries.append((rates, measured(rates)))
        rates = rates + _CORRECTION * np.nan_to_num(1 / wanted - 1 / tries[-1][1])
        rates = np.clip(rates, alone - _MOST_DEVIATION / wanted, alone + _MOST_DEVIATION / wanted)
    rates, reached = min(tries, key=lambda each: np.nansum(np.log(each[1] / wanted) ** 2))
    final = gains(rates.round(4), 1)  # A matrix product's last bits vary with the threads.
    shaped = np.stack(in_parallel(partial(_scaled, gains=final, hop=hop), samples))
    times = dict(zip(centres.tolist(), reached.tolist(), strict=True))
    return Reshaped(shaped, times, lifts=bool(final.max() > _HARMLESS_LIFT))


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


def _segments(channel: Samples, hop: int) -> Samples:
    size = hop * _OVERLAP
    extended = pad(channel[None], size - hop, size)[0]
    segments: Samples = sliding_window_view(extended, size)[::hop] * _window(hop)
    return segments


def _cell_powers(channel: Samples, hop: int) -> Samples:
    spectra = np.fft.rfft(_segments(channel, hop))
    powers: Samples = spectra.real**2 + spectra.imag**2
    return powers


def _scaled(channel: Samples, gains: Samples, hop: int) -> Samples:
    segments = np.fft.irfft(np.fft.rfft(_segments(channel, hop)) * gains) * _window(hop)
    total = np.zeros((len(segments) + _OVERLAP - 1, hop))
    for part in range(_OVERLAP):
        total[part : part + len(segments)] += segments[:, part * hop : (part + 1) * hop]
    return total[_OVERLAP - 1 :].ravel()[: len(channel)]
