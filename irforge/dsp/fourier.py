"""FFT sizes, and filtering by way of the FFT."""

from collections.abc import Callable

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.core.parallel import in_parallel
from irforge.dsp.padding import fix_length
from irforge.dsp.spectra import power_of

TransferFunction = Callable[[Samples], Spectrum | Samples]

_BLOCK_SIZE = 1 << 16
_THREADED_SIZE, _PAIRED_SIZE = 100_000, 500_000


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


def spectrum_of(samples: Samples, size: int) -> Spectrum:
    """Each channel's FFT, of this size."""
    spectra = np.empty((len(samples), size // 2 + 1), complex)

    def transform(rows: slice) -> None:
        given = samples[rows] if samples.shape[1] == size else fix_length(samples[rows], size)
        np.fft.rfft(given.astype(float, copy=False), out=spectra[rows])

    _by_rows(transform, len(samples), size)
    return spectra


def samples_of(spectra: Spectrum, size: int, frames: int) -> Samples:
    """The inverse, cut to `frames`."""
    samples = np.empty((len(spectra), size))
    _by_rows(lambda rows: np.fft.irfft(spectra[rows], size, out=samples[rows]), len(spectra), size)
    return samples[:, :frames]


def _by_rows(transform: Callable[[slice], object], count: int, size: int) -> None:
    """numpy does two rows for little more than the cost of one, while they fit in the cache."""
    if size < _THREADED_SIZE:
        transform(slice(None))
        return
    together = 1 if count == 2 or size > _PAIRED_SIZE else 2
    in_parallel(transform, (slice(row, row + together) for row in range(0, count, together)))


def power_spectrum(samples: Samples, size: int) -> Samples:
    """|FFT|², summed over the channels."""
    first, *others = _in_fours(samples)
    power = power_of(spectrum_of(first, size))
    for rows in others:
        power += power_of(spectrum_of(rows, size))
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
    frames, ring = samples.shape[1] + len(kernel) - 1, len(kernel) - 1
    size = max(_BLOCK_SIZE, fast_length(4 * len(kernel)))
    if frames < 2 * size:
        size = fast_length(frames)
        return _multiplied(samples, np.fft.rfft(kernel, size), size, frames)
    # Overlap-add, in transforms that fit in the processor's cache.
    hop, gains = size - ring, np.fft.rfft(kernel, size)
    result = np.empty((len(samples), frames))

    def convolve(channel: int) -> None:
        blocks = fix_length(samples[channel, None], -(-frames // hop) * hop).reshape(-1, hop)
        spectra = np.fft.rfft(fix_length(blocks, size))
        wet = np.fft.irfft(np.multiply(spectra, gains, out=spectra), size)
        wet[1:, :ring] += wet[:-1, hop:]
        result[channel] = wet[:, :hop].ravel()[:frames]

    in_parallel(convolve, range(len(samples)))
    return result


def _multiplied(samples: Samples, gains: Spectrum | Samples, size: int, frames: int) -> Samples:
    result = np.empty((len(samples), frames))
    for given, rows in zip(_in_fours(samples), _in_fours(result), strict=True):
        spectra = spectrum_of(given, size)
        rows[:] = samples_of(np.multiply(spectra, gains, out=spectra), size, frames)
    return result


def _in_fours(samples: Samples) -> list[Samples]:
    """More channels at once would only take memory."""
    return [samples[first : first + 4] for first in range(0, len(samples), 4)]


def minimum_phase_kernel(magnitude: Samples) -> Samples:
    """The causal filter with this magnitude (DC to Nyquist) that is over soonest, by cepstrum."""
    cepstrum = np.fft.irfft(np.log(magnitude))
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    kernel: Samples = np.fft.irfft(np.exp(np.fft.rfft(cepstrum)))
    return kernel
