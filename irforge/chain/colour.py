"""Steps that shape space and colour."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
from pydantic import Field

from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.declaration import beats_setting, setting
from irforge.core.parts import Context, Step
from irforge.dsp.decay_shaping import with_decay
from irforge.dsp.fourier import fast_length, minimum_phase_kernel, power_spectrum
from irforge.dsp.tails import without_added_silence
from irforge.dsp.tone import equalised, flattening_db, tone_grid

_Hertz = Annotated[float, Field(ge=10, le=40_000)]
_Gain = Annotated[float, Field(ge=-100, le=60)]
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
            return np.exp(_curve(logarithms, hz))

        samples, reached = with_decay(ir.samples, ir.sample_rate, wanted)
        asked = dict(zip(reached, wanted(np.array(list(reached))), strict=True))
        short = [hz for hz in reached if 125 <= hz <= 8000 and reached[hz] < 0.85 * asked[hz]]
        if short:
            notices.warn(
                f"The decay step reached {reached[short[0]]:.2f} s at {short[0]} Hz, not "
                f"{asked[short[0]]:.2f} s: the IR runs out first. Start from a longer one."
            )
        return ir.with_samples(samples)


class Tone(Step):
    """Evens out the tone, tilts it, or draws it, with no pre-ringing."""

    flatten: float = setting(0.0, within=(0, 1), help="How far the tone is evened out first")
    tilt_db_per_octave: float = setting(
        0.0, within=(-12, 12), help="Around 1 kHz: -3 turns white to pink"
    )
    curve: Annotated[tuple[tuple[_Hertz, _Gain], ...], Field(max_length=1000)] = setting(
        (), help="[Hz, dB] pairs, joined over log frequency; the first and last levels hold"
    )

    def apply(self, ir: IR, context: Context) -> IR:
        grid = tone_grid(ir.sample_rate)
        hz = np.union1d([20.0, *grid, ir.sample_rate / 2], [each for each, _ in self.curve])
        gains = _curve(dict(self.curve) or {1e3: 0}, hz)
        gains += self.tilt_db_per_octave * np.log2(hz / 1000)
        if self.flatten:
            levelling = dict(zip(grid, flattening_db(ir.samples, ir.sample_rate), strict=True))
            gains += self.flatten * _curve(levelling, hz)
        samples = equalised(ir.samples, ir.sample_rate, hz, gains)
        return ir.with_samples(without_added_silence(samples, ir.frames))


class MinimumPhase(Step):
    """Keeps each channel's tone and packs it into the shortest time: a cabinet with no latency."""

    def apply(self, ir: IR, context: Context) -> IR:
        # The cepstrum wraps round, and needs the more room the deeper the notches are.
        size = 2 * fast_length(min(max(8 * ir.frames, 1 << 16), max(1 << 22, ir.frames)))
        samples = np.zeros_like(ir.samples)
        for channel, row in zip(ir.samples, samples, strict=True):
            if channel.any():
                magnitude = np.sqrt(power_spectrum(channel[None], size))
                floored = np.maximum(magnitude, 1e-6 * magnitude.max())
                row[:] = minimum_phase_kernel(floored)[: ir.frames]
        return ir.with_samples(samples)


class Width(Step):
    """Narrows or widens the stereo image. A mono IR stays as it is."""

    amount: float = setting(1.0, within=(0, 2), help="0 is mono, 1 is unchanged, 2 is extra wide")

    def apply(self, ir: IR, context: Context) -> IR:
        if ir.layout == "mono":
            return ir
        pairs = ir.samples.reshape(-1, 2, ir.frames)
        mid = pairs.mean(axis=1, keepdims=True)
        return ir.with_samples((mid + self.amount * (pairs - mid)).reshape(-1, ir.frames))


def _curve(table: Mapping[float, float], hz: Samples) -> Samples:
    """The table's values joined over log frequency, and held beyond its ends."""
    known = sorted(table)
    return np.interp(np.log(hz), np.log(known), [table[each] for each in known])
