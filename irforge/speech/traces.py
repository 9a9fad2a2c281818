"""A passage over time: four traces for each octave, and the fine structure of its spectrum."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples

RATE = 16_000
OCTAVES_HZ = (125, 250, 500, 1000, 2000, 4000)
VOICE_HZ = (350, 2800)  # Where a voice stands furthest over hum, rumble and hiss.
HOP = 160  # 10 ms

_WINDOW = np.hanning(512).astype(np.float32)
# The first bin of each third of an octave, and the end of the last.
_THIRDS = np.array([3, 4, 5, 6, 7, 9, 12, 14, 18, 23, 29, 36, 46, 57, 72, 91, 114, 144, 181])
_FLOOR = 1e-8  # Of the mean power.
_FLUX_HOPS = 3
_PITCH_BINS = slice(4, 100)  # Up to 3 kHz, where partials stand apart.


@dataclass(frozen=True)
class Traces:
    """Each is `(bands, hops)`. The bands are the octaves, and then all but the lowest together."""

    power_db: Samples
    mean_db: Samples  # Of the bins' levels. It shows the room between a voice's harmonics.
    steadiness: Samples  # Of each bin's frequency. Reflections blur it.
    flux_db: Samples  # How far the bins' levels move.
    partials: Samples  # By bin, not band: the levels without their envelope, of length 1 each hop.


def trace_passage(samples: Samples) -> Traces:
    """Of one channel at `RATE`. Its level and its tone do not count."""
    frames = sliding_window_view(samples.astype(np.float32), len(_WINDOW))[::HOP]
    spectra = np.ascontiguousarray(np.fft.rfft(frames * _WINDOW)[:, : _THIRDS[-1]].T)
    power = spectra.real**2 + spectra.imag**2
    power += _FLOOR * power.mean()
    levels = 10 * np.log10(power)

    phases = spectra / (np.abs(spectra) + np.float32(1e-30))
    advance = phases[:, 1:] * phases[:, :-1].conj()
    steadiness = (advance[:, 1:] * advance[:, :-1].conj()).real
    flux = np.abs(levels[:, _FLUX_HOPS:] - levels[:, :-_FLUX_HOPS])

    third_power, third_db = _by_third(power), _by_third(levels)
    return Traces(
        power_db=10 * np.log10(_by_octave(third_power / third_power.mean(axis=1, keepdims=True))),
        mean_db=_by_octave(third_db - np.percentile(third_db, 90, axis=1, keepdims=True)),
        steadiness=np.pad(_by_octave(_by_third(steadiness)), ((0, 0), (1, 1)), "edge"),
        flux_db=np.pad(_by_octave(_by_third(flux)), ((0, 0), (2, 1)), "edge"),
        partials=_partials(levels[_PITCH_BINS]),
    )


def _by_third(bins: Samples) -> Samples:
    return np.stack([part.mean(axis=0) for part in np.split(bins, _THIRDS[:-1])[1:]])


def _by_octave(thirds: Samples) -> Samples:
    octaves = thirds.reshape(len(OCTAVES_HZ), 3, -1).mean(axis=1)
    return np.vstack([octaves, octaves[1:].mean(axis=0)])


def _partials(levels: Samples) -> Samples:
    ripple = levels[2:-2] - (levels[:-4] + levels[4:]) / 2
    partials: Samples = ripple / (np.linalg.norm(ripple, axis=0) + 1e-6)
    return partials
