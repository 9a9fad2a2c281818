"""Power spectra, averaged in bands."""

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.levels import pooled_power


def power_of(spectrum: Spectrum) -> Samples:
    """Summed over the channels, if there are several."""
    rows = np.atleast_2d(spectrum)
    power: Samples = pooled_power(rows.real) + pooled_power(rows.imag)
    return power


def smoothed(power: Samples, octaves: float = 1 / 12) -> Samples:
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
