"""The [controls] table: the front panel of a reverb, the same on every recipe and IR file."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from irforge.chain.filters import HighpassFilter, LowpassFilter
from irforge.chain.width import set_width
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.declaration import Declaration, Quality, beats_setting, setting
from irforge.core.errors import IrforgeError, blame
from irforge.core.parts import Context, RecordingGenerator
from irforge.core.quantities import duration
from irforge.decay.character import Character
from irforge.decay.fixed.made_tail import (
    evened_times,
    is_hopeless,
    is_lopsided,
    is_near,
    with_made_tail,
)
from irforge.decay.fixed.steering import OwnDecay, Steered, decay_of, steer_decay
from irforge.decay.fixed.times import DecayTimes, middle_of
from irforge.dsp.levels import db_to_gain
from irforge.dsp.spatial.spreading import spread_reflections
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.temporal.cutting import fade
from irforge.dsp.temporal.extent import end_at, onset_frame, start_of, starting_at

RATIO_HZ = {"low_decay_ratio": 125, "high_decay_ratio": 8000}
MOST_MISS = 0.1  # As a share of what was asked for: twice the just-noticeable change of a decay.

EARLY_SECONDS, _EARLY_RAMP_SECONDS = 0.08, 0.006
_LEAST_TAIL = 1.2  # Times its T30. A regrown tail falls 95 dB in the loudest band.
_LATER = (("low_cut_hz",), ("high_cut_hz",), ("width",), ("predelay_ms",), ("length_seconds",))
_INSTEAD_OF_DECAY: dict[Character, str] = {
    "gated": "To make it longer or shorter, use size; to end it sooner, length.",
    "rising": "To make the swell longer or shorter, use size.",
    "echoes": "To space them out, use size; to give them a tail, add a reverb step.",
    "eq": "To give it a tail, add a reverb step.",
}


@dataclass(frozen=True)
class FromSample:
    """That an IR is a sample's spectrum, and whether a step has given it a shape in time since."""

    generator: RecordingGenerator
    is_shaped: bool


class Controls(Declaration):
    """Each states the result, whatever came before. One that is left out changes nothing."""

    alternatives: ClassVar = (
        ("decay_seconds", "decay_beats"),
        ("predelay_ms", "predelay_beats"),
        ("length_seconds", "length_beats"),
    )

    decay_seconds: float | None = setting(
        None,
        within=(0.03, limits.DECAY_SECONDS),
        log=True,
        help="T30 around 500 Hz and 1 kHz. The other octaves keep their proportions",
    )
    decay_beats: float | None = beats_setting("decay_seconds")
    high_decay_ratio: float | None = setting(
        None,
        within=(0.05, 4),
        log=True,
        help="Decay at 8 kHz, as a multiple of that; rooms have 0.3 to 0.8",
    )
    low_decay_ratio: float | None = setting(
        None,
        within=(0.1, 4),
        log=True,
        help="Decay at 125 Hz, as a multiple of that; rooms have 0.6 to 1.3",
    )
    size: float | None = setting(
        None,
        within=(0.25, 4),
        log=True,
        help="Spreads the reflections in time: 2 is twice as far apart. Decay time and tone stay",
    )
    predelay_ms: float | None = setting(None, within=(0, 10_000), help="Where the sound starts")
    predelay_beats: float | None = beats_setting("predelay_ms")
    attack_ms: float | None = setting(None, within=(0, 10_000), help="How long it takes to fade in")
    early_db: float | None = setting(None, within=(-60, 24), help="Gain of the first 80 ms")
    low_cut_hz: float | None = setting(
        None, within=(10, 20_000), log=True, help="3 dB down here, and 12 dB an octave below"
    )
    high_cut_hz: float | None = setting(
        None, within=(50, 40_000), log=True, help="3 dB down here, and 12 dB an octave above"
    )
    width: float | None = setting(
        None,
        within=(0, 2),
        help="Side against mid: 0 is mono, 1 is fully wide or diffuse, more is phasey",
    )
    length_seconds: float | None = setting(
        None,
        within=(0.001, limits.IR_SECONDS),
        log=True,
        help="Where the IR ends, with a fade. It comes last, so no other control undoes it",
    )
    length_beats: float | None = beats_setting("length_seconds")

    @property
    def overrules(self) -> tuple[Quality, ...]:
        values: dict[Quality, float | None] = {
            "decay": self.decay_seconds,
            "predelay": self.predelay_ms,
            "width": self.width,
        }
        return tuple(quality for quality, value in values.items() if value is not None)

    @property
    def regrows(self) -> bool:
        return bool(self._decay_controls) or self.size not in (None, 1)

    def least_seconds(self, before: float, sample_rate: int) -> float:
        """As a step's: it raises if the decay needs more samples than an IR may have."""
        ratios = (getattr(self, name) or 1 for name in RATIO_HZ)
        tail = min(_LEAST_TAIL * (self.decay_seconds or 0) * max(1, *ratios), limits.IR_SECONDS)
        limits.check_ir_length(tail * sample_rate, sample_rate, "")
        return 0.0

    def in_stages(self) -> list["Controls"]:
        """Those that are set, in groups that do the same in turn, so that each can be cached."""
        given = self.table()
        if self.low_cut_hz and self.high_cut_hz and self.low_cut_hz > self.high_cut_hz:
            notices.warn("low_cut_hz is above high_cut_hz, so the two cut everything. Swap them.")
        groups = [{name: given.pop(name) for name in names if name in given} for names in _LATER]
        return [Controls(**group) for group in (given, *groups) if group]

    def apply(self, ir: IR, context: Context, sample: FromSample | None = None) -> IR:
        if sample and self.decay_seconds:
            ir = self._with_samples_decay(ir, context, sample)
        else:
            ir = self._with_decay(ir, context)
        ir = self._with_cuts(ir, context)
        if self.width is not None:
            ir = set_width(ir, self.width, most_miss=MOST_MISS)
        if self.predelay_ms is not None:
            frame = round(self.predelay_ms * ir.sample_rate / 1000)
            ir = ir.with_samples(starting_at(ir.samples, start_of(ir), frame))
        return self._with_length(ir)

    @property
    def _decay_controls(self) -> list[str]:
        return [name for name in ("decay_seconds", *RATIO_HZ) if getattr(self, name) is not None]

    def _with_cuts(self, ir: IR, context: Context) -> IR:
        for name, kind in (("low_cut_hz", HighpassFilter), ("high_cut_hz", LowpassFilter)):
            if (hz := getattr(self, name)) is None:
                continue
            if kind is LowpassFilter and hz > 0.499 * ir.sample_rate:
                _say_unused(name, f"at a rate of {ir.sample_rate} Hz there is nothing that high")
                continue
            with blame(name):
                ir = kind(cutoff_frequency_hz=hz).apply(ir, context)
        return ir

    def _with_decay(self, ir: IR, context: Context) -> IR:
        size = self.size or 1
        if not self.regrows:
            return self._with_start(ir)
        own = decay_of(ir, context.seed)
        if own.why_none:
            for name in self._decay_controls:
                _say_unused(name, own.why_none, _INSTEAD_OF_DECAY.get(own.judge.character, ""))
            return self._with_start(ir if size == 1 else spread_reflections(ir, size))
        return self._steer(own, own.t30s, context).ir

    def _with_samples_decay(self, ir: IR, context: Context, sample: FromSample) -> IR:
        """A spectrum's own decay is chance. It is used if it can be, and otherwise one is made."""
        own = decay_of(ir, context.seed)
        if sample.is_shaped and not (own.why_none and own.judge.is_brief):
            return self._with_decay(ir, context)
        if not (own.why_none or is_hopeless(own.t30s)):
            is_even = not is_lopsided(own.t30s)
            times = own.t30s if is_even else evened_times(own.t30s)
            steered = self._steer(own, times, context)
            miss = middle_of(steered.reached) / (self.decay_seconds or 1) - 1
            if abs(miss) <= MOST_MISS and (
                is_even or is_near(steered.reached, self.decay_times(times))
            ):
                return steered.ir
        apart = replace(context, settled={})  # The file's hash is the generator's to record.
        own = own.with_tail(
            lambda ir: with_made_tail(ir, sample.generator.recording(apart), context.seed)
        )
        return self._steer(own, own.t30s, context).ir

    def _steer(self, own: OwnDecay, proportions: DecayTimes, context: Context) -> Steered:
        size, wanted, is_sketch = self.size or 1, self.decay_times(proportions), context.is_sketch
        if is_sketch and not own.is_ready_for(size):
            return Steered(self._with_start(own.sketch_at_size(size, wanted)), wanted)
        regrowth = own.regrowth_at_size(size)
        return steer_decay(regrowth, own.t30s, wanted, self._with_start, is_sketch=is_sketch)

    def decay_times(self, own: DecayTimes) -> DecayTimes:
        """Each octave's, from those of the IR that it is given."""
        middle, factors = middle_of(own), {500.0: 1.0, 1000.0: 1.0}
        for name, hz in RATIO_HZ.items():
            if (ratio := getattr(self, name)) is None:
                continue
            if hz in own:
                factors[hz] = ratio * middle / own[hz]
            else:
                _say_unused(name, f"it has no octave at {hz} Hz")
        scales = geometric_over_log_frequency(factors, np.array(list(own)))
        scales *= (self.decay_seconds or middle) / middle
        return {hz: own[hz] * float(scale) for hz, scale in zip(own, scales, strict=True)}

    def _with_start(self, ir: IR) -> IR:
        """With the early level and the attack."""
        samples, rate, onset = ir.samples, ir.sample_rate, onset_frame(ir.samples)
        if self.early_db:
            since = (np.arange(ir.frames) - onset) / rate
            # The ramp lies on the louder side of 80 ms, where it changes the energy least.
            early = (EARLY_SECONDS - since) / _EARLY_RAMP_SECONDS + (self.early_db < 0)
            early = np.clip(early, 0, 1)
            samples = samples * (1 + (db_to_gain(self.early_db) - 1) * early)
        if self.attack_ms:
            rising = fade(samples[:, onset:], fade_in=round(self.attack_ms * rate / 1000))
            samples = np.concatenate([0 * samples[:, :onset], rising], axis=1)
        return ir.with_samples(samples)

    def _with_length(self, ir: IR) -> IR:
        if self.length_seconds is None:
            return ir
        frames, start = round(self.length_seconds * ir.sample_rate), start_of(ir)
        if frames <= start:
            raise IrforgeError(
                f"length_seconds is {self.length_seconds:g}, and the sound starts only at "
                f"{duration(start / ir.sample_rate)}. The length counts the predelay too, "
                "so make it longer."
            )
        if frames >= ir.frames:
            return ir
        return ir.with_samples(end_at(ir.samples, frames, ir.sample_rate))


def _say_unused(name: str, why: str, instead: str = "") -> None:
    notices.warn(f"The control {name} does nothing to this IR: {why}. {instead}".strip())
