"""Distortion, which an exponential sweep sorts by order ahead of the IR (Farina, 2000)."""

import math

import numpy as np

from irforge.capture.deconvolution.division import lags
from irforge.core.audio import Samples
from irforge.dsp.levels import pooled_power, power_to_db
from irforge.dsp.spectral.fourier import band_means, fast_length, power_spectrum
from irforge.dsp.temporal.cutting import fade

_ORDERS = (2, 3, 4, 5)
_FUNDAMENTALS_HZ = (100, 2000)
_FLOOR = 1e-12


def harmonic_levels(
    response: Samples, onset: int, neper: float, sample_rate: int
) -> dict[int, float]:
    """Each order's level against the fundamental, over tones from 100 Hz to 2 kHz.

    `neper` is the frames in which the sweep rises by a factor of e. An order that does not stand
    clear of what comes just before it is left out.
    """
    hz = np.geomspace(_FUNDAMENTALS_HZ[0], min(_FUNDAMENTALS_HZ[1], sample_rate / 12), 27)
    frames = round(0.75 * neper * math.log((_ORDERS[-1] + 1) / _ORDERS[-1]))
    early = frames // 8
    size = fast_length(max(frames, sample_rate // 2))

    def level(start: int, order: int) -> float:
        piece = fade(
            lags(response, start - early, start - early + frames),
            fade_in=early // 2,
            fade_out=early,
        )
        return float(
            band_means(power_spectrum(piece, size), sample_rate / size, hz * order, 1 / 3).mean()
        )

    # Each window is as long as the others, so each holds the same share of a long tail.
    fundamental, levels = level(onset, 1), {}
    for order in _ORDERS:
        start = onset - round(neper * math.log(order))
        ratio = level(start, order) / (fundamental or np.inf)
        lead_in, first = (
            pooled_power(lags(response, at, at + early)) for at in (start - 2 * early, start)
        )
        if ratio > _FLOOR and first.sum() > 3 * lead_in.sum():
            levels[order] = float(power_to_db(ratio))
    return levels


def overlap_db(levels: dict[int, float], ir: Samples, neper: float) -> float:
    """How much of the harmonics' tails is still to come at the onset, against the IR's energy."""
    power = pooled_power(ir)
    shares = (
        10 ** (db / 10) * power[round(neper * math.log(order)) :].sum() / power.sum()
        for order, db in levels.items()
    )
    return float(power_to_db(sum(shares)))
