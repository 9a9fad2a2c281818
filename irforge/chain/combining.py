"""Steps that bring in a second IR."""

from dataclasses import replace

import numpy as np

from irforge.chain.layering import line_up, warn_of_cancelling
from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.declaration import Quality, beats_setting, setting
from irforge.core.errors import IrforgeError
from irforge.core.layouts import FileLayout
from irforge.core.parts import Context, Step, sha256_setting
from irforge.decay.fixed.morphing import morph
from irforge.dsp.levels import db_to_gain
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.spatial.routing import output_sets, width_of
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.dsp.temporal.convolution import convolve_whole
from irforge.dsp.temporal.cutting import fix_length, pad
from irforge.dsp.temporal.resampling import at_rate

_NARROW = 0.25  # A width, under which an IR is a filter more than a space.


class _Combining(Step):
    path: str = setting(
        help="The other IR: a file, a recipe or a factory recipe's name", file="sound"
    )
    layout: FileLayout | None = setting(
        None, help="How to read the file's channels, where it does not say", advanced=True
    )
    sha256: str | None = sha256_setting()

    def _other(self, ir: IR, context: Context, *, in_time: bool) -> IR:
        return to_layout(self._as_it_is(ir, context, in_time=in_time), ir.layout, context.seed ^ 1)

    def _as_it_is(self, ir: IR, context: Context, *, in_time: bool) -> IR:
        other = context.resources.ir(context.pinned(self.path, self.sha256), self.layout)
        return at_rate(other, ir.sample_rate, in_time=in_time)


class Layer(_Combining):
    """Adds another IR, or hands over to it: early reflections from one, the tail from the other."""

    alternatives = (("delay_ms", "delay_beats"),)

    gain_db: float = setting(0.0, within=(-120, 120), help="Level of the other")
    delay_ms: float | None = setting(0.0, within=(0, 10_000), help="How much later it starts")
    delay_beats: float | None = beats_setting("delay_ms")
    crossfade_at_ms: float | None = setting(
        None, within=(0, 60_000), help="When this IR hands over to the other (never: both sound)"
    )
    crossfade_ms: float = setting(40.0, within=(0, 60_000), help="How long the handover takes")
    align: bool = setting(
        False, help="Line the other up in time and polarity, as for two microphones on a cabinet"
    )
    invert: bool = setting(False, help="Flip the other's polarity, after any aligning")
    match_loudness: bool = setting(
        True, help="Make the other as loud as this one, before gain_db", advanced=True
    )

    def apply(self, ir: IR, context: Context) -> IR:
        rate, other = ir.sample_rate, self._other(ir, context, in_time=True)
        ir = replace(ir, generated=ir.generated and other.generated)
        if self.align:
            other = line_up(other, ir)
        gain = db_to_gain(self.gain_db) * (-1 if self.invert else 1)
        if self.match_loudness:
            gain *= loudness_gain(ir) / (loudness_gain(other) or 1)
        added = pad(other.samples * gain, before=round((self.delay_ms or 0) * rate / 1000))
        frames = max(ir.frames, added.shape[1])
        own, added = fix_length(ir.samples, frames), fix_length(added, frames)
        if self.crossfade_at_ms is None:
            if not self.delay_ms and (self.align or not self.invert):  # Those comb on purpose.
                warn_of_cancelling(ir.with_samples(own), ir.with_samples(added), self._cure)
            return ir.with_samples(own + added)
        since = np.arange(frames) * 1000 / rate - self.crossfade_at_ms
        angle = np.pi / 2 * np.clip(since / max(self.crossfade_ms, 1e-9) + 0.5, 0, 1)
        return ir.with_samples(own * np.cos(angle) + added * np.sin(angle))

    @property
    def _cure(self) -> str:
        if not self.align:
            return "If they are two microphones, set align = true."
        if self.invert:
            return "align has matched their polarity already, so leave invert out."
        return "align gives all channels one delay, so layer unlike channels one by one."


class Convolve(_Combining):
    """Plays this IR through another: echoes in a hall, or a hall through a cabinet."""

    mix: float = setting(1.0, within=(0, 1), help="0 is untouched, 1 is all through the other")

    def apply(self, ir: IR, context: Context) -> IR:
        other = self._as_it_is(ir, context, in_time=self.mix < 1)
        frames = ir.frames + other.frames - 1
        limits.check_ir_length(frames, ir.sample_rate, "Trim one of the two.")
        inputs, layout = output_sets(ir), ir.layout
        if ir.routing.is_immersive and (width_of(other) < _NARROW or not _is_a_point(ir)):
            layout = "mono"  # Every channel goes through it alike, so the directions stay.
        elif ir.routing.is_immersive:  # A sound from one place, played in a space all around.
            inputs = to_layout(ir, "mono").samples[None]
        other = to_layout(other, layout, context.seed ^ 1)
        other = other.with_samples(other.samples / (loudness_gain(other) or 1))
        wet = np.concatenate([convolve_whole(each, other) for each in inputs])
        angle = np.pi / 2 * self.mix
        return ir.with_samples(np.sin(angle) * wet + np.cos(angle) * fix_length(ir.samples, frames))


def _is_a_point(ir: IR) -> bool:
    """Whether most of it is one sound, panned."""
    energies = np.linalg.eigvalsh(ir.samples @ ir.samples.T)
    return bool(energies[-1] > 0.7 * energies.sum())


class Morph(_Combining):
    """Something between this IR and another, in decay, tone and shape: not a mix of the two."""

    may_shorten = True

    amount: float = setting(0.5, within=(0, 1), help="0 is this IR, 1 is the other")

    @property
    def overrules(self) -> tuple[Quality, ...]:
        return ("decay", "predelay", "tone", "width") if self.amount == 1 else ()

    @property
    def has_sketch(self) -> bool:
        return True

    def apply(self, ir: IR, context: Context) -> IR:
        other = self._other(ir, context, in_time=True)
        gain = loudness_gain(ir) / (loudness_gain(other) or 1)
        other = replace(ir, samples=other.samples * gain, generated=other.generated)
        if self.amount in (0, 1):
            return other if self.amount else ir
        if not other.samples.any():
            raise IrforgeError("The other IR is silent in this layout. Choose another.")
        between, why = morph(ir, other, self.amount, context.seed, is_sketch=context.is_sketch)
        if why:
            notices.warn(f"The morph step blends only the tone, since one IR has no decay: {why}.")
        return between.with_samples(between.samples * loudness_gain(ir) / loudness_gain(between))
