"""What reaches two ears from a direction: a model of a head, or a measured one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from irforge.core.audio import Samples, Spectrum

_RADIUS_SECONDS = 0.0875 / 343  # The time that sound takes over an average head's radius.
_TAPS, _LEAD = 256, 48
_PINNA_ECHO = 0.6
_PINNA_HZ = 4000.0  # Longer waves pass around it.
_NOTCH_HZ = ((-45, 0, 45, 90), (6000, 8000, 11_000, 14_000))  # By elevation.
_BEHIND_DB = ((500, 1100, 2000, 4000, 12_000), (0, 4, -1, -6, -8))  # Against ahead, by frequency.


class Head(Protocol):
    @property
    def sample_rate(self) -> int: ...

    def responses(self, directions: Samples) -> Samples:
        """As `(directions, 2, frames)`, the left ear first, for rows of `unit_vectors`."""

    def gap_degrees(self, directions: Samples) -> float:
        """The furthest that any of these is from a direction that it knows."""


def unit_vectors(azimuths: Samples, elevations: Samples) -> Samples:
    """Rows of ahead, left and up, for angles in degrees to the left and up."""
    left, up = np.radians(np.broadcast_arrays(azimuths, elevations))
    return np.stack([np.cos(left) * np.cos(up), np.sin(left) * np.cos(up), np.sin(up)], axis=1)


def angles_from(directions: Samples) -> tuple[Samples, Samples]:
    ahead, left, up = directions.T
    return np.degrees(np.arctan2(left, ahead)), np.degrees(np.arctan2(up, np.hypot(ahead, left)))


def all_around(count: int = 400) -> Samples:
    """Directions that cover the sphere evenly (a Fibonacci lattice)."""
    steps = np.arange(count) + 0.5
    return unit_vectors(180 * (1 + 5**0.5) * steps, np.degrees(np.arcsin(1 - 2 * steps / count)))


@dataclass(frozen=True, eq=False)
class MeasuredHead:
    """Each direction gets the nearest that was measured."""

    directions: Samples
    measured: Samples
    sample_rate: int

    def responses(self, directions: Samples) -> Samples:
        nearest: Samples = self.measured[(directions @ self.directions.T).argmax(axis=1)]
        return nearest

    def gap_degrees(self, directions: Samples) -> float:
        cosine = (directions @ self.directions.T).max(axis=1).min()
        return float(np.degrees(np.arccos(np.clip(cosine, -1, 1))))


class ModelHead:
    """A sphere's delay and shadow (Brown and Duda, 1998), and a pinna that faces forwards.

    Over all directions together it is flat, so it leaves a reverb's tone as it was.
    """

    sample_rate = 48_000

    def responses(self, directions: Samples) -> Samples:
        diffuse = np.sqrt(np.mean(np.abs(self._spectra(all_around())) ** 2, axis=(0, 1)))
        # A delay of part of a frame would ring on at Nyquist.
        top = np.interp(np.linspace(0, 1, len(diffuse)), (0.85, 1), (1, 0))
        return np.fft.irfft(self._spectra(directions) * top / diffuse)

    def gap_degrees(self, directions: Samples) -> float:
        return 0.0

    def _spectra(self, directions: Samples) -> Spectrum:
        hz = np.fft.rfftfreq(_TAPS, 1 / self.sample_rate)
        s = 2j * np.pi * hz
        # From each ear's axis, as (directions, ears, 1).
        angle = np.arccos(np.clip(np.outer(directions[:, 1], (1, -1)), -1, 1))[:, :, None]
        treble = 1.05 + 0.95 * np.cos(angle * 180 / 150)
        shadow = (1 + treble * s * _RADIUS_SECONDS / 2) / (1 + s * _RADIUS_SECONDS / 2)
        around = np.where(angle < np.pi / 2, -np.cos(angle), angle - np.pi / 2)
        delay = np.exp(-s * (around * _RADIUS_SECONDS + _LEAD / self.sample_rate))

        behind = (1 - directions[:, 0, None, None]) / 2
        notch_hz = np.interp(angles_from(directions)[1], *_NOTCH_HZ)[:, None, None]
        echo = _PINNA_ECHO * (1 - behind) * hz**2 / (hz**2 + _PINNA_HZ**2)
        pinna = 1 + echo * np.exp(-s / (2 * notch_hz))
        flap = 10 ** (behind * np.interp(hz, *_BEHIND_DB) / 20)
        spectra: Spectrum = shadow * delay * pinna * flap
        return spectra
