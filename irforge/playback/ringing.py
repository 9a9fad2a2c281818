"""Audio through the engine from its start to the end of its tail, in constant memory."""

from collections.abc import Generator, Iterator

import numpy as np

from irforge.chain.dynamics import NoiseGate
from irforge.core import limits, notices
from irforge.core.audio import Samples, Stream
from irforge.dsp.levels import db_to_gain, gain_to_db, peak
from irforge.dsp.temporal.cutting import fade
from irforge.playback.ducking import QUIETEST_DUCKED_DBFS
from irforge.playback.effects import gap_seconds
from irforge.playback.engine import Engine
from irforge.playback.settings import Playback
from irforge.playback.space import Space
from irforge.playback.streams import Fifo

_LEAST_GAP_SECONDS = 1.0
_OVER_DB = -100.0  # Against the loudest.
# A plugin may hiss for ever, so a tail is also over once it is quiet and has stopped falling.
_IDLE_DBFS = -60.0
_FALLING = 0.9
_SHUT_DB = -40.0  # Against the audio, for what leaks through a gate that never opens.


def play_out(
    engine: Engine, audio: Stream, space: Space, playback: Playback
) -> Generator[Samples, None, None]:
    """In time with the audio: N + M - 1 frames, and then whatever an effect has still to give."""
    output, loudest = _Output(engine, space), 0.0
    for block in output.blocks(audio):
        loudest = max(loudest, peak(block))
        yield block
    _check_levels(output.loudest_given, loudest, playback)
    if playback.effects or playback.settings.shimmer:
        gap = max(_LEAST_GAP_SECONDS, sum(map(gap_seconds, playback.effects)))
        yield from _tail(output, round(gap * space.sample_rate), loudest, space.sample_rate)


def _check_levels(given: float, made: float, playback: Playback) -> None:
    """By the peaks of the audio, and of what was made of it."""
    level = f"The audio peaks at {gain_to_db(given):.0f} dBFS"
    if playback.settings.duck_db and 0 < given < db_to_gain(QUIETEST_DUCKED_DBFS):
        notices.warn(f"{level}, which is too quiet to duck the reverb in full. Raise its level.")
    gates = [each for each in playback.effects if isinstance(each, NoiseGate)]
    if gates and made < given * db_to_gain(_SHUT_DB):
        notices.warn(
            f"{level}, and next to none of it came through the noise_gate. Raise its level, or "
            "lower the gate's threshold_db."
        )


class _Output:
    """The engine's, without its latency. After the audio it is fed silence."""

    def __init__(self, engine: Engine, space: Space) -> None:
        self._engine, self._space, self._ready = engine, space, Fifo(space.outputs)
        self.loudest_given = 0.0

    def blocks(self, audio: Stream) -> Iterator[Samples]:
        early, left = self._space.latency, self._space.tail_frames
        for block in audio.blocks(self._space.block):
            self._ready.push(self._engine.process(block))
            self.loudest_given = max(self.loudest_given, peak(block))
            left += block.shape[1]  # A header's count of frames may be wrong.
            if self._ready.frames > early:
                ready, early = self._ready.pop(self._ready.frames)[:, early:], 0
                left -= ready.shape[1]
                yield ready
        self.next_frames(early)
        for start in range(0, left, self._space.block):
            yield self.next_frames(min(self._space.block, left - start))

    def next_frames(self, frames: int) -> Samples:
        silence = np.zeros((self._space.inputs, self._space.block))
        while self._ready.frames < frames:
            self._ready.push(self._engine.process(silence))
        return self._ready.pop(frames)


def _tail(output: _Output, gap: int, loudest: float, sample_rate: int) -> Iterator[Samples]:
    """Stretch by stretch, until one has nothing in it. Each waits to learn if it is the last."""
    last = output.next_frames(gap)
    for _ in range(gap, limits.IR_SECONDS * sample_rate, gap):
        stretch = output.next_frames(gap)
        loudest, level = max(loudest, peak(last)), peak(stretch)
        floor = loudest * db_to_gain(_OVER_DB)
        if level <= floor or _FALLING * peak(last) < level < db_to_gain(_IDLE_DBFS):
            sounding = np.flatnonzero(np.abs(last).max(axis=0) > max(floor, 2 * level))
            if len(sounding):
                yield last[:, : sounding[-1] + 1]
            return
        yield last
        last = stretch
    notices.warn(
        f"An effect still sounds after {limits.IR_SECONDS} s, and was faded out. "
        "Lower its feedback or its drive."
    )
    yield fade(last, fade_out=gap)
