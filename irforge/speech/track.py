"""One signal of a take, read a few seconds at a time so that an hour needs no more memory."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from irforge.core.audio import Samples, Stream
from irforge.speech.part import Part

CELL_SECONDS = 0.1  # Shorter than a syllable. A take is judged and cut in cells.

_BLOCK_CELLS = 50


@dataclass(frozen=True)
class Track:
    """A sum of a stream's channels, from frame `start` to frame `stop`."""

    stream: Stream
    gains: dict[int, float]  # By channel, from 0.
    start: int
    stop: int

    @property
    def cell_frames(self) -> int:
        return round(CELL_SECONDS * self.stream.sample_rate)

    @property
    def channel(self) -> int:
        """The first that it has, counted from 1."""
        return min(self.gains) + 1

    def with_gains(self, gains: dict[int, float]) -> Self:
        return replace(self, gains=gains)

    def seconds_at(self, cell: int) -> float:
        """From the start of the stream."""
        return (self.start + cell * self.cell_frames) / self.stream.sample_rate

    def cells(self) -> Iterator[Samples]:
        """Some at a time, as `(cells, frames)`. What is left at the end is dropped."""
        position, left = 0, np.zeros(0, np.float32)
        for block in self.stream.blocks(_BLOCK_CELLS * self.cell_frames):
            part = block[:, max(0, self.start - position) : self.stop - position]
            mixed = sum(gain * part[channel] for channel, gain in self.gains.items())
            left = np.concatenate([left, mixed], dtype=np.float32)
            if whole := len(left) // self.cell_frames * self.cell_frames:
                yield left[:whole].reshape(-1, self.cell_frames)
            position, left = position + block.shape[1], left[whole:]
            if position >= self.stop:
                return


def tracks_of(stream: Stream, part: Part) -> list[Track]:
    """One for each channel that may be used."""
    start, stop = part.span_in(stream.frames, stream.sample_rate)
    return [Track(stream, {each: 1}, start, stop) for each in part.channels_among(stream.channels)]
