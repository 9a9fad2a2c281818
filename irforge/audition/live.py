"""Audio for a page that does its own convolving: planar float32, at one fixed rate."""

from irforge.audition.mixing import listening_convolver
from irforge.core.audio import IR, Audio, Stream
from irforge.core.document import Table
from irforge.dsp.converting import downmixed
from irforge.dsp.padding import padded
from irforge.dsp.resampling import at_rate, resampled

RATE = 48_000

_LONGEST_LOOP_SECONDS = 60


def packed_ir(ir: IR) -> tuple[Table, bytes]:
    """At the level that an audition gives it."""
    convolver = listening_convolver(downmixed(ir))
    converted = at_rate(convolver.ir, RATE)
    facts, data = _packed(converted.with_samples(converted.samples * convolver.gain))
    return facts | {"mix": convolver.mix}, data


def packed_loop(stream: Stream, *, rest_seconds: float) -> tuple[Table, bytes]:
    samples = next(stream.blocks(_LONGEST_LOOP_SECONDS * stream.sample_rate))[:2]
    looped = padded(resampled(samples, stream.sample_rate, RATE), after=round(rest_seconds * RATE))
    return _packed(Audio(looped, RATE))


def _packed(audio: Audio) -> tuple[Table, bytes]:
    data = audio.samples.astype("<f4").tobytes()
    return {"channels": audio.channels, "frames": audio.frames}, data
