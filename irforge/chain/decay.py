"""Steps that set how an IR dies away."""

from typing import ClassVar

import numpy as np

from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.declaration import Quality, beats_setting, setting
from irforge.core.fields import ByFrequency
from irforge.core.parts import Context, Step
from irforge.decay.fixed.regrowth import Regrowth
from irforge.decay.fixed.shaping import ExponentialGain
from irforge.decay.fixed.steering import OwnDecay, decay_of, steer_decay
from irforge.decay.fixed.times import DecayTimes, climb_db, octave_t30s
from irforge.dsp.levels import db_to_gain, pooled_power
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.filters import octave_centres
from irforge.dsp.temporal.cutting import fade
from irforge.dsp.temporal.extent import onset_frame, start_frame, starting_at

_PRE_ONSET_SECONDS = 0.001
_MOST_CLIMB_DB = 6.0  # A level that comes back up by more is noise that was lifted.
_MOST_MISS = 0.15  # Of the wanted T30, from 250 Hz to 4 kHz.


class Decay(Step):
    """Sets the decay time, by frequency if you like: highs that die first sound like air."""

    may_shorten = True

    alternatives = (("t60_seconds", "t60_beats"),)
    qualities: ClassVar = dict.fromkeys(alternatives[0], "decay")

    t60_seconds: ByFrequency | None = setting(
        1.5,
        within=(0.05, limits.DECAY_SECONDS),
        help="One time, or a table by frequency: { 125 = 3.0, 1000 = 2.4, 8000 = 1.1 }",
        log=True,
        by_frequency=True,
    )
    t60_beats: float | None = beats_setting("t60_seconds")
    regrow: bool = setting(False, help="Grow a tail where the IR has ended")

    @property
    def overrules(self) -> tuple[Quality, ...]:
        return ("decay",)

    @property
    def regrows(self) -> bool:
        return self.regrow

    def apply(self, ir: IR, context: Context) -> IR:
        hz = octave_centres(ir.sample_rate)
        wanted = dict(zip(map(float, hz), self.seconds_at(np.array(hz)).tolist(), strict=True))
        own = decay_of(ir, context.seed)
        if not self.regrow or own.why_none:
            gain = ExponentialGain(ir, self.seconds_at)
            is_sure = _has_no_noise_to_lift(ir, gain, own) or own.why_none
            result = gain.apply()
            if is_sure or not _was_misled(ir, result, wanted, context.seed):
                self._check(gain.reached, wanted, own)
                return result
        result = steer_decay(own.regrowth, own.t30s, wanted, is_sketch=context.is_sketch).ir
        if not self.regrow and result.frames > ir.frames:
            cut = fade(result.samples[:, : ir.frames], fade_out=ir.frames // 10)
            result = ir.with_samples(cut)
        self._check(octave_t30s(result), wanted, own)
        return result

    def seconds_at(self, hz: Samples) -> Samples:
        return geometric_over_log_frequency(self.t60_seconds or 1, hz)

    def _check(self, reached: DecayTimes, wanted: DecayTimes, own: OwnDecay) -> None:
        short = [hz for hz in reached if 125 <= hz <= 8000 and reached[hz] < 0.85 * wanted[hz]]
        if not short:
            return
        advice = "Start from a longer one"
        if not (self.regrow or own.why_none):
            advice += ", or set regrow = true"
        notices.warn(
            f"The decay step reached {reached[short[0]]:.2f} s at {short[0]:g} Hz, not "
            f"{wanted[short[0]]:.2f} s: the IR runs out first. {advice}."
        )


def _has_no_noise_to_lift(ir: IR, gain: ExponentialGain, own: OwnDecay) -> bool:
    return ir.generated and not (gain.lifts and own.regrowth.noise_from_seconds is not None)


def _was_misled(ir: IR, result: IR, wanted: DecayTimes, seed: int) -> bool:
    """Whether a plain exponential gain has lifted the IR's noise, or was steered by it.

    Stored recipes depend on this trial. Foreseeing its outcome picks the other method for one
    recording in sixteen, and so changes the samples of results that were right.
    """
    if climb_db(result) > max(_MOST_CLIMB_DB, climb_db(ir) + _MOST_CLIMB_DB / 2):
        return True
    after = Regrowth(result, seed)
    if ir.generated or not after.has_decay:
        return not after.has_decay
    reached = octave_t30s(after.grow())
    misses = [abs(reached[hz] / wanted[hz] - 1) for hz in reached if 250 <= hz <= 4000]
    return max(misses, default=0) > _MOST_MISS


class Restore(Step):
    """Makes a measured IR, a clap or a balloon fit to use: no wait, no noise, and a whole tail."""

    may_shorten = True

    direct_db: float = setting(
        0.0, within=(-120, 24), help="Gain of the direct sound; -120 removes it, for a send"
    )

    def apply(self, ir: IR, context: Context) -> IR:
        start = start_frame(ir.samples)
        lead = min(start, round(_PRE_ONSET_SECONDS * ir.sample_rate))
        if (own := decay_of(ir, context.seed)).why_none:
            notices.warn(f"The restore step found no decay to carry on: {own.why_none}.")
        else:
            ir = own.restored
        samples = starting_at(ir.samples, start, lead)
        return ir.with_samples(samples * self._direct_gains(samples, ir.sample_rate))

    def _direct_gains(self, samples: Samples, rate: int) -> Samples:
        """For the first 2.5 ms after its peak, or up to 10 while it stays loud, as a clap does."""
        power, onset, block = pooled_power(samples), onset_frame(samples), rate // 400
        end = onset + int(power[onset : onset + 2 * block].argmax()) + block
        room = power[onset + 6 * block : onset + 16 * block].sum() / 10
        while end < onset + 4 * block and power[end : end + block].sum() > 8 * room:
            end += block
        share = np.clip((end - np.arange(len(power))) / (block // 2) + 1, 0, 1)
        gains: Samples = 1 + (db_to_gain(self.direct_db) - 1) * np.sin(np.pi / 2 * share) ** 2
        return gains
