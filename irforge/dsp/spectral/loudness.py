"""Loudness after ITU-R BS.1770. An IR's is read from its spectrum, whatever its length."""

from functools import lru_cache

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.dsp.levels import pooled_power, power_to_db
from irforge.dsp.spatial.panning import angles_of
from irforge.dsp.spatial.routing import centred_response
from irforge.dsp.spectral.fourier import apply_response, fast_length, frequencies, power_spectrum

# ITU-R BS.1770-4, tables 1 and 2: the head's shelf and the high-pass, as (b, a) at 48 kHz.
_K_WEIGHTING = (
    (
        (1.53512485958697, -2.69169618940638, 1.19839281085285),
        (1.0, -1.69065929318241, 0.73248077421585),
    ),
    ((1.0, -2.0, 1.0), (1.0, -1.99004745483398, 0.99007225036621)),
)
_GRID_HZ = np.geomspace(10, 24_000, 512)


def k_weighting(hz: Samples) -> Samples:
    """The power gain of BS.1770's weighting."""
    delay = np.exp(-2j * np.pi * _GRID_HZ / 48_000)
    gains = np.ones(len(_GRID_HZ))
    for b, a in _K_WEIGHTING:
        gains *= np.abs(np.polyval(b[::-1], delay) / np.polyval(a[::-1], delay)) ** 2
    return np.interp(hz, _GRID_HZ, gains, left=0)


def loudness_gain(ir: IR) -> float:
    """The factor by which this IR makes pink noise louder, from 20 Hz to 20 kHz.

    True stereo treats centred and wide sounds differently, so it is given half of each.
    """
    size = fast_length(ir.frames + ir.sample_rate // 4)
    weights = _pink_weights(size, ir.sample_rate)
    power = power_at_an_ear(ir, size)
    if ir.routing.is_crossed:
        power = (power + power_spectrum(centred_response(ir), size) / len(ir.outputs)) / 2
    return float(np.sqrt((power * weights).sum() / weights.sum()))


@lru_cache(maxsize=2)
def _pink_weights(size: int, sample_rate: int) -> Samples:
    hz = frequencies(size, sample_rate)
    return np.where((hz >= 20) & (hz <= 20_000), k_weighting(hz) / np.maximum(hz, 1), 0)


def power_at_an_ear(ir: IR, size: int) -> Samples:
    """The power spectrum of an average output, or of one side of a stereo IR that is as loud."""
    routing = ir.routing
    if routing.order:
        return power_spectrum(ir.samples[:1], size)
    if not routing.directions:
        return power_spectrum(ir.samples, size) / len(ir.outputs)
    # BS.1770-4, table 4: speakers beside the listener count for 1.5 dB more.
    azimuths, elevations = angles_of(routing)
    weights = np.where((np.abs(np.abs(azimuths) - 90) <= 30) & (elevations < 30), 1.41, 1)
    return power_spectrum(ir.samples[routing.sounding] * np.sqrt(weights[:, None]), size) / 2


def integrated_lufs(samples: Samples, sample_rate: int) -> float:
    """The gated loudness of mono or stereo audio (BS.1770-4), with a gate that is only relative."""
    hop = sample_rate // 10
    weighted = apply_response(
        samples, sample_rate, lambda hz: np.sqrt(k_weighting(hz)), tail=4 * hop
    )
    power = pooled_power(weighted[:, : max(samples.shape[1], 4 * hop)])
    blocks = np.convolve(
        power[: len(power) // hop * hop].reshape(-1, hop).mean(axis=1), [0.25] * 4, "valid"
    )
    sounding = blocks[blocks >= 1e-6 * blocks.max()]
    return float(power_to_db(sounding[sounding >= sounding.mean() / 10].mean())) - 0.691
