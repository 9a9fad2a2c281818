"""How unlike each other some IRs are, and which few of them are the most unlike."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import IR, Samples
from irforge.dsp.levels import peak, power_to_db
from irforge.dsp.spatial.routing import centred_response
from irforge.dsp.spectral.fourier import fast_length, frequencies
from irforge.dsp.temporal.cutting import pad

OCTAVES_HZ = 125.0 * 2 ** np.arange(8)

_RANGE_DB = 50
_HOP_SECONDS = 0.005
_EDGES_SECONDS = np.r_[0, np.geomspace(0.04, 16, 28)]


def silhouette(ir: IR, stretches: Samples | float = 1, gains_db: Samples | float = 0) -> Samples:
    """Its level in each octave over log time, in dB below the loudest. A seed hardly changes it.

    With a stretch in time and a gain for each of `OCTAVES_HZ`, it is that of what those would make.
    """
    hop = fast_length(round(_HOP_SECONDS * ir.sample_rate))
    heard = centred_response(ir)[:, : round(_EDGES_SECONDS[-1] * ir.sample_rate)]
    window = np.hanning(2 * hop) / (peak(heard) or 1)
    octaves = np.digitize(frequencies(2 * hop, ir.sample_rate), OCTAVES_HZ / 2**0.5) - 1
    power = sum(
        np.abs(np.fft.rfft(sliding_window_view(channel, 2 * hop)[::hop] * window)) ** 2
        for channel in pad(heard, hop, 2 * hop)
    )
    so_far = np.cumsum(power @ (octaves[:, None] == range(len(OCTAVES_HZ))), axis=0)
    times = (np.arange(len(so_far)) + 0.5) * hop / ir.sample_rate
    by_octave = zip(so_far.T, np.resize(stretches, len(OCTAVES_HZ)), strict=True)
    energies = np.diff([np.interp(_EDGES_SECONDS, by * times, each, 0) for each, by in by_octave])
    levels = power_to_db(energies / np.diff(_EDGES_SECONDS)) + np.reshape(gains_db, (-1, 1))
    floored: Samples = np.maximum(levels - levels.max(), -_RANGE_DB)
    return floored


def distances_db(silhouettes: Sequence[Samples]) -> Samples:
    """Between each two, as the RMS of their difference wherever either is heard."""
    every = np.reshape(silhouettes, (len(silhouettes), -1))
    heard = every > -_RANGE_DB
    rows = [
        ((every - one) ** 2).sum(axis=1) / (heard | own).sum(axis=1)
        for one, own in zip(every, heard, strict=True)
    ]
    distances: Samples = np.sqrt(rows).round(3)  # So that no machine's last bits choose.
    return distances


def least_alike(
    silhouettes: Sequence[Samples], count: int, besides: Sequence[Samples] = ()
) -> list[int]:
    """The indices of those whose nearest pair is furthest apart, from those `besides` too."""
    if len(silhouettes) <= count:
        return list(range(len(silhouettes)))
    apart, total = distances_db([*silhouettes, *besides]), len(silhouettes)
    fixed = list(range(total, len(apart)))

    def furthest_from(chosen: list[int]) -> int:
        nearest = apart[:total, chosen + fixed].min(axis=1, initial=np.inf)
        nearest[chosen] = -1
        return int(nearest.argmax())

    chosen = [int(apart[:total].mean(axis=1).argmax())]
    while len(chosen) < count:
        chosen.append(furthest_from(chosen))
    # The early picks were made without knowing the later ones, so each is made again, twice.
    for _ in range(2 * count):
        chosen = [*chosen[1:], furthest_from(chosen[1:])]
    return sorted(chosen)
