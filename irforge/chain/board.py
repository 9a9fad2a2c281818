"""Running pedalboard's effects on an IR, which they were not made for."""

import math
from functools import partial
from typing import Any, ClassVar

import numpy as np

from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.parts import Context, Step
from irforge.dsp.levels import matching_gains, peak
from irforge.dsp.spatial.panning import diffuse_gains
from irforge.dsp.spatial.routing import output_sets
from irforge.dsp.temporal.convolution import ring_out
from irforge.dsp.temporal.cutting import stack_channels
from irforge.dsp.temporal.extent import without_added_silence
from irforge.runtime.native import load_pedalboard
from irforge.runtime.threads import in_parallel

# JUCE glides to its settings, and an IR's most important frame is often its first.
_SETTLE_SECONDS = 0.1
# JUCE's rounding of tiny values leaves an endless tail at a fixed level, so work far above that.
_WORKING_PEAK = 4096
_UNSATURATED = 2.0**-8


class BoardStep(Step):
    """The pedalboard effect with this class's name and this class's settings."""

    linear: ClassVar[bool] = True

    def plugin(self) -> Any:
        pedalboard = load_pedalboard()
        return getattr(pedalboard, type(self).__name__)(**self.arguments())

    def arguments(self) -> dict[str, Any]:
        return self.model_dump(exclude=set(Step.model_fields), exclude_none=True)

    @property
    def gap_seconds(self) -> float:
        """The longest silence after which the effect may still sound."""
        return 0.25

    def check_frequencies(self, sample_rate: int) -> None:
        for name, value in self.arguments().items():
            if name.endswith("_hz"):
                check_below_nyquist(name, value, sample_rate)

    def apply(self, ir: IR, context: Context) -> IR:
        self.check_frequencies(ir.sample_rate)
        # An effect that saturates would do so on each channel alone, and bend the directions.
        quiet = 1 if self.linear or not ir.routing.order else _UNSATURATED
        pairs = in_parallel(partial(self._rung_out, rate=ir.sample_rate), quiet * output_sets(ir))
        return ir.with_samples(without_added_silence(stack_channels(pairs) / quiet, ir.frames))

    def _rung_out(self, samples: Samples, rate: int) -> Samples:
        plugin = self.plugin()

        # A power of two, which changes no bit of the result.
        gain = math.ldexp(_WORKING_PEAK, -math.frexp(peak(samples))[1]) if self.linear else 1

        def process(block: Samples) -> Samples:
            result = plugin.process((block * gain).astype(np.float32), rate, reset=False)
            if not np.isfinite(result).all():
                raise IrforgeError("The effect is unstable with these settings. Use milder ones.")
            return np.asarray(result / gain, dtype=float)

        # Every call is at least this long, because a longer one than before resets the effect.
        block = max(8192, round(_SETTLE_SECONDS * rate))
        process(np.zeros((len(samples), block)))
        gap, limit = round(self.gap_seconds * rate), limits.IR_SECONDS * rate
        result, _ = ring_out(process, samples, block=block, gap=gap, limit=limit, floor_db=-135)
        if result.shape[1] == limit and peak(result[:, -gap:]) > 1e-3 * peak(result):
            raise IrforgeError(
                f"It still rings after {limits.IR_SECONDS} s, the limit for an IR. "
                "Lower its feedback, resonance or size."
            )
        return result


class LinkedStep(BoardStep):
    """An effect whose gain follows the level. Every channel gets the gain of the loudest.

    pedalboard would treat each channel alone, and pull the stereo image towards the centre.
    """

    def apply(self, ir: IR, context: Context) -> IR:
        loudest = np.abs(ir.samples).max(axis=0).astype(np.float32)
        if ir.routing.order:  # W is nearly always the loudest, and would be held down the most.
            even = ir.samples / diffuse_gains(ir.routing)[:, None]
            level = np.abs(even).max(axis=0)
            loudest = (level * loudest.max() / level.max()).astype(np.float32)
        shaped = self.plugin().process(loudest, ir.sample_rate)
        gain = np.divide(shaped, loudest, out=np.zeros(ir.frames), where=loudest > 1e-30)
        samples = ir.samples * gain
        if ir.routing.is_immersive:
            return ir.with_samples(samples)
        # The gain still leans against the channel that drives it, by up to a decibel.
        restoring = matching_gains(samples, ir.samples)
        restoring /= restoring[np.square(samples).sum(axis=1).argmax()] or 1
        return ir.with_samples(samples * np.clip(restoring, 0.5, 2))


def check_below_nyquist(name: str, hz: float, sample_rate: int) -> None:
    if hz > 0.499 * sample_rate:
        raise IrforgeError(
            f"{name} is {hz:g}, and at a sample rate of {sample_rate} it must be under "
            f"{0.499 * sample_rate:.0f}. Lower it."
        )
