"""The network that reads a room's figures from a passage's cues. `training` makes its weights."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from irforge.core.audio import Samples
from irforge.speech.cues import Cues, find_cues
from irforge.speech.figures import ROOM_FIGURES

Weights = Mapping[str, Samples]

FIGURES = (*ROOM_FIGURES, "snr_db")  # The last is how far the voice is over the noise.
WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
HEADS = 2  # Of attention: each weighs the falls in its own way.

_FURTHEST_CUE = 6.0  # In standard deviations of those that it was trained on.


class Reading(NamedTuple):
    """Of one passage. An error is spread as a Laplace distribution, and `spreads` is its mean."""

    values: dict[str, float]
    spreads: dict[str, float]
    speech_odds: float  # Their logarithm: over 0, it is more likely speech than not.


def read_passage(samples: Samples) -> Reading:
    """Of one channel at `traces.RATE`."""
    weights = _own_weights()
    cues = standardise(Cues(*(each[None] for each in find_cues(samples))), weights)
    values, log_spreads, odds = (each[0] for each in forward(weights, cues, np))
    scale = weights["figures.scale"]
    return Reading(
        dict(zip(FIGURES, (values * scale + weights["figures.mean"]).tolist(), strict=True)),
        dict(zip(FIGURES, (np.exp(log_spreads) * scale).tolist(), strict=True)),
        float(odds),
    )


def standardise(cues: Cues, weights: Weights) -> Cues:
    """With a mean of 0 and a standard deviation of 1 over the training takes."""
    scores = (
        (each - weights[f"{name}.mean"]) / weights[f"{name}.scale"]
        for name, each in cues._asdict().items()
    )
    return Cues(*(each.clip(-_FURTHEST_CUE, _FURTHEST_CUE) for each in scores))


def forward(weights: Weights, cues: Cues, xp: Any) -> tuple[Samples, Samples, Samples]:
    """Standardised figures, the logarithms of their spreads and the odds of speech, by passage.

    `xp` is numpy, or the stand-in for it by which training finds the gradient.
    """

    def linear(name: str, inputs: Samples) -> Any:
        flat = xp.dot(inputs.reshape(-1, inputs.shape[-1]), weights[name]) + weights[f"{name}.bias"]
        return flat.reshape(*inputs.shape[:-1], -1)

    def layer(name: str, inputs: Samples) -> Any:
        sums = linear(name, inputs)
        return sums * (sums > 0)

    passages, bands = cues.bands.shape[:2]
    falls = layer("fall_2", layer("fall_1", cues.falls))
    attention = xp.exp(5 * xp.tanh(linear("attention", falls) / 5))
    attention = attention / attention.sum(axis=2, keepdims=True)
    pooled = xp.matmul(xp.swapaxes(attention, 2, 3), falls).reshape(passages, bands, -1)
    by_band = layer("band_2", xp.concatenate([pooled, layer("band_1", cues.bands)], axis=2))
    joined = xp.concatenate([by_band.reshape(passages, -1), layer("whole_1", cues.whole)], axis=1)
    room = layer("room_1", joined)
    outputs = linear("outputs", room + layer("room_2", room))
    return outputs[:, : len(FIGURES)], outputs[:, len(FIGURES) : -1], outputs[:, -1]


def load_weights(path: Path) -> Weights:
    """Arrays alone: a file that holds a pickle is refused."""
    with np.load(path, allow_pickle=False) as stored:
        return {name: stored[name].astype(np.float32) for name in stored.files}


@cache
def _own_weights() -> Weights:
    return load_weights(WEIGHTS_FILE)
