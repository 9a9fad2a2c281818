"""Separate echoes, and how soon they merge into a diffuse field."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples
from irforge.dsp.levels import pooled_power, power_to_db
from irforge.dsp.temporal.cutting import fix_length

_MOST_ECHOES = 100
_FLOOR = 1e-6
_PROMINENCE = 50  # 17 dB. Gaussian noise gets there about once in 10¹² frames.
_SURROUND_MS = 10
_DENSITY_SECONDS = 0.02


@dataclass(frozen=True)
class Echo:
    """Its time in the file, its energy against the strongest echo's, and its polarity."""

    seconds: float
    level_db: float
    sign: int


def find_echoes(samples: Samples, sample_rate: int) -> tuple[Echo, ...]:
    """The peaks that stand clear of the 10 ms on each side, the direct sound included."""
    block = max(1, round(sample_rate / 1000))
    power = pooled_power(samples)
    blocks = fix_length(power[None], -(-len(power) // block) * block).reshape(-1, block)
    peaks, means = blocks.max(axis=1), blocks.mean(axis=1)

    def around(values: Samples, reach: int) -> Samples:
        return sliding_window_view(np.pad(values, reach), 2 * reach + 1)

    near = around(means, _SURROUND_MS)
    surround = np.maximum(
        near[:, : _SURROUND_MS - 1].mean(axis=1), near[:, 2 - _SURROUND_MS :].mean(axis=1)
    )
    is_top = around(peaks, 2).argmax(axis=1) == 2
    found = np.flatnonzero(
        is_top & (peaks > _PROMINENCE * surround) & (peaks > _FLOOR * peaks.max())
    )
    frames = found * block + blocks[found].argmax(axis=1)
    # Energy, not height: an echo that falls between two frames has a lower peak.
    energies = np.array([power[max(0, at - block) : at + block + 1].sum() for at in frames])
    return tuple(
        Echo(
            seconds=float(frames[index] / sample_rate),
            level_db=float(power_to_db(energies[index] / energies.max())),
            sign=int(np.sign(max(samples[:, frames[index]], key=abs))),
        )
        for index in sorted(np.argsort(-energies)[:_MOST_ECHOES])
    )


def echo_density(samples: Samples, sample_rate: int) -> tuple[float | None, float | None]:
    """The median of `density_profile`, and when that first nears 1."""
    if not len(profile := density_profile(samples, sample_rate)):
        return None, None
    density, dense = float(np.median(profile)), np.flatnonzero(profile >= 0.9)
    mixes = density > 0.7 and len(dense)
    return density, float((dense[0] + 0.5) * _window(sample_rate) / sample_rate) if mixes else None


def density_profile(samples: Samples, sample_rate: int) -> Samples:
    """The normalised echo density (Abel and Huang, 2006) of each 20 ms. Empty if under 40 ms.

    It is the share of frames beyond one standard deviation, over that share in Gaussian noise.
    """
    size = _window(sample_rate)
    if samples.shape[1] < 2 * size:
        return np.empty(0)
    profiles = []
    for channel in samples[samples.any(axis=1)]:
        squares = np.square(channel[: len(channel) // size * size]).reshape(-1, size)
        mean = squares.mean(axis=1, keepdims=True)
        # Between bare echoes there is only rounding error, which is dense but is not a field.
        profiles.append((squares > np.maximum(mean, 1e-7 * mean.max())).mean(axis=1))
    profile: Samples = np.mean(profiles, axis=0) / math.erfc(0.5**0.5)
    return profile


def _window(sample_rate: int) -> int:
    return max(8, round(_DENSITY_SECONDS * sample_rate))
