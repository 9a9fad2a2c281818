"""A loop that plays through the engine, from Play until the tail after Stop has died."""

from collections.abc import Callable

import numpy as np

from irforge.audition.cues import BLOCK
from irforge.core import limits
from irforge.core.audio import Audio, Samples
from irforge.core.parts import Resources
from irforge.dsp.levels import db_to_gain, peak
from irforge.playback.effects import gap_seconds
from irforge.playback.engine import Engine
from irforge.playback.settings import Playback
from irforge.playback.space import Space
from irforge.playback.streams import Crossfader, Fifo, crossfade

MEMORY_SECONDS = 30  # Of what has been played, for a longer IR that is yet to come.

_SILENT_DBFS = -100.0


class Deck:
    """It starts as an audition does, so that until something changes its samples are the same."""

    def __init__(self, loop: Audio, space: Space, playback: Playback, resources: Resources) -> None:
        self.engine = Engine(space, playback, resources, MEMORY_SECONDS)
        self.space, self._playback, self._loop = space, playback, loop
        self.is_playing = True
        self._fader, self._ready = Crossfader(True), Fifo(2)
        self._position = self._since_stop = self._silent = 0

    def set(self, space: Space, playback: Playback) -> None:
        """For a change that needs no effect to be opened."""
        self.prepare(space, playback)()

    def prepare(
        self, space: Space, playback: Playback, resources: Resources | None = None
    ) -> Callable[[], None]:
        """As `Engine.prepare`."""
        change_engine = self.engine.prepare(space, playback, resources)

        def change() -> None:
            change_engine()
            self.space, self._playback = space, playback

        return change

    @property
    def is_between_blocks(self) -> bool:
        """Whether a change would be in the very next block."""
        return self._ready.frames < BLOCK

    @property
    def lead(self) -> int:
        """The frames by which to keep further ahead, since a large block takes longer to make."""
        return 2 * (self.space.block - BLOCK)

    @property
    def is_over(self) -> bool:
        rate = self.space.sample_rate
        gap = rate * sum(map(gap_seconds, self._playback.effects))
        has_died = self._since_stop > self.space.tail_frames and self._silent > gap
        # A plugin may hiss for ever.
        return has_died or self._since_stop > limits.IR_SECONDS * rate

    def next_block(self, *, is_last: bool = False) -> bytes:
        """`BLOCK` frames of stereo, as planar float32. The last is faded out."""
        while self._ready.frames < BLOCK:
            self._ready.push(self.engine.process(self._next_input()))
        block = self._ready.pop(BLOCK)
        self._since_stop += 0 if self.is_playing else BLOCK
        self._silent = self._silent + BLOCK if peak(block) < db_to_gain(_SILENT_DBFS) else 0
        return (crossfade(block, 0 * block) if is_last else block).astype("<f4").tobytes()

    def _next_input(self) -> Samples:
        frames = self._position + np.arange(self.space.block)
        self._position += self.space.block
        block = self._loop.samples[:, frames % self._loop.frames]
        return self._fader.play(self.is_playing, lambda is_on: block * is_on)
