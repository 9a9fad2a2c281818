"""What is heard: the IR at unity loudness, at the audio's rate, mixed with the dry sound."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from irforge.core import notices
from irforge.core.audio import IR, Audio, Samples, Stream
from irforge.core.errors import IrforgeError
from irforge.dsp.convolution import convolved_blocks, with_dry
from irforge.dsp.filters import block_dc
from irforge.dsp.levels import energy, gain_to_db
from irforge.dsp.loudness import loudness_gain
from irforge.dsp.resampling import resampled_response
from irforge.dsp.routing import routes

_REVERB_MIX = 0.3
_INSERT_SECONDS = 0.05
# A noise tail's gain at 0 Hz is a matter of chance, but seldom this far above its loudness.
_MOST_DC_GAIN_DB = 18.0


@dataclass(frozen=True)
class Patch:
    """An IR, and how much of it and of the dry sound is heard."""

    ir: IR
    mix: float = 1.0
    gain: float = 1.0

    def channels(self, audio: Stream) -> int:
        return len(routes(self.ir.channels, audio.channels))

    def frames(self, audio: Stream) -> int:
        return audio.frames + self._ir_frames(audio) - 1

    def blocks(
        self, audio: Stream, dtype: DTypeLike = np.float32
    ) -> Generator[Samples, None, None]:
        samples, zero = resampled_response(self.ir.samples, self.ir.sample_rate, audio.sample_rate)
        angle = self.mix * math.pi / 2
        samples = samples * (self.gain * math.sin(angle))
        if self.mix < 1:
            samples = with_dry(samples, zero=zero, dry_gain=math.cos(angle))
        return convolved_blocks(
            audio, samples, zero=zero, ir_frames=self._ir_frames(audio), dtype=dtype
        )

    def process(self, audio: Stream) -> Audio:
        return Audio(
            np.concatenate(list(self.blocks(audio, np.float64)), axis=1), audio.sample_rate
        )

    def _ir_frames(self, audio: Stream) -> int:
        return max(1, round(self.ir.frames * audio.sample_rate / self.ir.sample_rate))


def convolve(audio: Audio, ir: IR) -> Audio:
    """The exact convolution: wet only, at true gain, at the audio's rate, with all of the tail.

    >>> wet = convolve(read_audio("piano.wav"), render("liquid-hall"))
    """
    if not (isinstance(audio, Audio) and isinstance(ir, IR)):
        raise IrforgeError("convolve takes an Audio and then an IR. See read_audio and read_ir.")
    return Patch(ir).process(audio)


def listening_patch(ir: IR, mix: float | None = None) -> Patch:
    """The IR made safe and brought to unity loudness, by a gain that no audio has a say in."""
    if mix is not None and not 0 <= mix <= 1:
        raise IrforgeError(f"--mix is {mix:g}, and takes 0 (dry) to 1 (wet). Write 30% as 0.3.")
    loudness = loudness_gain(ir.samples, ir.sample_rate)
    if not loudness:
        raise IrforgeError("The IR passes nothing that can be heard. Choose another.")
    dc_db = gain_to_db(np.abs(ir.samples.sum(axis=1)).max() / loudness)
    if dc_db > _MOST_DC_GAIN_DB:
        notices.warn(f"The IR has a DC offset, a gain of {dc_db:.0f} dB at 0 Hz. It was removed.")
        ir = _without_offset(ir)
        loudness = loudness_gain(ir.samples, ir.sample_rate)
    return Patch(ir, usual_mix(ir) if mix is None else mix, 1 / (loudness or 1))


def usual_mix(ir: IR) -> float:
    """All wet for a cabinet or an EQ, which the dry sound would only comb-filter."""
    early = ir.samples[:, : round(_INSERT_SECONDS * ir.sample_rate)]
    return 1.0 if energy(early) >= 0.99 * energy(ir.samples) else _REVERB_MIX


def _without_offset(ir: IR) -> IR:
    # Subtracted first, because a filter alone would leave a thump where the offset starts.
    offset = np.median(ir.samples[:, ir.frames // 2 :], axis=1, keepdims=True)
    return ir.with_samples(block_dc(ir.samples - offset, ir.sample_rate)[:, : ir.frames])
