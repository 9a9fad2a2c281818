"""The steady tones in a sound."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Audio, Samples
from irforge.dsp.levels import power_to_db
from irforge.dsp.spectral.fourier import fast_length, frequencies
from irforge.dsp.temporal.cutting import fix_length

_WINDOW_SECONDS = 0.25  # It tells apart partials 12 Hz apart, and holds a cycle or two of vibrato.
_LOWEST_HZ = 30
_RANGE_DB = 50  # Under the strongest.
_STANDS_OUT_DB = 15  # Over the median around it. One window of noise reaches 13.
_AROUND_HZ = 250
_LEAST_GAP = 2 ** (0.5 / 12)  # Closer peaks are one partial, under vibrato.
_MOST_PARTIALS = 48


def find_partials(sound: Audio) -> tuple[Samples, Samples]:
    """Their frequencies, rising, and the power of each. Noise and clicks have none."""
    from scipy.ndimage import median_filter

    power, hz = _mean_spectrum(sound)
    levels = power_to_db(power)
    around = median_filter(levels, round(_AROUND_HZ / hz[1]) | 1, mode="mirror")
    peaks = 1 + np.flatnonzero((levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:]))
    peaks = peaks[(hz[peaks] > _LOWEST_HZ) & (levels[peaks] > around[peaks] + _STANDS_OUT_DB)]
    peaks = peaks[levels[peaks] > levels[hz > _LOWEST_HZ].max() - _RANGE_DB]
    found: dict[float, float] = {}
    for peak in peaks[np.argsort(-levels[peaks].round(3), kind="stable")]:
        reach = max(hz[peak] * (_LEAST_GAP - 1), 2 / _WINDOW_SECONDS)
        if len(found) < _MOST_PARTIALS and all(abs(hz[peak] - each) > 2 * reach for each in found):
            near = np.abs(hz - hz[peak]) < reach
            # The centre of its energy is the pitch that is heard in a vibrato.
            centre = power[near] @ hz[near] / power[near].sum()
            found[round(float(centre), 2)] = float(power[near].sum())
    rising = sorted(found)
    return np.array(rising), np.array([found[each] for each in rising])


def _mean_spectrum(sound: Audio) -> tuple[Samples, Samples]:
    size = min(round(_WINDOW_SECONDS * sound.sample_rate), max(sound.frames, 16))
    padded = fast_length(max(2 * size, round(2 * _WINDOW_SECONDS * sound.sample_rate)))
    samples = fix_length(sound.samples, max(size, sound.frames))
    power, window = np.zeros(padded // 2 + 1), np.blackman(size)
    for piece in sliding_window_view(samples, size, axis=1)[:, :: size // 3].swapaxes(0, 1):
        centred = piece - piece.mean(axis=1, keepdims=True)
        power += (np.abs(np.fft.rfft(centred * window, padded)) ** 2).sum(axis=0)
    return power, frequencies(padded, sound.sample_rate)
