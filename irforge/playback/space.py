"""An IR made ready to play: all that is slow to work out, and that no playback setting changes."""

import copy
from dataclasses import replace
from functools import cached_property

import numpy as np

from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import STEREO, Routing
from irforge.dsp.levels import pooled_power
from irforge.dsp.spatial.binaural import ear_paths
from irforge.dsp.spatial.converting import conversion
from irforge.dsp.spatial.heads import Head
from irforge.dsp.spatial.paths import Paths, direct_window, dry_matrix, output_count, paths_of
from irforge.dsp.temporal.resampling import frames_at, resampled_response
from irforge.playback.motion import Tail, spread_seconds
from irforge.playback.overlay import Overlay
from irforge.playback.partitioned import Kernels


class Space:
    """For audio of `inputs` channels at `sample_rate`, in blocks of `block` frames.

    The monitor is a `head`, for headphones, or else with `downmix` a fold to stereo. `speakers` is
    the layout that a head listens to, if that is not the IR's. For `is_room`, see `Convolver`.

    Attributes:
        bus: The channels that come out of the IR.
        outputs: Those that come out of the monitor.
        monitor: From the bus and then the dry channels, to the outputs.
        lead: The frames that a converted IR rings ahead of its time zero.
        latency: The same, and what the head adds.
        tail_frames: By how much the output outlasts the audio, with no effects.
        partitions: How many blocks the IR is long.
        peak_frame: The IR's loudest.
        overlay: What is changed of the IR, for a hand that is moving.
    """

    def __init__(
        self,
        ir: IR,
        *,
        sample_rate: int,
        inputs: int,
        block: int,
        seed: int = 0,
        is_room: bool = False,
        downmix: bool = False,
        head: Head | None = None,
        speakers: Routing | None = None,
    ) -> None:
        self.sample_rate, self.inputs, self.block, self.seed = sample_rate, inputs, block, seed
        samples, self.lead = resampled_response(ir.samples, ir.sample_rate, sample_rate)
        self._ir = replace(ir, samples=samples, sample_rate=sample_rate)
        self._direct = direct_window(self._ir) if is_room else None
        self.bus = output_count(ir.routing, inputs)
        self.outputs = 2 if head or downmix else self.bus
        self.latency = self.lead
        self.tail_frames = frames_at(ir, sample_rate) - 1
        self.partitions = -(-self._ir.frames // block)
        self.peak_frame = round(peak_seconds(ir) * sample_rate)
        self.decay_seconds = spread_seconds(ir)
        self.overlay: Overlay | None = None
        self.monitor: Samples | Kernels
        if head:
            ears, zero = ear_paths(head, self._ir, speakers or ir.routing, inputs)
            self.monitor = Kernels(ears, block)
            self.latency += zero
            self.tail_frames += ears.kernels.shape[1] - zero
        else:
            fold = _fold(ir, self.bus) if downmix else None
            wet = np.eye(self.bus) if fold is None else fold
            self.monitor = np.hstack([wet, dry_matrix(ir.routing, inputs, fold)])

    def under(self, overlay: Overlay | None) -> "Space":
        changed = copy.copy(self)
        changed.overlay = overlay
        return changed

    def for_another_process(self, *, moving: bool) -> "Space":
        """With its kernels made, and without the samples that they were made from."""
        names = ("still", "moving") if moving else ("still",)
        light = copy.copy(self)
        vars(light).update({name: getattr(self, name) for name in names})
        del light._ir, light._direct
        return light

    @cached_property
    def still(self) -> Kernels:
        return self._kernels(self._ir.samples)

    @cached_property
    def moving(self) -> Kernels:
        """As one bus after another: what stays still, the rest of the IR, and the other takes."""
        if (count := self._ir.samples.size) > limits.MOVING_SAMPLES:
            raise IrforgeError(
                f"At the audio's rate the IR has {count / 1e6:.1f} million samples, and the limit "
                f"for motion is {limits.MOVING_SAMPLES / 1e6:g}. Shorten it, or use fewer channels."
            )
        tail = Tail.of(self._ir)
        return self._kernels(
            tail.still, self._ir.samples - tail.still, *tail.other_takes(self.seed)
        )

    def _kernels(self, *versions: Samples) -> Kernels:
        kernels: list[Samples] = []
        routes = []
        for samples in versions:
            paths = paths_of(self._ir.with_samples(samples), self.inputs, direct_sound=self._direct)
            routes += [[(source, len(kernels) + n) for source, n in each] for each in paths.routes]
            kernels += list(paths.kernels.astype(np.float32))
        return Kernels(Paths(np.stack(kernels), routes), self.block)


def _fold(ir: IR, bus: int) -> Samples:
    if ir.routing.is_immersive:
        return conversion(ir, STEREO)
    return np.eye(2) if bus == 2 else np.ones((2, 1))


def peak_seconds(ir: IR) -> float:
    """The time of its loudest frame."""
    return int(pooled_power(ir.samples).argmax()) / ir.sample_rate
