"""Spherical harmonics to third order, as AmbiX has them (ACN, SN3D), and the other conventions."""

from functools import cache
from typing import Literal

import numpy as np

from irforge.core.audio import Samples
from irforge.core.channels import FUMA_ORDER
from irforge.core.layouts import AMBISONICS

Convention = Literal["ambix", "n3d", "fuma"]

# FuMa's order (W X Y Z R S T U V K L M N O P Q) as ACN numbers, and its gains against SN3D.
_FUMA_ORDER = [AMBISONICS[16].channel_names.index(letter) for letter in FUMA_ORDER]
_FUMA_GAINS = np.sqrt([1 / 2, 1, 1, 1, 1, *[4 / 3] * 4, 1, *np.repeat([45 / 32, 9 / 5, 8 / 5], 2)])


def harmonics(azimuths: Samples, elevations: Samples, order: int) -> Samples:
    """The gain of each channel for plane waves from these angles, in degrees: left, and up."""
    left, up = np.radians(np.broadcast_arrays(azimuths, elevations))
    x, y, z = np.cos(left) * np.cos(up), np.sin(left) * np.cos(up), np.sin(up)
    r3, r15, r38, r58 = np.sqrt([3, 15, 3 / 8, 5 / 8])
    rows = [
        *(np.ones_like(x), y, z, x),
        *(r3 * x * y, r3 * y * z, (3 * z * z - 1) / 2, r3 * x * z, r3 / 2 * (x * x - y * y)),
        *(r58 * y * (3 * x * x - y * y), r15 * x * y * z, r38 * y * (5 * z * z - 1)),
        z * (5 * z * z - 3) / 2,
        *(r38 * x * (5 * z * z - 1), r15 / 2 * z * (x * x - y * y), r58 * x * (x * x - 3 * y * y)),
    ]
    return np.array(rows[: (order + 1) ** 2])


def degrees_of(channels: int) -> Samples:
    """Each channel's own order."""
    return np.floor(np.sqrt(np.arange(channels)))


def diffuse_shares(channels: int) -> Samples:
    """Each channel's energy in a diffuse field, against W's."""
    return 1 / (2 * degrees_of(channels) + 1)


def beams(azimuths: Samples, elevations: Samples, order: int) -> Samples:
    """As `(beams, channels)`: microphones with a gain of 1 on their axis, and no rear lobes."""
    weights = {1: (1, 1), 2: (1, 1.5, 0.5), 3: (1, 1.8, 1, 0.2)}[order]
    by_channel = np.array(weights)[degrees_of((order + 1) ** 2).astype(int)] / sum(weights)
    aimed: Samples = harmonics(azimuths, elevations, order).T * by_channel
    return aimed


@cache
def left_less_right(order: int) -> Samples:
    """The matrix that keeps what comes from the left, and inverts what comes from the right."""
    heights, weights = np.polynomial.legendre.leggauss(16)
    azimuths, elevations = np.meshgrid(np.arange(0.5, 360), np.degrees(np.arcsin(heights)))
    gains = harmonics(azimuths, elevations, order)
    sides = np.sign(180 - azimuths) * weights[:, None] / (2 * 360)
    matrix: Samples = np.einsum("iab,jab,ab->ij", gains, gains, sides) / diffuse_shares(len(gains))
    return np.where(np.abs(matrix) > 1e-9, matrix, 0)


def from_convention(samples: Samples, convention: Convention) -> Samples:
    """As AmbiX."""
    count = len(samples)
    if convention == "fuma":
        return (samples / _FUMA_GAINS[:count, None])[np.argsort(_FUMA_ORDER[:count])]
    return samples * np.sqrt(diffuse_shares(count))[:, None] if convention == "n3d" else samples


def to_fuma(samples: Samples) -> Samples:
    fuma: Samples = samples[_FUMA_ORDER[: len(samples)]] * _FUMA_GAINS[: len(samples), None]
    return fuma
