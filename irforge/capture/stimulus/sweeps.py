"""Telling a sweep from other sounds, and when it passes each frequency."""

from dataclasses import dataclass

import numpy as np

from irforge.capture.deconvolution.division import swept_band
from irforge.core.audio import Samples
from irforge.dsp.spectral.fourier import fast_length, power_of, smooth_spectrum

_SHARES = np.linspace(0.002, 0.998, 250)


@dataclass(frozen=True)
class Sweep:
    """It passes each of `cycles` (a frame, rising) so many `frames` after its start.

    For one that rises exponentially, `neper` is the frames in which it does so by a factor of e.
    """

    cycles: Samples
    frames: Samples
    band: tuple[float, float]
    neper: float | None

    @property
    def falls(self) -> bool:
        return bool(self.frames[0] > self.frames[-1])

    def frames_at(self, cycles: Samples) -> Samples:
        frames: Samples = np.interp(cycles, self.cycles, self.frames)
        return frames

    def harmonic_lead(self, order: int) -> float:
        """How many frames ahead of a response its harmonic of this order lands."""
        return self.neper * float(np.log(order)) if self.neper else np.inf


def as_sweep(shot: Samples) -> Sweep | None:
    """None unless its spectrum is smooth and wide, and it takes its time over it."""
    size = fast_length(len(shot))
    power = power_of(np.fft.rfft(shot, size))
    smooth = smooth_spectrum(power)
    low, high = swept_band(smooth)
    bins = np.geomspace(max(low, 1), max(high, 1), 500).astype(int)
    if high < 1.8 * max(low, 8) or np.median(np.abs(power[bins] / smooth[bins] - 1)) > 0.25:
        return None
    # A sweep passes each frequency when its energy so far equals its spectrum's so far.
    falls = treble_comes_first(shot)
    by_time, by_bin = np.cumsum(np.square(shot[::-1] if falls else shot)), np.cumsum(power)
    frames = np.searchsorted(by_time, _SHARES * by_time[-1]).astype(float)
    cycles = np.maximum(np.searchsorted(by_bin, _SHARES * by_bin[-1]), 1) / size
    middle = (_SHARES >= 0.35) & (_SHARES <= 0.9)
    if np.ptp(frames[middle]) < len(shot) / 5:  # A drum's spectrum can be as smooth.
        return None
    band = (max(low, 1) / size, high / size)
    if falls:
        return Sweep(cycles, len(shot) - frames, band, None)
    neper, start = np.polyfit(np.log(cycles[middle]), frames[middle], 1)
    bend = np.abs(frames - neper * np.log(cycles) - start)[middle].max()
    return Sweep(cycles, frames, band, float(neper) if bend < 0.005 * len(shot) else None)


def treble_comes_first(sound: Samples) -> bool:
    def centre(power: Samples) -> float:
        return float(power @ np.arange(len(power)) / (power.sum() or 1))

    return centre(np.square(np.diff(sound))) < centre(np.square(sound))


def sweep_from_inverse(inverse: Samples) -> Samples:
    """The full-scale sweep that an inverse filter undoes.

    The filter is that sweep backwards, and an exponential one's is also tilted by 6 dB an octave.
    """
    size = fast_length(len(inverse) * 5 // 4)
    spectrum = np.fft.rfft(inverse[::-1], size)
    bins, smooth = np.arange(len(spectrum)), smooth_spectrum(power_of(spectrum))
    middle = int(np.searchsorted(so_far := np.cumsum(smooth), so_far[-1] / 2))
    if smooth[middle] > 1.5 * smooth[middle // 2]:
        level = smooth / np.maximum(bins, 1)
        weak = np.flatnonzero(np.r_[True, level[1:middle] < level[middle] / 2])
        spectrum /= np.maximum(bins, max(weak[-1], 1))
    sweep = np.fft.irfft(spectrum, size)[: len(inverse)]
    scaled: Samples = sweep / np.median([abs(part).max() for part in _louder_parts(sweep)])
    return scaled


def _louder_parts(sound: Samples) -> list[Samples]:
    parts = np.array_split(sound, 64)
    loudest = max(part.std() for part in parts)
    return [part for part in parts if part.std() > loudest / 4]
