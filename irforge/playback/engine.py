"""The one way that audio is played through an IR, a block at a time.

    audio ─┬─► before ─► shimmer ─► convolver, motion ─► after ─► ducking ─► monitor, mix ─►
           └─► the wait for a pre-verb ─────────────────────────────┴────────────┘

The samples do not depend on the size of the blocks.
"""

import math
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial

import numpy as np

from irforge.core.audio import Samples
from irforge.core.parts import Resources
from irforge.dsp.spatial.paths import mix_gains
from irforge.dsp.spectral.subbands import amplitudes
from irforge.playback.ducking import Ducker
from irforge.playback.effects import Bus, Rack
from irforge.playback.motion import Drift
from irforge.playback.partitioned import History, Kernels
from irforge.playback.settings import Playback, PlaybackSettings
from irforge.playback.space import Space
from irforge.playback.streams import Crossfader, Fifo, Processor, Slot, crossfade
from irforge.playback.vocoder import Shimmer


class Engine(Processor):
    """Its output is `space.latency` frames late. With no mix in `playback` it is all wet.

    It remembers as much audio as its longest IR so far has needed, or `memory_seconds` of it for
    the sake of a longer one to come. At a change of layout or block it keeps only what the new IR
    needs.
    """

    def __init__(
        self, space: Space, playback: Playback, resources: Resources, memory_seconds: float = 0
    ) -> None:
        depth = 1 + int(memory_seconds * space.sample_rate / space.block)
        self._resources, history = resources, History(space.inputs, space.block, depth)
        self._path = _SignalPath(space, playback, resources, history)
        self._slot = Slot(self._path, space.outputs, space.block)

    def set(self, space: Space, playback: Playback) -> None:
        """From the next block on, with a crossfade. What has been played rings on in the new IR.

        The space must be for the same audio, and have as many outputs.
        """
        self.prepare(space, playback)()

    def prepare(
        self, space: Space, playback: Playback, resources: Resources | None = None
    ) -> Callable[[], None]:
        """The slow half of `set`, for another thread: it opens the effects that are new.

        It returns the quick half. Until that is called, nothing else may change the effects.
        Any `resources` take the place of the engine's own.
        """
        self._resources = resources or self._resources
        if _format_of(space) != _format_of(self._path.space):
            raise ValueError("An engine keeps its rate, its inputs and its outputs.")
        if _wiring_of(space) == _wiring_of(self._path.space):
            return self._path.prepare(space, playback, self._resources)
        history = self._path.reverb.history.blank(space.block, space.partitions)
        path = _SignalPath(space, playback, self._resources, history)

        def rewire() -> None:
            history.take_over(self._path.reverb.history, space.partitions)
            self._path = path
            self._slot.replace(path)

        return rewire

    def process(self, samples: Samples) -> Samples:
        return self._slot.process(samples)

    def close(self) -> None:
        self._slot.close()


def _format_of(space: Space) -> tuple[int, ...]:
    return space.sample_rate, space.inputs, space.outputs


def _wiring_of(space: Space) -> tuple[int, int, type]:
    return space.block, space.bus, type(space.monitor)


class _SignalPath(Processor):
    """An effect may hold frames back, so there is a queue after each rack."""

    def __init__(
        self, space: Space, playback: Playback, resources: Resources, history: History
    ) -> None:
        self.space, self._settings = space, playback.settings
        bus = partial(Bus, sample_rate=space.sample_rate, block=space.block, resources=resources)
        self.reverb = _Reverb(space, playback.settings, history)
        self._mixer = _Mixer(space, playback.settings)
        self._given, self._sent, self._wet = Fifo(space.inputs), Fifo(space.inputs), Fifo(space.bus)
        with ExitStack() as opened:
            self._before = Rack(playback.before, bus("before", space.inputs))
            opened.callback(self._before.close)
            self._after = Rack(playback.after, bus("after", space.bus))
            opened.callback(self._after.close)
            self._opened = opened.pop_all()

    def prepare(self, space: Space, playback: Playback, resources: Resources) -> Callable[[], None]:
        with ExitStack() as unless_opened:
            before = self._before.open_new(playback.before, resources, unless_opened)
            after = self._after.open_new(playback.after, resources, unless_opened)
            unless_opened.pop_all()

        def change() -> None:
            self._before.put(before)
            self._after.put(after)
            self.space, self._settings = space, playback.settings

        return change

    def process(self, samples: Samples) -> Samples:
        space, settings = self.space, self._settings
        self._given.push(samples)
        for block in self._given.blocks(space.block):
            self._mixer.take_dry(block, space, settings)
            self._sent.push(self._before.process(block))
        for block in self._sent.blocks(space.block):
            self._wet.push(self._after.process(self.reverb.play(block, space, settings)))
        mixed = [self._mixer.mix(wet, space, settings) for wet in self._wet.blocks(space.block)]
        return np.concatenate([np.zeros((space.outputs, 0)), *mixed], axis=1)

    def close(self) -> None:
        self._opened.close()


class _Reverb:
    """The shimmer, and the convolver with its motion."""

    def __init__(self, space: Space, settings: PlaybackSettings, history: History) -> None:
        self.history, self._drift = history, Drift(space.seed, space.sample_rate)
        self._shimmer: Shimmer | None = None
        self._own, self._fed = Crossfader(settings.shimmer), Crossfader(settings.shimmer > 0)
        self._sound = Crossfader((space, settings.motion))
        self._plain: dict[tuple[Kernels, int], Samples] = {}  # Both sides of a crossfade share it.

    def play(self, block: Samples, space: Space, settings: PlaybackSettings) -> Samples:
        if settings.shimmer and not self._shimmer:
            self._shimmer = Shimmer(space.inputs, space.sample_rate, space.seed)
        sent = self._own.play(settings.shimmer, lambda amount: block * Shimmer.own_gain(amount))
        if self._shimmer:
            self._shimmer.set(settings.shimmer, settings.shimmer_semitones, space.decay_seconds)
            sent += self._shimmer.climb(self._fed.play(settings.shimmer > 0, lambda on: block * on))
        self.history.push(sent)
        self._plain.clear()
        gains = self._drift.gains(settings.motion_hz, space.block)
        return self._sound.play((space, settings.motion), lambda each: self._convolve(*each, gains))

    def _convolve(self, space: Space, motion: float, gains: Samples) -> Samples:
        if not motion:
            return self._through(space.still, space)
        buses = self._through(space.moving, space).reshape(-1, space.bus, space.block)
        angle = motion * math.pi / 2
        others = np.einsum("tf,tcf->cf", gains, buses[2:])
        wet: Samples = buses[0] + math.cos(angle) * buses[1] + math.sin(angle) * others
        return wet

    def _through(self, kernels: Kernels, space: Space) -> Samples:
        def response(lag: int, gains: Samples | None) -> Samples:
            if gains is not None:
                return kernels.convolve(self.history, lag, gains)
            if (kernels, lag) not in self._plain:
                self._plain[kernels, lag] = kernels.convolve(self.history, lag)
            return self._plain[kernels, lag]

        return space.overlay.apply(response, space.block) if space.overlay else response(0, None)


class _Mixer:
    """Keeps the dry sound until its wet sound is ready, then ducks that and mixes the two."""

    def __init__(self, space: Space, settings: PlaybackSettings) -> None:
        self._dry, self._unmixed = Fifo(space.inputs), 0
        self._wait = _wait_of(space, settings)
        self._ducker = Ducker(space.sample_rate)
        self._levels, self._monitor = Crossfader(settings), Crossfader(space)
        self._at_the_head = History(space.bus + space.inputs, space.block)

    def take_dry(self, block: Samples, space: Space, settings: PlaybackSettings) -> None:
        before, self._wait = self._wait, _wait_of(space, settings)
        leaving = crossfade(block, 0 * block) if before != self._wait else 0 * block
        self._dry.add(self._unmixed + before, leaving)
        self._dry.add(self._unmixed + self._wait, block - leaving)
        self._unmixed += space.block

    def mix(self, wet: Samples, space: Space, settings: PlaybackSettings) -> Samples:
        dry = self._dry.pop(space.block)
        self._unmixed -= space.block
        depth = self._ducker.depth(dry, settings.duck_release_ms / 1000)

        def levelled(each: PlaybackSettings) -> Samples:
            dry_gain, wet_gain = mix_gains(1 if each.mix is None else each.mix)
            return np.vstack([wet * wet_gain * amplitudes(each.duck_db * depth), dry * dry_gain])

        both = self._levels.play(settings, levelled)
        if isinstance(space.monitor, Kernels):
            self._at_the_head.push(both)
        return self._monitor.play(space, lambda each: self._through_monitor(each.monitor, both))

    def _through_monitor(self, monitor: Samples | Kernels, both: Samples) -> Samples:
        if isinstance(monitor, Kernels):
            return monitor.convolve(self._at_the_head)
        return monitor @ both


def _wait_of(space: Space, settings: PlaybackSettings) -> int:
    return space.lead + space.peak_frame * settings.preverb
