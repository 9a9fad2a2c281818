"""How unlike IRs sound, in just-noticeable differences (JNDs), and which few differ most."""

import math
from collections.abc import Sequence

import numpy as np

from irforge.analysis.signature import FALLS_DB, OCTAVES_HZ, Signature
from irforge.core.audio import Samples

# One JND of each, from ISO 3382-1, table A.1. That has none for density, so this one is our own.
_DECAY_RATIO = 1.05
_LEVEL_DB = 1.0
_CLARITY_DB = 1.0
_CORRELATION = 0.075
_DENSITY = 0.1

_SHORTEST_DECAY_SECONDS = 0.2  # Under it, a decay is heard as colour, which the tone has.
_PARTS = np.cumsum([len(FALLS_DB) * len(OCTAVES_HZ), len(OCTAVES_HZ)])


def in_jnds(signature: Signature) -> Samples:
    """Its numbers in a row, each on a scale whose unit is just noticeable."""
    decays = np.log(np.hypot(signature.decay_seconds.ravel(), _SHORTEST_DECAY_SECONDS))
    row: Samples = np.r_[
        decays / math.log(_DECAY_RATIO),
        signature.tone_db / _LEVEL_DB,
        signature.clarity_db / _CLARITY_DB,
        signature.density / _DENSITY,
        signature.correlation / _CORRELATION,
    ]
    return row


def distances(one: Samples, others: Samples) -> Samples:
    """From one row of `in_jnds` to each of the others, over the numbers that both have.

    Decay and tone count by their mean over the octaves, so 5% more decay throughout is 1. The five
    parts then add as the sides of a right angle do.
    """
    decay, tone, rest = np.split(others - one, _PARTS, axis=1)
    tone = tone - _mean_of_known(tone)  # A difference in level is none in tone.
    parts = np.hstack([_mean_of_known(np.abs(decay)), _mean_of_known(np.abs(tone)), rest])
    apart: Samples = np.sqrt(np.nansum(parts**2, axis=1))
    return apart.round(2)  # So that no machine's last bits choose.


def distance(one: Signature, other: Signature) -> float:
    return float(distances(in_jnds(one), in_jnds(other)[None])[0])


def _mean_of_known(rows: Samples) -> Samples:
    counts = np.maximum(np.isfinite(rows).sum(axis=1, keepdims=True), 1)
    means: Samples = np.nansum(rows, axis=1, keepdims=True) / counts
    return means


def least_alike(
    signatures: Sequence[Signature], count: int, besides: Sequence[Signature] = ()
) -> list[int]:
    """The indices of those whose nearest pair is furthest apart, from those `besides` too."""
    if len(signatures) <= count:
        return list(range(len(signatures)))
    rows, total = np.array([in_jnds(each) for each in (*signatures, *besides)]), len(signatures)
    apart = np.array([distances(row, rows) for row in rows])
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
