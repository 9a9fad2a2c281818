"""A loop through a running plugin, and through its capture for comparison."""

from collections.abc import Callable, Generator
from typing import Protocol

import numpy as np

from irforge.audition import live
from irforge.audition.sources import open_source
from irforge.audition.speakers import play_live
from irforge.core import notices
from irforge.core.audio import IR, Audio, Samples
from irforge.core.errors import IrforgeError
from irforge.devices.portaudio import find_device
from irforge.dsp.sources import SOURCES
from irforge.dsp.temporal.convolution import convolve_whole
from irforge.dsp.temporal.cutting import excerpt
from irforge.dsp.temporal.resampling import resample
from irforge.playback.streams import Fifo
from irforge.plugins.window import Window

BLOCK = 2048


class Running(Protocol):
    """A plugin that keeps its tail from one block to the next."""

    @property
    def channels(self) -> int: ...
    def stream(self, samples: Samples) -> Samples: ...


class PluginLoop:
    """A mono plugin gets the loop in mono, and so does its capture."""

    def __init__(self, plugin: Running, loop: Samples) -> None:
        self._plugin, channels = plugin, plugin.channels
        self._loop = loop if len(loop) == channels else np.tile(loop.mean(axis=0), (channels, 1))
        self._ready, self._fed, self._given = Fifo(channels), 0, 0
        self._captured: tuple[IR, Samples] | None = None

    def next_block(self) -> Samples:
        while self._ready.frames < BLOCK:  # A plugin with latency holds some back at first.
            frames = (self._fed + np.arange(BLOCK)) % self._loop.shape[1]
            self._ready.push(self._plugin.stream(self._loop[:, frames]))
            self._fed += BLOCK
        self._given += BLOCK
        return self._ready.pop(BLOCK)

    def next_pair(self, capture: IR | None, blocks: int) -> Audio:
        """Four rows: the plugin in stereo, and then the same stretch through its capture."""
        start = self._given
        own = np.concatenate([self.next_block() for _ in range(blocks)], axis=1)
        other = self._through(capture, start, own.shape[1]) if capture else 0 * own
        return Audio(np.concatenate([each[[0, -1]] for each in (own, other)]), live.RATE)

    def _through(self, capture: IR, start: int, frames: int) -> Samples:
        """Each pass of the loop so far adds its tail."""
        if self._captured is None or self._captured[0] is not capture:
            self._captured = capture, convolve_whole(self._loop, capture)
        once, period = self._captured[1], self._loop.shape[1]
        start -= capture.measurement.start_samples if capture.measurement else 0
        first = max(0, (start - once.shape[1]) // period)
        passes = range(first, max(0, start + frames) // period + 1)
        summed: Samples = np.sum(
            [excerpt(once, start - n * period, frames) for n in passes], axis=0
        )
        return summed


def on_the_speakers(source: str, sample_rate: int, device: str | None) -> Callable[[Window], None]:
    """What loops `source` through a plugin while its window is open. Faults are found now."""
    output = find_device(device, "output")
    with open_source(source) as stream:
        loop = live.loop_of(stream, source, rest_seconds=live.REST_SECONDS * (source in SOURCES))
    samples = resample(loop.samples, loop.sample_rate, sample_rate)

    def blocks(window: Window) -> Generator[Samples, None, None]:
        playing = PluginLoop(window, samples)
        while window.is_open:
            yield playing.next_block()

    def attend(window: Window) -> None:
        try:
            play_live(output, blocks(window), sample_rate)
        except IrforgeError as error:
            if window.is_open:  # What has been set in it must not be lost with the sound.
                notices.warn(f"The loop has stopped, and the window is still in use. {error}")

    return attend
