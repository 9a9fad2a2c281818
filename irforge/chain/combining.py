"""Steps that bring in a second IR."""

import math
from dataclasses import replace

import numpy as np

from irforge.core import limits, notices
from irforge.core.audio import IR
from irforge.core.declaration import Quality, beats_setting, setting
from irforge.core.errors import IrforgeError
from irforge.core.layouts import FileLayout
from irforge.core.parts import Context, Step, sha256_setting
from irforge.core.quantities import hertz
from irforge.decay.fixed.morphing import morph
from irforge.dsp.levels import db_to_gain
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.spatial.routing import output_sets, width_of
from irforge.dsp.spectral.loudness import loudness_gain
from irforge.dsp.spectral.tone import smoothed_db
from irforge.dsp.temporal.alignment import Alignment, find_alignment, shift
from irforge.dsp.temporal.convolution import convolve_whole
from irforge.dsp.temporal.cutting import excerpt, fade, fix_length, pad
from irforge.dsp.temporal.extent import onset_frame
from irforge.dsp.temporal.resampling import at_rate

_NARROW = 0.25  # A width, under which an IR is a filter more than a space.
_FIRST_ARRIVAL_SECONDS = (0.003, 0.03)  # Ahead of the onset, and in all.
_LEAST_LIKENESS = 0.3  # A correlation. Two stretches of noise reach 0.15 by chance.
_ONE_SOURCE = 0.6  # The correlation of two microphones on one loudspeaker, at least.
_HEARD_DB = 20.0  # Under the strongest octave.
_CANCELLING_DB = 4.0  # Under the louder layer alone. Unrelated layers add up to 3 dB instead.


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
            other = _line_up(other, ir)
        gain = db_to_gain(self.gain_db) * (-1 if self.invert else 1)
        if self.match_loudness:
            gain *= loudness_gain(ir) / (loudness_gain(other) or 1)
        added = pad(other.samples * gain, before=round((self.delay_ms or 0) * rate / 1000))
        frames = max(ir.frames, added.shape[1])
        own, added = fix_length(ir.samples, frames), fix_length(added, frames)
        if self.crossfade_at_ms is None:
            if not self.delay_ms and (self.align or not self.invert):  # Those comb on purpose.
                _warn_of_cancelling(ir.with_samples(own), ir.with_samples(added), self._cure)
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


def _first_arrivals(own: IR, other: IR) -> tuple[int, Alignment]:
    """How much later the other's onset is, and how its start then lies against this one's."""
    lead, frames = (round(seconds * own.sample_rate) for seconds in _FIRST_ARRIVAL_SECONDS)
    onsets = [onset_frame(each.samples) for each in (own, other)]
    starts = (
        fade(excerpt(each.samples, onset - lead, frames), fade_out=frames // 2)
        for each, onset in zip((own, other), onsets, strict=True)
    )
    return onsets[1] - onsets[0], find_alignment(*starts)


def _line_up(other: IR, own: IR) -> IR:
    """By the first arrivals alone, to a fraction of a frame: later, two rooms have little alike."""
    later, found = _first_arrivals(own, other)
    if found.correlation < _LEAST_LIKENESS:
        notices.warn(
            "The two IRs start too differently to be lined up by their waveforms, so align has "
            "moved only the onset. Try invert both ways."
        )
        found = Alignment()
    delay = -later - found.delay
    moved = shift(other.samples, delay, other.frames + max(0, math.ceil(delay)))
    return other.with_samples(math.copysign(1, found.gain) * moved)


def _warn_of_cancelling(own: IR, added: IR, cure: str) -> None:
    # Two microphones on one source comb in narrow notches. In others, those would be chance.
    later, found = _first_arrivals(own, added)
    is_close = abs(later) < _FIRST_ARRIVAL_SECONDS[0] * own.sample_rate
    octaves = 1 / 3 if is_close and found.correlation > _ONE_SOURCE else 1
    hz = 1000 * 2 ** np.arange(-4, 2.1, octaves)  # Above 4 kHz, any two microphones comb.
    hz = hz[hz < 0.4 * own.sample_rate]
    first, second, both = (
        smoothed_db(each, hz, octaves=octaves)
        for each in (own, added, own.with_samples(own.samples + added.samples))
    )
    louder = np.maximum(first, second)
    losses = np.where(louder > louder.max() - _HEARD_DB, louder - both, 0)
    if losses.max() > _CANCELLING_DB:
        notices.warn(
            f"The two layers cancel each other, by {min(losses.max(), 99):.0f} dB around "
            f"{hertz(float(f'{hz[losses.argmax()]:.2g}'))}. {cure}"
        )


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

    def apply(self, ir: IR, context: Context) -> IR:
        other = self._other(ir, context, in_time=True)
        gain = loudness_gain(ir) / (loudness_gain(other) or 1)
        other = replace(ir, samples=other.samples * gain, generated=other.generated)
        if self.amount in (0, 1):
            return other if self.amount else ir
        if not other.samples.any():
            raise IrforgeError("The other IR is silent in this layout. Choose another.")
        between, why = morph(ir, other, self.amount, context.seed)
        if why:
            notices.warn(f"The morph step blends only the tone, since one IR has no decay: {why}.")
        return between.with_samples(between.samples * loudness_gain(ir) / loudness_gain(between))
