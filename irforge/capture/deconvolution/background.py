"""The steady noise under a take, which the take itself shows between and beside its sounds."""

import numpy as np

from irforge.core.audio import Samples

BLOCK = 2048
CYCLES = np.fft.rfftfreq(BLOCK)

_MOST_BLOCKS = 160
_QUANTILE = 0.1


def spectral_density(blocks: Samples) -> Samples:
    """At each of `CYCLES`, scaled so that the mean over them is the power of a frame."""
    window = np.hanning(blocks.shape[-1] + 2)[1:-1]
    spectra = np.fft.rfft(blocks * window, BLOCK)
    density: Samples = (spectra.real**2 + spectra.imag**2) / (window @ window)
    return density


def mean_density(samples: Samples) -> Samples:
    """Over all of the channels and all of the time."""
    frames = min(BLOCK, samples.shape[1])
    blocks = samples[:, : samples.shape[1] // frames * frames].reshape(-1, frames)
    density: Samples = spectral_density(blocks).mean(axis=0)
    return density


def noise_density(recorded: Samples) -> Samples:
    """For each channel. A sweep is in one band at a time, so a take need have no silence."""
    frames = min(BLOCK, recorded.shape[1])
    count = min(_MOST_BLOCKS, recorded.shape[1] // frames)
    starts = np.linspace(0, recorded.shape[1] - frames, count).astype(int)
    blocks = recorded[:, starts[:, None] + np.arange(frames)]
    is_live = np.ptp(blocks, axis=2).any(axis=0)  # Digital silence is padding.
    cells = spectral_density(blocks[:, is_live] if is_live.any() else blocks)
    # The power of noise in a bin is spread exponentially, which gives its mean from a quantile.
    rough = np.quantile(cells, _QUANTILE, axis=1, keepdims=True) / -np.log1p(-_QUANTILE)
    is_noise = cells <= 5 * rough
    density: Samples = (cells * is_noise).sum(axis=1) / is_noise.sum(axis=1)
    return density
