"""The [controls] table: the front panel of a reverb, the same on every recipe and IR file."""

from typing import ClassVar

import numpy as np

from irforge.chain.filters import HighpassFilter, LowpassFilter
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.declaration import Declaration, Quality, beats_setting, setting
from irforge.core.errors import blame
from irforge.core.parts import Context
from irforge.decay.fixed.steering import DecayTimes, decay_of, middle_of, steer_decay
from irforge.dsp.levels import db_to_gain
from irforge.dsp.spatial.routing import mid_and_side, width_of
from irforge.dsp.spatial.spreading import spread_reflections
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.tone import tone_db, with_tone
from irforge.dsp.temporal.cutting import fade
from irforge.dsp.temporal.extent import onset_frame, start_of, starting_at
from irforge.runtime import sketching

_LOW_HZ, _HIGH_HZ = 125, 8000
_EARLY_SECONDS, _EARLY_RAMP_SECONDS = 0.08, 0.006
_MOST_WIDENING = 16.0
_MOST_MISS = 0.1
_LATER = (("low_cut_hz",), ("high_cut_hz",), ("width",), ("predelay_ms",))


class Controls(Declaration):
    """Each states the result, whatever came before. One that is left out changes nothing."""

    alternatives: ClassVar = (("decay_seconds", "decay_beats"), ("predelay_ms", "predelay_beats"))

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

    @property
    def overrules(self) -> tuple[Quality, ...]:
        values: dict[Quality, float | None] = {
            "decay": self.decay_seconds,
            "predelay": self.predelay_ms,
            "width": self.width,
        }
        return tuple(quality for quality, value in values.items() if value is not None)

    def in_stages(self) -> list["Controls"]:
        """Those that are set, in groups that do the same in turn, so that each can be cached."""
        given = self.table()
        if self.low_cut_hz and self.high_cut_hz and self.low_cut_hz > self.high_cut_hz:
            notices.warn("low_cut_hz is above high_cut_hz, so the two cut everything. Swap them.")
        groups = [{name: given.pop(name) for name in names if name in given} for names in _LATER]
        return [Controls(**group) for group in (given, *groups) if group]

    def apply(self, ir: IR, context: Context) -> IR:
        ir = self._cut(self._with_decay(ir, context), context)
        ir = self._with_width(ir)
        if self.predelay_ms is None:
            return ir
        frame = round(self.predelay_ms * ir.sample_rate / 1000)
        return ir.with_samples(starting_at(ir.samples, start_of(ir), frame))

    def _cut(self, ir: IR, context: Context) -> IR:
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
        names = ("decay_seconds", "high_decay_ratio", "low_decay_ratio")
        asked = [name for name in names if getattr(self, name) is not None]
        size = self.size or 1
        if not asked and size == 1:
            return self._with_start(ir)
        own = decay_of(ir, context.seed)
        if own.why_none:
            for name in asked:
                _say_unused(name, own.why_none)
            return self._with_start(ir if size == 1 else spread_reflections(ir, size))
        wanted = self._decay_times(own.t30s)
        if not own.is_ready_for(size) and sketching.take_shortcut():
            shorter = {hz: seconds / size for hz, seconds in wanted.items()}
            return self._with_start(
                spread_reflections(steer_decay(own.regrowth, own.t30s, shorter).ir, size)
            )
        result = steer_decay(own.regrowth_at_size(size), own.t30s, wanted, self._with_start)
        self._check(result.reached, wanted)
        return result.ir

    def _decay_times(self, own: DecayTimes) -> DecayTimes:
        middle, factors = middle_of(own), {500.0: 1.0, 1000.0: 1.0}
        for name, hz in (("low_decay_ratio", _LOW_HZ), ("high_decay_ratio", _HIGH_HZ)):
            if (ratio := getattr(self, name)) is None:
                continue
            if hz in own:
                factors[hz] = ratio * middle / own[hz]
            else:
                _say_unused(name, f"it has no octave at {hz} Hz")
        scales = geometric_over_log_frequency(factors, np.array(list(own)))
        scales *= (self.decay_seconds or middle) / middle
        return {hz: own[hz] * float(scale) for hz, scale in zip(own, scales, strict=True)}

    def _check(self, reached: DecayTimes, wanted: DecayTimes) -> None:
        middle, goal = middle_of(reached), middle_of(wanted)
        figures = [("The decay time", middle, goal, " s")]
        for name, hz in (("low_decay_ratio", _LOW_HZ), ("high_decay_ratio", _HIGH_HZ)):
            if getattr(self, name) is not None and hz in reached and hz in wanted:
                figures.append((name, reached[hz] / middle, wanted[hz] / goal, ""))
        for name, got, asked, unit in figures:
            if abs(got / asked - 1) > _MOST_MISS:
                notices.warn(
                    f"{name} came out at {got:.2f}{unit}, not {asked:.2f}{unit}: "
                    "this IR's decay is "
                    "too uneven, or too short to measure there. Try a value nearer its own."
                )

    def _with_start(self, ir: IR) -> IR:
        """With the early level and the attack."""
        samples, rate, onset = ir.samples, ir.sample_rate, onset_frame(ir.samples)
        if self.early_db:
            since = (np.arange(ir.frames) - onset) / rate
            # The ramp lies on the louder side of 80 ms, where it changes the energy least.
            early = (_EARLY_SECONDS - since) / _EARLY_RAMP_SECONDS + (self.early_db < 0)
            early = np.clip(early, 0, 1)
            samples = samples * (1 + (db_to_gain(self.early_db) - 1) * early)
        if self.attack_ms:
            rising = fade(samples[:, onset:], fade_in=round(self.attack_ms * rate / 1000))
            samples = np.concatenate([0 * samples[:, :onset], rising], axis=1)
        return ir.with_samples(samples)

    def _with_width(self, ir: IR) -> IR:
        if self.width is None:
            return ir
        own = width_of(ir)
        if self.width > _MOST_WIDENING * own:
            if own < 1e-3:
                why = "it is mono" if ir.layout == "mono" else "its left and right are the same"
                _say_unused("width", f"{why}. A reverb or reflections step in stereo adds width")
                return ir
            notices.warn(f"width reached only {_MOST_WIDENING * own:.2f}: the IR is all but mono.")
        amount = min(self.width / own, _MOST_WIDENING) if own else 0.0
        mid, side = mid_and_side(ir)
        scaled = ir.with_samples(mid + amount * side)
        # Bass is narrower than treble in most IRs, so a change of width alone would tilt the tone.
        return with_tone(scaled, tone_db(ir)) if scaled.samples.any() else scaled


def _say_unused(name: str, why: str) -> None:
    notices.warn(f"The control {name} does nothing to this IR: {why}.")
