"""Noticing that a take holds another sweep than the one that it is divided by."""

import numpy as np

from irforge.capture.deconvolution.division import SpectralDivision, lags
from irforge.capture.stimulus.played import Played
from irforge.core.audio import Samples
from irforge.core.quantities import hertz
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.curves import robust_line
from irforge.dsp.spectral.fourier import fast_length

_BAND_HZ = (150, 10_000)
_LEAST_BANDS = 8
_LEAST_SKEW_SECONDS = 0.015
# How far off the line arrivals may be, by the skew. A plate's own delays come close, but are small.
_LEEWAY = ((0.1, 0.5), (0.008, 0.03))


def other_sweep(played: Played, division: SpectralDivision) -> str | None:
    """What to say, if the take's frequencies arrive on the line of another sweep."""
    if played.sweep is None:
        return None
    rate = played.sample_rate
    cycles, late = _arrivals(played, division, rate)
    if len(cycles) < _LEAST_BANDS:
        return None
    heard, (low, high) = played.sweep.frames_at(cycles) + late, played.sweep.band
    for kind, scale in (("an exponential", np.log), ("a linear", np.positive)):
        slope, line = robust_line(scale(cycles), heard)
        skew = np.ptp(line - played.sweep.frames_at(cycles))
        leeway = np.interp(skew / rate, *_LEEWAY)
        # A room moves each band's arrival by a cycle or two.
        bend = np.quantile(np.abs(heard - line) / (leeway * skew + 2 / cycles), 0.8)
        if skew > _LEAST_SKEW_SECONDS * rate and bend < 1:
            seconds = abs(slope) * (scale(high) - scale(low)) / rate
            if seconds < 0.1:
                return None
            ends = " to ".join(hertz(float(f"{end * rate:.2g}")) for end in (low, high))
            own = np.ptp(played.sweep.frames) / rate
            return (
                f"The take seems to hold another sweep: {kind} one that "
                f"{'rises' if slope > 0 else 'falls'} over {ends} in {seconds:.2f} s, where this "
                f"one takes {own:.2f} s. Give the very file that was played, at its own speed."
            )
    return None


def _arrivals(played: Played, division: SpectralDivision, rate: int) -> tuple[Samples, Samples]:
    """The third octaves that stand clear, and the lag at which each first nears its peak."""
    assert played.sweep
    low = max(1.3 * played.sweep.band[0], min(_BAND_HZ[0] / rate, played.sweep.band[1] / 16))
    high = min(0.8 * played.sweep.band[1], _BAND_HZ[1] / rate)
    found, first = [], -len(played.whole)
    for centre in np.geomspace(low, high, max(_LEAST_BANDS, round(3 * np.log2(high / low)))):
        begin, end = round(0.89 * centre * division.size), round(1.12 * centre * division.size)
        steps = fast_length(max(end - begin, 16))
        band = division.cross[:, begin:end] * np.hanning(end - begin)
        envelope = np.abs(np.fft.ifft(band, steps))
        start = first * steps // division.size
        power = pooled_power(lags(envelope, start, start + steps))
        if power.max() > 100 * np.median(power):
            step = start + int(np.argmax(power > power.max() / 4))
            found.append((centre, step * division.size / steps))
    cycles, late = np.reshape(found, (-1, 2)).T
    return cycles, late
