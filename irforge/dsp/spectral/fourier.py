"""FFT sizes, power spectra, and filtering by way of the FFT."""

from collections.abc import Callable

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.levels import pooled_power
from irforge.dsp.temporal.cutting import fix_length
from irforge.runtime.threads import in_parallel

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


def apply_response(
    samples: Samples, sample_rate: int, response: TransferFunction, *, tail: int
) -> Samples:
    """Apply a frequency response whose ringing is over within `tail` frames, which are kept."""
    frames = samples.shape[1] + tail
    size = fast_length(frames)
    return _multiply_spectrum(samples, response(frequencies(size, sample_rate)), size, frames)


def convolve_kernel(samples: Samples, kernel: Samples) -> Samples:
    """Every channel convolved in full with one 1-D kernel."""
    frames, ring = samples.shape[1] + len(kernel) - 1, len(kernel) - 1
    size = max(_BLOCK_SIZE, fast_length(4 * len(kernel)))
    if frames < 2 * size:
        size = fast_length(frames)
        return _multiply_spectrum(samples, np.fft.rfft(kernel, size), size, frames)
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


def _multiply_spectrum(
    samples: Samples, gains: Spectrum | Samples, size: int, frames: int
) -> Samples:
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


def power_of(spectrum: Spectrum) -> Samples:
    """Summed over the channels, if there are several."""
    rows = np.atleast_2d(spectrum)
    power: Samples = pooled_power(rows.real) + pooled_power(rows.imag)
    return power


def smooth_spectrum(power: Samples, octaves: float = 1 / 12) -> Samples:
    """Each bin as the mean of the band around it."""
    grid = np.geomspace(1, len(power) - 1, round(2 * np.log2(len(power)) / octaves))
    means = np.maximum(band_means(power, 1, grid, octaves, 4), 1e-30 * power.max() + 1e-300)
    spread: Samples = np.exp(np.interp(np.arange(len(power)), grid, np.log(means)))
    return spread


def band_means(
    power: Samples, spacing_hz: float, hz: Samples, octaves: float, narrowest_hz: float = 0
) -> Samples:
    """The mean of a spectrum's bins in a band around each of `hz`."""
    reach = np.maximum(hz * np.sinh(octaves / 2 * np.log(2)), narrowest_hz / 2)
    # Bin k covers k - 1/2 to k + 1/2, and those at a band's edges count in part.
    lows = np.clip((hz - reach) / spacing_hz + 0.5, 0, len(power) - 1)
    highs = np.clip((hz + reach) / spacing_hz + 0.5, lows + 1e-3, len(power) - 1e-3)
    sums = [
        power[int(low) : int(high)].sum()
        - power[int(low)] * (low % 1)
        + power[int(high)] * (high % 1)
        for low, high in zip(lows, highs, strict=True)
    ]
    means: Samples = np.array(sums) / (highs - lows)
    return means
