"""Loops and IRs at the one rate at which the studio plays, and packed as planar float32."""

from itertools import islice

import numpy as np

from irforge.audition.mixing import listening_convolver
from irforge.core import notices
from irforge.core.audio import IR, Audio, Samples, Stream
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.layouts import STEREO
from irforge.dsp.levels import db_to_gain
from irforge.dsp.spatial.converting import downmix_ir, mixdown_matrix
from irforge.dsp.spectral.loudness import integrated_lufs
from irforge.dsp.temporal.cutting import pad
from irforge.dsp.temporal.resampling import at_rate, resample
from irforge.files.decoding import AudioFile

RATE = 48_000
REST_SECONDS = 1.5  # After a built-in sound.

_LONGEST_LOOP_SECONDS = 60
_LONGEST_REST_SECONDS = 4  # Two bars at 120 bpm: a shorter wait may belong to the loop's rhythm.
_QUIET_DB = -50.0
_SILENT_DB = -84.0  # Under this there is only the dither of a 16-bit file.


def packed_ir(ir: IR) -> tuple[Table, bytes]:
    """At the level that an audition gives it."""
    convolver = listening_convolver(downmix_ir(ir))
    converted = at_rate(convolver.ir, RATE)
    facts, data = packed(converted.with_samples(converted.samples * convolver.gain))
    return facts | {"mix": convolver.mix}, data


def loop_of(stream: Stream, name: str, *, rest_seconds: float) -> Audio:
    """Up to a minute of it in mono or stereo, from where its sound starts."""
    rate, start = stream.sample_rate, _first_sound(stream, name)
    frames = _LONGEST_LOOP_SECONDS * rate
    if start:
        notices.warn(f"{name} plays from {start / rate:.1f} s, where its sound starts.")
    if stream.frames - start > frames:
        notices.warn(f"The loop is {_LONGEST_LOOP_SECONDS} s of {name}. Processing takes it all.")
    blocks = list(islice(stream.blocks(frames), start // frames, start // frames + 2))
    samples = np.concatenate(blocks, axis=1)[:, start % frames :][:, :frames]
    if len(samples) > 2:
        notices.warn(f"{name} has {len(samples)} channels, which are folded down to two.")
        samples = _fold_down(samples, stream)
    looped = pad(resample(samples, rate, RATE), after=round(rest_seconds * RATE))
    return Audio(looped, RATE)


def as_loud_as(audio: Audio, other: Audio) -> Audio:
    """As both are played: mono comes from two speakers."""
    own, wanted = (
        integrated_lufs(np.broadcast_to(each.samples, (2, each.frames)), each.sample_rate)
        for each in (audio, other)
    )
    return audio.with_samples(audio.samples * db_to_gain(wanted - own))


def _first_sound(stream: Stream, name: str) -> int:
    """The frame at which it comes within 50 dB of its peak, or 0 if that is only a rest away."""
    size = stream.sample_rate // 100
    blocks = (np.abs(block).max(axis=0) for block in stream.blocks(1000 * size))
    peaks = np.concatenate([np.maximum.reduceat(b, np.arange(0, len(b), size)) for b in blocks])
    if peaks.max() < db_to_gain(_SILENT_DB):
        raise IrforgeError(f"{name} is silent, so there is nothing to hear. Choose other audio.")
    first = size * int(np.argmax(peaks >= peaks.max() * db_to_gain(_QUIET_DB)))
    return first if first > _LONGEST_REST_SECONDS * stream.sample_rate else 0


def _fold_down(samples: Samples, stream: Stream) -> Samples:
    """By where its speakers are, if the file says. Otherwise every channel goes to the middle."""
    routing = stream.routing if isinstance(stream, AudioFile) else None
    if routing and routing.directions and samples[routing.sounding].any():
        return mixdown_matrix(routing, STEREO) @ samples
    mono: Samples = samples.sum(axis=0, keepdims=True) / np.sqrt(samples.any(axis=1).sum())
    return mono


def packed(audio: Audio) -> tuple[Table, bytes]:
    data = audio.samples.astype("<f4").tobytes()
    return {"channels": audio.channels, "frames": audio.frames}, data
