"""How far the reverb is to step back, from how loud the dry sound is.

Loud is measured against the loudest that the audio has lately been, so a quiet take ducks as a
mastered one does, and its hiss does not hold the tail down.
"""

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db

_LOUD_DB, _QUIET_DB = -18.0, -30.0  # Against the loudest: ducked in full, and not at all.
_LEAST_LOUDEST_DBFS = -30.0  # So that noise alone is not loud.
QUIETEST_DUCKED_DBFS = _LEAST_LOUDEST_DBFS + _LOUD_DB
_FORGETS_DB_PER_SECOND = 0.5
_HOLD_SECONDS = 0.015  # From one peak of a low note to its next.
_ATTACK_SECONDS = 0.012


class Ducker:
    def __init__(self, sample_rate: int) -> None:
        self._rate, self._loudest_db, self._held = sample_rate, _LEAST_LOUDEST_DBFS, 0.0
        self._earlier: Samples = np.zeros(round(_ATTACK_SECONDS * sample_rate))

    def depth(self, dry: Samples, release_seconds: float) -> Samples:
        """For each frame, from 0 to 1. It is 0 again `release_seconds` after the hold."""
        level_db = power_to_db(np.square(dry).max(axis=0))
        forgetting = _FORGETS_DB_PER_SECOND / self._rate
        loudest_db = _peak_hold(
            np.maximum(level_db, _LEAST_LOUDEST_DBFS), self._loudest_db, forgetting
        )
        wanted = np.interp(level_db - loudest_db, (_QUIET_DB, _LOUD_DB), (0, 1))
        hold = _HOLD_SECONDS / release_seconds
        held = _peak_hold(wanted * (1 + hold), self._held, 1 / (release_seconds * self._rate))
        self._loudest_db, self._held = loudest_db[-1], held[-1]
        return self._moving_mean(np.minimum(held, 1))

    def _moving_mean(self, depth: Samples) -> Samples:
        span, both = len(self._earlier), np.concatenate([self._earlier, depth])
        sums, self._earlier = np.cumsum(both), both[-span:]
        mean: Samples = (sums[span:] - sums[:-span]) / span
        return mean


def _peak_hold(values: Samples, last: float, fall: float) -> Samples:
    """The highest so far, which falls by `fall` in each frame."""
    fallen = fall * np.arange(1, len(values) + 1)
    held: Samples = np.maximum.accumulate(np.maximum(values + fallen, last)) - fallen
    return held
