"""Fits the network's weights to the examples, by AdamW on the Laplace likelihood."""

from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd import grad
from autograd.tracer import getval
from numpy.random import Generator

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.speech.cues import Cues
from irforge.speech.network import FIGURES, HEADS, forward, standardise
from training.examples import Examples

_FALL, _BAND, _WHOLE, _ROOM = 64, 48, 48, 128  # Units in a layer.
_BATCH = 32
_RATE, _WEIGHT_DECAY = 3e-3, 0.05
_WARM_UP = 0.03  # Of the steps.
_MOMENTS = (0.9, 0.99)
_JITTER = 0.15  # Noise on the cues, in standard deviations. Without it, takes are learned by heart.
_COUNTED = np.array([3 if name == "log_t30" else 1 for name in FIGURES], np.float32)
_SAMPLE = 2000  # Examples from which the cues' scales are taken.


def fit(examples: Examples, epochs: int, seed: int) -> dict[str, Samples]:
    """All that `network.read_passage` needs."""
    random, scales = np.random.default_rng(seed), _scales(examples)
    figures = (examples.figures - scales["figures.mean"]) / scales["figures.scale"]
    weights = _first_weights(random, examples.cues)
    jitter = _JITTER * random.standard_normal(4 * _BATCH * examples.cues.falls[0].size, np.float32)

    def shake(cues: Samples) -> Samples:
        first = random.integers(len(jitter) - cues.size)
        shaken: Samples = cues + jitter[first : first + cues.size].reshape(cues.shape)
        return shaken

    order = np.concatenate([random.permutation(len(figures)) for _ in range(epochs)])
    batches = order[: len(order) // _BATCH * _BATCH].reshape(-1, _BATCH)
    optimiser = _AdamW(weights, len(batches))
    with notices.progress("Training", len(batches)) as advance:
        for batch in batches:
            cues = standardise(Cues(*(each[batch] for each in examples.cues)), scales)
            truth = figures[batch], examples.is_speech[batch].astype(np.float32)
            optimiser.step(grad(_loss)(weights, Cues(*map(shake, cues)), *truth))
            advance(1)
    return weights | scales


def _loss(weights: dict[str, Samples], cues: Cues, figures: Samples, is_speech: Samples) -> Any:
    values, log_spreads, odds = forward(weights, cues, anp)
    errors = anp.abs(values - np.nan_to_num(figures))
    # Weighed by the root of its spread, a hard example is not given up (Seitzer et al., 2022).
    counts = ~np.isnan(figures) * _COUNTED * np.exp(getval(log_spreads) / 2)
    room = anp.sum(counts * (errors * anp.exp(-log_spreads) + log_spreads))
    speech = anp.sum(anp.logaddexp(0, odds * (1 - 2 * is_speech)))
    return room + 2 * speech


def _scales(examples: Examples) -> dict[str, Samples]:
    scales = {}
    for name, each in (examples.cues._asdict() | {"figures": examples.figures}).items():
        rows = each[:_SAMPLE].astype(np.float32)
        rows = rows.reshape(-1, rows.shape[-1]) if name == "falls" else rows
        scales[f"{name}.mean"] = np.nanmean(rows, axis=0, dtype=float).astype(np.float32)
        scales[f"{name}.scale"] = np.nanstd(rows, axis=0, dtype=float).astype(np.float32) + 1e-3
    return scales


def _first_weights(random: Generator, cues: Cues) -> dict[str, Samples]:
    shapes = {
        "fall_1": (cues.falls.shape[-1], _FALL),
        "fall_2": (_FALL, _FALL),
        "attention": (_FALL, HEADS),
        "band_1": (cues.bands.shape[-1], _BAND),
        "band_2": (HEADS * _FALL + _BAND, _BAND),
        "whole_1": (cues.whole.shape[-1], _WHOLE),
        "room_1": (cues.bands.shape[1] * _BAND + _WHOLE, _ROOM),
        "room_2": (_ROOM, _ROOM),
        "outputs": (_ROOM, 2 * len(FIGURES) + 1),
    }
    weights = {}
    for name, shape in shapes.items():
        weights[name] = random.standard_normal(shape, np.float32) / shape[0] ** 0.5
        weights[f"{name}.bias"] = np.zeros(shape[1], np.float32)
    return weights


class _AdamW:
    """Changes the weights in place. Its rate rises briefly, and then falls to 0 as a cosine."""

    def __init__(self, weights: dict[str, Samples], steps: int) -> None:
        self._weights, self._steps, self._done = weights, steps, 0
        self._moments = {
            name: np.zeros((2, *each.shape), np.float32) for name, each in weights.items()
        }

    def step(self, gradients: dict[str, Samples]) -> None:
        self._done += 1
        share = self._done / self._steps
        rate = float(_RATE * min(1, share / _WARM_UP) * np.cos(np.pi / 2 * share) ** 2)
        for name, gradient in gradients.items():
            mean, square = self._moments[name]
            mean += (1 - _MOMENTS[0]) * (gradient - mean)
            square += (1 - _MOMENTS[1]) * (gradient**2 - square)
            weights = self._weights[name]
            weights -= rate * (mean / (np.sqrt(square) + 1e-8) + _WEIGHT_DECAY * weights)
