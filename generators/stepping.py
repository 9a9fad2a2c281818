"""Finding the solver's step, by trying a ladder of them side by side.

Stored recipes with `step = "auto"` depend on every detail of this.
"""

import numpy as np

from irforge.core.audio import Samples

from .flow import Flow
from .solver import solve

_LADDER = np.array(
    [float(f"{digits}e{power}") for power in range(-6, 1) for digits in (1, 2, 3, 5)]
)
_TRIAL_STEPS = 3000
MOST_RADIANS = 0.16  # Of the fastest motion in one step: 40 steps to its cycle.
_ROUNDING = 1e-12  # Of a variable's size. A smaller change is no motion.


def longest_steps(flow: Flow, starts: Samples, parameters: Samples) -> Samples:
    """For each row of both, the longest step that follows its motion, as all shorter ones do."""
    rungs = len(_LADDER)
    first, values = (np.repeat(each, rungs, axis=0) for each in (starts, parameters[:, None]))
    runs = solve(flow, first, _TRIAL_STEPS, 1, _LADDER, values, np.zeros(0))
    with np.errstate(all="ignore"):  # A step that is too long gives infinities.
        follows = radians_per_step(runs[:, : len(flow.variables)]).max(axis=1) < MOST_RADIANS
    reached = np.cumprod(follows.reshape(-1, rungs), axis=1).sum(axis=1)
    steps: Samples = _LADDER[np.maximum(reached - 1, 0)]
    return steps


def radians_per_step(paths: Samples) -> Samples:
    """How fast each path's slope turns. For a sine that is its frequency, and spikes raise it."""
    slopes = np.diff(paths)
    floor = (_ROUNDING * np.abs(paths).max(axis=-1)) ** 2 * paths.shape[-1] + 1e-300
    bends, sizes = (np.einsum("...n,...n", each, each) for each in (np.diff(slopes), slopes))
    radians: Samples = np.sqrt(bends / (sizes + floor))
    return radians
