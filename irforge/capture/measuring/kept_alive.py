"""An effect that clears itself on digital silence, with that silence filled."""

from dataclasses import dataclass, replace

import numpy as np

from irforge.core.audio import Samples
from irforge.core.parts import Effect, Take
from irforge.dsp.levels import db_to_gain, peak
from irforge.dsp.padding import fix_length

_DITHER_DB = -140.0
_LONGEST_TAIL_SECONDS = 20


@dataclass(frozen=True)
class KeptAlive:
    """`effect`, with faint dither under its input, and its answer to that taken out again."""

    effect: Effect
    sample_rate: int

    @property
    def channels(self) -> int:
        return self.effect.channels

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        frames = samples.shape[1] + (tail or _LONGEST_TAIL_SECONDS * self.sample_rate)
        # Never near zero, so that a filter's state is not either.
        dither = np.random.RandomState(0).uniform(0.5, 1.5, (len(samples), frames))
        dither *= db_to_gain(_DITHER_DB)
        take, idle = (
            self.effect.take(each + dither, 0) for each in (fix_length(samples, frames), 0)
        )
        output = take.output - idle.output
        is_over = peak(output[:, -self.sample_rate // 10 :]) < 1e-4 * peak(output)
        return replace(take, output=output, ended=tail is not None or is_over)
