"""Steps that set how an IR dies away."""

from typing import Annotated

import numpy as np
from pydantic import Field

from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.declaration import beats_setting, setting
from irforge.core.parts import Context, Step
from irforge.dsp.curves import over_log_frequency
from irforge.dsp.decay_shaping import with_decay

_Hertz = Annotated[float, Field(ge=10, le=40_000)]
_Decay = Annotated[float, Field(ge=0.05, le=limits.DECAY_SECONDS)]


class Decay(Step):
    """Sets the decay time, by frequency if you like: highs that die first sound like air."""

    alternatives = (("t60_seconds", "t60_beats"),)

    t60_seconds: _Decay | Annotated[dict[_Hertz, _Decay], Field(min_length=1)] | None = setting(
        1.5,
        help="One time, or a table by frequency: { 125 = 3.0, 1000 = 2.4, 8000 = 1.1 }",
        log=True,
    )
    t60_beats: float | None = beats_setting("t60_seconds")

    def apply(self, ir: IR, context: Context) -> IR:
        table = (
            self.t60_seconds if isinstance(self.t60_seconds, dict) else {1e3: self.t60_seconds or 1}
        )
        logarithms = {hz: float(np.log(seconds)) for hz, seconds in table.items()}

        def wanted(hz: Samples) -> Samples:
            return np.exp(over_log_frequency(logarithms, hz))

        samples, reached = with_decay(ir.samples, ir.sample_rate, wanted)
        asked = dict(zip(reached, wanted(np.array(list(reached))), strict=True))
        short = [hz for hz in reached if 125 <= hz <= 8000 and reached[hz] < 0.85 * asked[hz]]
        if short:
            notices.warn(
                f"The decay step reached {reached[short[0]]:.2f} s at {short[0]} Hz, not "
                f"{asked[short[0]]:.2f} s: the IR runs out first. Start from a longer one."
            )
        return ir.with_samples(samples)
