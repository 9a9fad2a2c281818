from typing import Literal

import numpy as np

from irforge.core import limits
from irforge.core.audio import Audio, Samples
from irforge.core.declaration import setting
from irforge.core.errors import IrforgeError
from irforge.core.parts import Context, RecordingGenerator, sha256_setting
from irforge.dsp.levels import energy
from irforge.dsp.sources import built_in
from irforge.dsp.temporal.cutting import fade, fix_length, pad
from irforge.dsp.temporal.resampling import resample

from .spectrum import Sources, SpectrumGenerator

_SPLICE_SECONDS = 0.005


class Sample(SpectrumGenerator, RecordingGenerator):
    """A recording's spectrum: its partials become echoes, and its noise the tail between them."""

    alternatives = (("source", "path"),)

    path: str | None = setting(None, help="An audio file, IR or recipe", file="sound")
    source: Literal["phrase", "drums", "pluck", "reed", "bowed", "choir", "bell"] | None = setting(
        "bowed", help="A built-in sound, in place of a path"
    )
    start_seconds: float = setting(0.0, within=(0, 86_400), help="Where to start reading")
    duration_seconds: float | None = setting(
        None,
        within=(0.001, limits.SOURCE_SECONDS),
        log=True,
        help="How much to read (all of it); the IR is half as long.",
    )
    pitch_semitones: float = setting(
        0.0,
        within=(-36, 36),
        help="Varispeed at the same duration: an octave up puts each echo twice as late",
    )
    loop: bool = setting(
        True, help="Repeat a sound that is too short, or else follow it with silence", advanced=True
    )
    sha256: str | None = sha256_setting()

    def sources(self, context: Context, count: int) -> Sources:
        speed, audio = self._speed, self._stretch(context)
        rate = audio.sample_rate
        signals = _as_sources(audio.samples, count)
        frames = round(self.duration_seconds * rate) if self.duration_seconds else audio.frames
        # Varispeed alone would leave every partial in its bin: pitch rises as duration falls.
        needed = signals[:, : int(frames * speed) + 1]
        played = resample(pad(needed, after=0 if speed == 1 else 16), rate * speed, rate)
        # The sound keeps its own rate, since converting it would only add or drop top bins.
        bins = limits.IR_SECONDS * context.sample_rate if rate > context.sample_rate else None
        filled = _looped(played, frames, rate) if self.loop else fix_length(played, frames)
        return Sources(filled, sample_rate=rate, bins=bins)

    def recording(self, context: Context) -> Audio:
        audio = self._stretch(context)
        frames = round(self._speed * (self.duration_seconds or audio.seconds) * audio.sample_rate)
        return Audio(audio.samples[:, : frames + 1], round(audio.sample_rate * self._speed))

    @property
    def _speed(self) -> float:
        return float(2 ** (self.pitch_semitones / 12))

    def _stretch(self, context: Context) -> Audio:
        if self.path is not None:
            seconds = self.duration_seconds and self.duration_seconds * self._speed
            path = context.pinned(self.path, self.sha256)
            return context.resources.audio(path, self.start_seconds, seconds)
        sound = built_in(self.source or "bowed")
        start = round(self.start_seconds * sound.sample_rate)
        if start >= sound.frames:
            raise IrforgeError(
                f'start_seconds is {self.start_seconds:g}, but "{self.source}" ends at '
                f"{sound.seconds:.2f} s. Start earlier."
            )
        return sound.with_samples(sound.samples[:, start:])


def _as_sources(samples: Samples, count: int) -> Samples:
    """Two channels where two are wanted and really differ, else one."""
    mid = samples.mean(axis=0, keepdims=True)
    quieter, louder = sorted(energy(channel[None]) for channel in samples[[0, -1]])
    if count == 2 and len(samples) == 2:
        difference = energy(samples[:1] - samples[1:])
        if min(difference, quieter, energy(mid)) > 1e-3 * louder:
            return samples
    # Channels in opposition would cancel in a mixdown.
    return mid if energy(mid) > 1e-3 * louder else samples[:1]


def _looped(samples: Samples, frames: int, sample_rate: int) -> Samples:
    if samples.shape[1] >= frames:
        return samples[:, :frames]
    splice = min(round(_SPLICE_SECONDS * sample_rate), samples.shape[1] // 8)
    loop = fade(samples, fade_in=splice, fade_out=splice)
    return np.tile(loop, -(-frames // loop.shape[1]))[:, :frames]
