"""FFT sizes, and filtering by way of the FFT."""

from collections.abc import Callable, Iterator

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.padding import fix_length

TransferFunction = Callable[[Samples], Spectrum | Samples]


def fast_length(least: int) -> int:
    """The next product of 2s, 3s and 5s.

    It shapes the sound of some generators, so it cannot be left to scipy, whose choice may change.
    """
    best = 1 << (least - 1).bit_length()
    fives = 1
    while fives < best:
        odd = fives
        while odd < best:
            best = min(best, odd << (-(-least // odd) - 1).bit_length())
            odd *= 3
        fives *= 5
    return best


def frequencies(size: int, sample_rate: int) -> Samples:
    return np.arange(size // 2 + 1) * (sample_rate / size)


def power_spectrum(samples: Samples, size: int) -> Samples:
    """|FFT|², summed over the channels."""
    power = np.zeros(size // 2 + 1)
    for pair in _spectra_in_pairs(samples, size):
        for spectrum in pair:
            power += spectrum.real**2 + spectrum.imag**2
    return power


def filtered(
    samples: Samples, sample_rate: int, response: TransferFunction, *, tail: int
) -> Samples:
    """Apply a frequency response whose ringing is over within `tail` frames, which are kept."""
    frames = samples.shape[1] + tail
    size = fast_length(frames)
    return _multiplied(samples, response(frequencies(size, sample_rate)), size, frames)


def convolved(samples: Samples, kernel: Samples) -> Samples:
    """Every channel convolved in full with one 1-D kernel."""
    frames = samples.shape[1] + len(kernel) - 1
    size = fast_length(frames)
    return _multiplied(samples, np.fft.rfft(kernel, size), size, frames)


def _multiplied(samples: Samples, gains: Spectrum | Samples, size: int, frames: int) -> Samples:
    result = np.empty((len(samples), frames))
    for rows, pair in zip(_pairs(result), _spectra_in_pairs(samples, size), strict=True):
        rows[:] = np.fft.irfft(np.multiply(pair, gains, out=pair), size)[:, :frames]
    return result


def _pairs(samples: Samples) -> list[Samples]:
    return [samples[first : first + 2] for first in range(0, len(samples), 2)]


def _spectra_in_pairs(samples: Samples, size: int) -> Iterator[Spectrum]:
    """numpy does two padded rows for little more than the cost of one. More only take memory."""
    return (
        np.fft.rfft(fix_length(pair, size).astype(float, copy=False)) for pair in _pairs(samples)
    )


def minimum_phase_kernel(magnitude: Samples) -> Samples:
    """The causal filter with this magnitude (DC to Nyquist) that is over soonest, by cepstrum."""
    cepstrum = np.fft.irfft(np.log(magnitude))
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    kernel: Samples = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))
    return kernel
