"""An IR's broad tone: measuring it, and changing it without pre-ringing."""

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.dsp.levels import power_to_db
from irforge.dsp.spectral.fourier import (
    band_means,
    convolve_kernel,
    fast_length,
    frequencies,
    minimum_phase_kernel,
)
from irforge.dsp.spectral.loudness import power_at_an_ear
from irforge.dsp.temporal.extent import without_added_silence

_LOWEST_HZ = 40.0
_NARROWEST_HZ = 40.0
_MOST_CORRECTION_DB = 40.0


def smoothed_db(ir: IR, hz: Samples, *, octaves: float, narrowest_hz: float = 0) -> Samples:
    """The power gain to each output, averaged in a band `octaves` wide around each of `hz`."""
    size = fast_length(ir.frames + ir.sample_rate)
    power = power_at_an_ear(ir, size)
    return power_to_db(band_means(power, ir.sample_rate / size, hz, octaves, narrowest_hz))


def equalise(samples: Samples, sample_rate: int, hz: Samples, gains_db: Samples) -> Samples:
    """Through a minimum-phase filter that joins the given gains over log frequency."""
    size = 2 * fast_length(sample_rate // 4)
    grid = np.log(np.maximum(frequencies(size, sample_rate), 1e-3))
    kernel = minimum_phase_kernel(10 ** (np.interp(grid, np.log(hz), gains_db) / 20))
    return convolve_kernel(samples, kernel[: size // 2])


def tone_grid(sample_rate: int) -> Samples:
    """Sixths of an octave, over the range in which tone is corrected."""
    steps = int(6 * np.log2(0.45 * sample_rate / _LOWEST_HZ))
    return _LOWEST_HZ * 2 ** (np.arange(steps + 1) / 6)


def flattening_db(ir: IR) -> Samples:
    """The gains, on `tone_grid`, that would give every half octave the same power per hertz."""
    hz = tone_grid(ir.sample_rate)
    levels = smoothed_db(ir, hz, octaves=0.5, narrowest_hz=_NARROWEST_HZ)
    return np.clip(np.median(levels) - levels, -_MOST_CORRECTION_DB, _MOST_CORRECTION_DB)


def tone_db(ir: IR) -> Samples:
    """The level in each third of an octave, on `tone_grid`."""
    hz = tone_grid(ir.sample_rate)
    return smoothed_db(ir, hz, octaves=1 / 3, narrowest_hz=_NARROWEST_HZ)


def with_tone(ir: IR, wanted_db: Samples, passes: int = 2) -> IR:
    """Equalised to these levels, on `tone_grid`. Twice, since the bands overlap."""
    for _ in range(passes):
        gains = np.clip(wanted_db - tone_db(ir), -2 * _MOST_CORRECTION_DB, _MOST_CORRECTION_DB)
        samples = equalise(ir.samples, ir.sample_rate, tone_grid(ir.sample_rate), gains)
        ir = ir.with_samples(without_added_silence(samples, ir.frames))
    return ir
