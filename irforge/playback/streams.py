"""The parts that streaming is built from: a queue, a processor, and changes with no click."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.temporal.cutting import fix_length

Setting = TypeVar("Setting")


class Fifo:
    """Frames that wait, first in and first out."""

    def __init__(self, channels: int, silence: int = 0) -> None:
        self._samples: Samples = np.zeros((channels, silence))

    @property
    def frames(self) -> int:
        return int(self._samples.shape[1])

    def push(self, samples: Samples) -> None:
        self._samples = np.concatenate([self._samples, samples], axis=1)

    def add(self, start: int, samples: Samples) -> None:
        """Onto whatever waits from that frame on."""
        end = start + samples.shape[1]
        if end > self.frames:
            self._samples = fix_length(self._samples, end)
        self._samples[:, start:end] += samples

    def pop(self, frames: int) -> Samples:
        """With silence for any that it lacks."""
        first, self._samples = fix_length(self._samples, frames), self._samples[:, frames:]
        return first

    def blocks(self, size: int) -> Iterator[Samples]:
        """Pops as many whole ones as it has."""
        while self.frames >= size:
            yield self.pop(size)


class Processor:
    """Audio in, and as much out as is ready. This one changes nothing.

    Frame n of all that has come out belongs to frame n of all that has gone in. So latency only
    holds frames back, and is compensated by waiting for them.
    """

    def process(self, samples: Samples) -> Samples:
        return samples

    def close(self) -> None:
        """Let go of what it holds outside this process."""


class Blockwise(Processor):
    """Calls `work` with blocks of one size, whatever it is given."""

    def __init__(self, work: Callable[[Samples], Samples], channels: int, size: int) -> None:
        self._work, self._size, self._waiting = work, size, Fifo(channels)

    def process(self, samples: Samples) -> Samples:
        self._waiting.push(samples)
        done = map(self._work, self._waiting.blocks(self._size))
        return np.concatenate([samples[:, :0], *done], axis=1)


class Series(Processor):
    def __init__(self, *processors: Processor) -> None:
        self._processors = processors

    def process(self, samples: Samples) -> Samples:
        for each in self._processors:
            samples = each.process(samples)
        return samples

    def close(self) -> None:
        for each in self._processors:
            each.close()


class MultiMono(Processor):
    """A mono processor for each channel."""

    def __init__(self, processors: Sequence[Processor]) -> None:
        self._processors, self._ready = processors, [Fifo(1) for _ in processors]

    def process(self, samples: Samples) -> Samples:
        for processor, ready, channel in zip(self._processors, self._ready, samples, strict=True):
            ready.push(processor.process(channel[None]))
        frames = min(each.frames for each in self._ready)
        return np.concatenate([each.pop(frames) for each in self._ready])


def crossfade(old: Samples, new: Samples, progress: Samples | None = None) -> Samples:
    """`progress` is from 0 to 1 for each frame. By default it takes all of them."""
    if progress is None:
        progress = np.arange(1, old.shape[1] + 1) / old.shape[1]
    share: Samples = np.sin(np.pi / 2 * np.clip(progress, 0, 1)) ** 2
    return old + (new - old) * share


class Crossfader(Generic[Setting]):
    """For a block whose setting has changed: made both ways, and faded from one to the other."""

    def __init__(self, first: Setting) -> None:
        self._setting = first

    def play(self, setting: Setting, make: Callable[[Setting], Samples]) -> Samples:
        before, self._setting = self._setting, setting
        return make(setting) if before == setting else crossfade(make(before), make(setting))


class Slot(Processor):
    """A processor that another can take over from. Both run until a crossfade is over."""

    def __init__(self, first: Processor, outputs: int, fade: int) -> None:
        self._now, self._outputs, self._fade = first, outputs, fade
        self._coming: Processor | None = None
        self._waiting: Processor | None = None  # For the crossfade that is going on to end.
        self._owed = self._position = 0
        self._old, self._new = Fifo(outputs), Fifo(outputs)

    def replace(self, processor: Processor) -> None:
        if self._waiting:
            self._waiting.close()
        self._waiting = processor

    def process(self, samples: Samples) -> Samples:
        if self._waiting and not self._coming:
            # The frames that the old one still holds back are from before the new one's time.
            self._coming, self._waiting, self._position = self._waiting, None, -self._owed
            self._old, self._new = Fifo(self._outputs), Fifo(self._outputs, self._owed)
        ready = self._now.process(samples)
        if self._coming:
            ready = self._hand_over(ready, self._coming, samples)
        self._owed += samples.shape[1] - ready.shape[1]
        return ready

    def _hand_over(self, old: Samples, coming: Processor, samples: Samples) -> Samples:
        self._old.push(old)
        self._new.push(coming.process(samples))
        frames = min(self._old.frames, self._new.frames)
        if self._position + frames >= self._fade:
            frames = self._new.frames
            self._now.close()
            self._now, self._coming = coming, None
        progress = (self._position + np.arange(frames)) / self._fade
        self._position += frames
        return crossfade(self._old.pop(frames), self._new.pop(frames), progress)

    def close(self) -> None:
        for each in filter(None, (self._now, self._coming, self._waiting)):
            each.close()
