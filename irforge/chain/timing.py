"""Steps that cut, shape and move an IR in time."""

import itertools
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.declaration import beats_setting, setting
from irforge.core.errors import IrforgeError
from irforge.core.fields import Decibels, Seconds
from irforge.core.parts import Context, Step
from irforge.decay.fixed.steering import decay_of
from irforge.dsp.levels import pooled_power, power_to_db
from irforge.dsp.temporal.cutting import fade, pad
from irforge.dsp.temporal.extent import audible_frames
from irforge.dsp.temporal.resampling import at_rate

_IN_THE_NOISE = 1.15  # Times the length with no noise, past which the noise would be heard.
_LONGEST_MS = 1000 * limits.IR_SECONDS


def _frames(ms: float, ir: IR) -> int:
    return round(ms * ir.sample_rate / 1000)


class Trim(Step):
    """Keeps one stretch of the IR."""

    may_shorten = may_cut_tail = True

    start_seconds: float = setting(0.0, within=(0, limits.IR_SECONDS), help="Where it starts")
    end_seconds: float | None = setting(
        None, within=(0.0001, limits.IR_SECONDS), log=True, help="Where it ends (the IR's end)"
    )
    fade_ms: float = setting(5.0, within=(0, _LONGEST_MS), help="Fade into a cut at the end")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end_seconds is not None and self.end_seconds <= self.start_seconds:
            raise ValueError("ends before it starts. Make end_seconds later than start_seconds.")
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        start = round(self.start_seconds * ir.sample_rate)
        if start >= ir.frames:
            raise IrforgeError(
                f"start_seconds is {self.start_seconds:g}, but the IR ends at {ir.seconds:.3g} s. "
                "Start earlier."
            )
        end = max(start + 1, round((self.end_seconds or ir.seconds) * ir.sample_rate))
        ramp = min(_frames(self.fade_ms, ir), (end - start) // 2) if end < ir.frames else 0
        return ir.with_samples(fade(ir.samples[:, start:end], fade_out=ramp))


class Fade(Step):
    """Softens the start or the end."""

    may_cut_tail = True

    in_ms: float = setting(0.0, within=(0, _LONGEST_MS), help="Length of the fade in")
    out_ms: float = setting(0.0, within=(0, _LONGEST_MS), help="Length of the fade out")

    def apply(self, ir: IR, context: Context) -> IR:
        fade_in, fade_out = _frames(self.in_ms, ir), _frames(self.out_ms, ir)
        return ir.with_samples(fade(ir.samples, fade_in=fade_in, fade_out=fade_out))


class Envelope(Step):
    """Draws the level over time."""

    may_cut_tail = True

    points: tuple[tuple[Seconds, Decibels], ...] = setting(
        ((0.0, 0.0), (1.0, -12.0)),
        help="[seconds, dB] pairs, joined by straight lines; the first and last levels hold",
    )

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        times = [0, *(seconds for seconds, _ in self.points)]
        if not self.points or any(late < early for early, late in itertools.pairwise(times)):
            raise ValueError("needs points as [seconds, dB] pairs, in order of time from 0.")
        if not all(-200 <= level <= 120 for _, level in self.points):
            raise ValueError("has a point outside -200 to 120 dB.")
        return self

    def apply(self, ir: IR, context: Context) -> IR:
        decibels = self.gains_at(np.arange(ir.frames) / ir.sample_rate)
        return ir.with_samples(ir.samples * np.exp(decibels * (np.log(10) / 20)))

    def gains_at(self, seconds: Samples) -> Samples:
        """In dB."""
        times, levels = zip(*self.points, strict=True)
        gains: Samples = np.interp(seconds, times, levels)
        return gains


class Reverse(Step):
    """Plays the IR backwards, so that it swells up to its end. With playback's preverb, it leads
    into each note."""

    may_shorten = may_swell = True

    range_db: float = setting(
        60.0, within=(6, 200), help="How far down the swell starts; the quieter tail is dropped"
    )

    def apply(self, ir: IR, context: Context) -> IR:
        frames = audible_frames(ir.samples, -self.range_db)
        # A noise floor would be counted as decay, and played first.
        if not ir.generated and _floor_db(ir) > -self.range_db - 6:
            own = decay_of(ir, context.seed)
            if own.regrowth.noise_from_seconds is not None and not own.why_none:
                fewer = audible_frames(own.restored.samples, -self.range_db)
                if frames > _IN_THE_NOISE * fewer:
                    ir, frames = own.restored, fewer
        return ir.with_samples(ir.samples[:, frames - 1 :: -1])


def _floor_db(ir: IR) -> float:
    """The energy that the level of its later half would have over its whole length."""
    power = np.trim_zeros(pooled_power(ir.samples), "b")
    late = np.median([part.sum() for part in np.array_split(power, 16)[8:]])
    return float(power_to_db(16 * late / (power.sum() or 1)))


class Predelay(Step):
    """Leaves a gap before the reverb, which keeps the dry sound clear."""

    alternatives = (("delay_ms", "delay_beats"),)
    qualities: ClassVar = {"*": "predelay"}

    delay_ms: float | None = setting(20.0, within=(0, 10_000), help="Length of the gap")
    delay_beats: float | None = beats_setting("delay_ms")

    def apply(self, ir: IR, context: Context) -> IR:
        return ir.with_samples(pad(ir.samples, before=_frames(self.delay_ms or 0, ir)))


class Size(Step):
    """Varispeed: larger is longer and darker, as a larger room is."""

    length_ratio: float = setting(
        1.5, within=(0.1, 16), log=True, help="2 is twice as long and an octave lower"
    )

    def least_seconds(self, before: float, sample_rate: int) -> float:
        seconds = before * self.length_ratio
        limits.check_ir_length(round(seconds * sample_rate), sample_rate, "Lower length_ratio.")
        return seconds

    def apply(self, ir: IR, context: Context) -> IR:
        self.least_seconds(ir.seconds, ir.sample_rate)
        return ir.with_samples(at_rate(ir, round(ir.sample_rate * self.length_ratio)).samples)
