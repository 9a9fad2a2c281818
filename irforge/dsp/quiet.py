"""The quietest moments of a recording, which show its noise."""

import numpy as np

from irforge.core.audio import Samples

_QUIET_FRAMES = 1024


def quietest(recorded: Samples) -> Samples:
    """The few blocks, as `(channels, blocks, frames)`, that best show the noise and the DC."""
    blocks = in_blocks(recorded)
    spread = blocks.var(axis=2).sum(axis=0)
    # Digital silence around a take that has a noise floor of its own is only padding.
    take = np.trim_zeros(spread)
    if len(take) and 0 < take.min() < 0.01 * take.max() and (take < 4 * take.min()).sum() > 3:
        spread[spread == 0] = np.inf
    order = np.argsort(spread)[:8]
    return blocks[:, order[spread[order] <= 4 * spread.min()]]


def in_blocks(samples: Samples) -> Samples:
    """Counted back from the end, where the quietest usually is."""
    size = min(_QUIET_FRAMES, samples.shape[1])
    return samples[:, samples.shape[1] % size :].reshape(len(samples), -1, size)
