"""Audio through an IR, at the audio's rate."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike

from irforge.core.audio import IR, Audio, Samples, Stream
from irforge.core.errors import IrforgeError
from irforge.core.layouts import STEREO, Routing
from irforge.dsp.spatial.ambisonics import from_convention
from irforge.dsp.spatial.converting import conversion
from irforge.dsp.spatial.paths import direct_window, mix_gains, output_count, paths_of
from irforge.dsp.temporal.convolution import convolve_blocks
from irforge.dsp.temporal.resampling import frames_at, resampled_response
from irforge.files.decoding import AudioFile


@dataclass(frozen=True)
class _AsAmbix:
    """A stream of FuMa audio, in the order and at the levels that an ambisonic IR has."""

    fuma: Stream
    sample_rate: int
    channels: int
    frames: int

    def blocks(self, size: int) -> Iterator[Samples]:
        return (from_convention(block, "fuma") for block in self.fuma.blocks(size))


def as_ambix(audio: Stream) -> Stream:
    if isinstance(audio, AudioFile) and audio.is_fuma:
        return _AsAmbix(audio, audio.sample_rate, audio.channels, audio.frames)
    return audio


@dataclass(frozen=True)
class Convolver:
    """An IR, and how much of it and of the dry sound is heard. `downmix` folds it to stereo.

    The dry sound is one more sample in the kernel, which is the fastest way to a plain mix. In an
    ambisonic IR that `is_room`, any source of ambisonic audio has a tail from all around.
    """

    ir: IR
    mix: float = 1.0
    gain: float = 1.0
    downmix: bool = False
    is_room: bool = False

    @property
    def routing(self) -> Routing | None:
        """Of the result, if that is surround or ambisonic."""
        return self.ir.routing if self.ir.routing.is_immersive and not self.downmix else None

    @property
    def in_use(self) -> list[str]:
        """The names of what is heard beyond the convolution and its mix."""
        return []

    @property
    def delay_seconds(self) -> float:
        """By how much the dry sound comes late."""
        return 0.0

    def channels(self, audio: Stream) -> int:
        count = output_count(self.ir.routing, audio.channels)
        return 2 if self._is_folded else count

    def frames(self, audio: Stream) -> int:
        return audio.frames + frames_at(self.ir, audio.sample_rate) - 1

    def blocks(
        self, audio: Stream, dtype: DTypeLike = np.float32
    ) -> Generator[Samples, None, None]:
        audio = as_ambix(audio) if self.ir.routing.order else audio
        samples, zero = resampled_response(self.ir.samples, self.ir.sample_rate, audio.sample_rate)
        dry, wet = mix_gains(self.mix)
        ir = replace(self.ir, samples=samples * (self.gain * wet), sample_rate=audio.sample_rate)
        mixdown = conversion(self.ir, STEREO) if self._is_folded else None
        window = direct_window(ir) if self.is_room else None
        paths = paths_of(ir, audio.channels, (zero, dry) if dry else None, mixdown, window)
        frames = frames_at(self.ir, audio.sample_rate)
        return convolve_blocks(audio, paths, zero=zero, ir_frames=frames, dtype=dtype)

    @property
    def _is_folded(self) -> bool:
        return self.downmix and self.ir.routing.is_immersive

    def process(self, audio: Stream) -> Audio:
        return Audio(
            np.concatenate(list(self.blocks(audio, np.float64)), axis=1), audio.sample_rate
        )


def convolve(audio: Audio, ir: IR) -> Audio:
    """Play audio through an IR, exactly: wet only, and at the IR's true gain.

    Args:
        audio: The dry sound. Mono feeds every channel of the IR, and stereo each side from its own
            side. With more channels it takes a mono IR, or one in its own layout.
        ir: At any rate: it is converted to the audio's, and keeps its frequency response.

    Returns:
        Audio at the same rate with all of the tail, N + M - 1 frames. It may pass full scale.

    Raises:
        IrforgeError: The arguments are swapped, or the audio has too many channels.

    >>> convolve(read_audio("piano.wav"), render("liquid-hall")).channels
    2
    """
    if not (isinstance(audio, Audio) and isinstance(ir, IR)):
        raise IrforgeError("convolve takes an Audio and then an IR. See read_audio and read_ir.")
    return Convolver(ir).process(audio)
