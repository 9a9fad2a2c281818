"""Decibels, energies and envelopes."""

import numpy as np
from numpy.typing import ArrayLike

from irforge.core.audio import Samples

FLOOR_DB = -300.0
# Just under full scale, so that no format and no converter clips it.
CEILING = 0.99


def db_to_gain(db: float) -> float:
    return float(10 ** (db / 20))


def gain_to_db(gain: float) -> float:
    return float(power_to_db(gain * gain))


def power_to_db(power: ArrayLike) -> Samples:
    return 10 * np.log10(np.maximum(power, 10 ** (FLOOR_DB / 10)))


def peak(samples: Samples) -> float:
    return float(max(samples.max(initial=0), -samples.min(initial=0)))


def energy(samples: Samples) -> float:
    return float(pooled_power(samples).sum())


def matching_gains(samples: Samples, reference: Samples) -> Samples:
    """The gain, as a column, that gives each channel the energy it has in `reference`."""
    have, want = (
        np.einsum("cf,cf->c", each, each, dtype=float)[:, None] for each in (samples, reference)
    )
    gains: Samples = np.sqrt(np.divide(want, have, out=np.zeros_like(want), where=have > 0))
    return gains


def pooled_power(samples: Samples) -> Samples:
    """The energy in each frame, summed over the channels."""
    power: Samples = np.einsum("cf,cf->f", samples, samples)
    return power


def remaining_energy(power: Samples) -> Samples:
    """Energy still to come at each frame (Schroeder integration)."""
    return np.cumsum(power[::-1])[::-1]


def envelope_db(samples: Samples, points: int) -> Samples:
    """Mean power in each of `points` equal stretches, in dB below the loudest of them."""
    power = pooled_power(samples)
    edges = np.linspace(0, len(power), min(points, len(power)) + 1).astype(int)
    means = np.add.reduceat(power, edges[:-1]) / np.diff(edges)
    return power_to_db(means / (means.max() or 1))
