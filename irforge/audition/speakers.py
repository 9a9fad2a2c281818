"""An audition on the speakers."""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np
import soxr

from irforge.convolution import Convolver
from irforge.core import notices
from irforge.core.audio import Samples, Stream
from irforge.devices.device import Device
from irforge.devices.portaudio import find_device, rate_to_play_at
from irforge.devices.speakers import play_blocks
from irforge.playback.streams import Fifo
from irforge.runtime.native import load_pedalboard
from irforge.runtime.threads import prefetch

_BLOCK = 8192  # Always as long, because a longer one than before would reset the limiter.
_LEAD_SECONDS = 0.2  # A stream may run before it is connected, and its first blocks are then lost.
_LIVE_AHEAD_SECONDS = 0.2


def play(convolver: Convolver, audio: Stream, name: str, device: str | None = None) -> None:
    """Play to the end, through a limiter. An interruption stops the sound at once."""
    output, convolver = find_device(device, "output"), replace(convolver, downmix=True)
    rate = rate_to_play_at(output, audio.sample_rate)
    channels = output.channels_to_open("output", convolver.channels(audio))
    frames = convolver.frames(audio) * rate / audio.sample_rate + _LEAD_SECONDS * rate
    with (
        prefetch(
            _for_speakers(_wet_blocks(convolver, audio), audio.sample_rate, rate, channels)
        ) as blocks,
        notices.progress(f"Playing {name}", frames) as advance,
    ):
        play_blocks(output, rate, channels, blocks, advance)


def play_live(output: Device, blocks: Generator[Samples, None, None], sample_rate: int) -> None:
    """The same for mono or stereo blocks of one length, each made just before it is heard."""
    rate, channels = rate_to_play_at(output, sample_rate), output.channels_to_open("output", 2)
    ready = _for_speakers(blocks, sample_rate, rate, channels)
    play_blocks(output, rate, channels, ready, lambda _: None, _LIVE_AHEAD_SECONDS)


def _wet_blocks(convolver: Convolver, audio: Stream) -> Generator[Samples, None, None]:
    waiting = Fifo(convolver.channels(audio))
    with closing(convolver.blocks(audio)) as blocks:
        for block in blocks:
            waiting.push(block)
            yield from waiting.blocks(_BLOCK)
    for _ in range(2):  # The rest, and what the limiter and the converter hold back.
        yield waiting.pop(_BLOCK)


def _for_speakers(
    blocks: Generator[Samples, None, None], sample_rate: int, rate: int, channels: int
) -> Generator[Samples, None, None]:
    """Interleaved blocks at the device's `rate` and channel count, under full scale."""
    limiter = load_pedalboard().BrickwallLimiter(ceiling_db=-1)
    converter = soxr.ResampleStream(sample_rate, rate, channels)
    yield np.zeros((round(_LEAD_SECONDS * rate), channels), np.float32)
    with closing(blocks):
        for block in blocks:
            routed = np.ascontiguousarray(_routed(block, channels), dtype=np.float32)
            safe = limiter.process(routed, sample_rate, reset=False)
            yield np.clip(converter.resample_chunk(np.ascontiguousarray(safe.T)), -1, 1)


def _routed(block: Samples, channels: int) -> Samples:
    if len(block) <= channels:
        both = block[[0, 0]][:channels] if len(block) == 1 else block
        return np.pad(both, ((0, channels - len(both)), (0, 0)))
    return np.stack([block[first::channels].mean(axis=0) for first in range(channels)])
