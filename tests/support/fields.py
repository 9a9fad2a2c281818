"""Surround and ambisonics, worked out apart from irforge."""

import math

import numpy as np
import scipy.signal
import scipy.special

from support.measure import RATE, db

SPEAKERS = {
    "quad": "L R Ls Rs",
    "5.0": "L R C Ls Rs",
    "5.1": "L R C LFE Ls Rs",
    "7.1": "L R C LFE Lb Rb Ls Rs",
    "7.1.4": "L R C LFE Lb Rb Ls Rs Ltf Rtf Ltb Rtb",
}
LAYOUTS = [*SPEAKERS, "ambisonic-1", "ambisonic-2", "ambisonic-3"]


def plane_wave(azimuth, elevation, order=3):
    """AmbiX gains, from the Legendre functions."""
    left, up, gains = math.radians(azimuth), math.radians(elevation), []
    for n in range(order + 1):
        for m in range(-n, n + 1):
            norm = math.sqrt(
                (2 - (m == 0)) * math.factorial(n - abs(m)) / math.factorial(n + abs(m))
            )
            legendre = (-1) ** m * scipy.special.lpmv(abs(m), n, math.sin(up))
            gains.append(norm * legendre * (math.cos(m * left) if m >= 0 else math.sin(-m * left)))
    return np.array(gains)[:, None]


def direction(samples):
    """Of the intensity, as a unit vector."""
    vector = samples[[3, 1, 2]] @ samples[0]
    return vector / np.linalg.norm(vector)


def degrees_between(first, second):
    return math.degrees(math.acos(min(1, direction(first) @ direction(second))))


def above_500_hz(samples):
    return scipy.signal.sosfilt(scipy.signal.butter(4, 500, "high", fs=RATE, output="sos"), samples)


def order_levels_db(samples):
    """Each order against W. They are equal in a diffuse field, and for a plane wave."""
    energies = np.square(samples).sum(axis=1)
    orders = range(1, math.isqrt(len(samples)))
    return np.array([db(energies[n * n : (n + 1) ** 2].sum() / energies[0]) for n in orders])


def worst_correlation(samples):
    return abs(np.corrcoef(above_500_hz(samples)) - np.eye(len(samples))).max()
