"""What each channel of some audio goes through on its way to each output of an IR."""

import math
from dataclasses import dataclass

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import MONO, Routing
from irforge.dsp.spatial.ambisonics import left_less_right
from irforge.dsp.spatial.panning import pan_gains, sides_of
from irforge.dsp.temporal.cutting import fix_length
from irforge.dsp.temporal.extent import start_frame

DRY_AZIMUTHS = {1: [0.0], 2: [30.0, -30.0]}
_DIRECT_SECONDS = 0.005


@dataclass(frozen=True)
class Paths:
    """`routes` has, for each output, the (audio channel, kernel) pairs that are summed into it."""

    kernels: Samples
    routes: list[list[tuple[int, int]]]


def output_count(routing: Routing, audio_channels: int) -> int:
    if routing == MONO:
        return audio_channels
    if audio_channels <= 2 or (routing.is_immersive and audio_channels == routing.channels):
        return len(routing.outputs)
    if routing.is_immersive:
        raise IrforgeError(
            f"Audio with {audio_channels} channels does not fit an IR in {routing.layout}, which "
            f"takes 1, 2 or {routing.channels}. Mix it down, or use an IR in its own layout."
        )
    raise IrforgeError(
        f"Audio with {audio_channels} channels takes a mono IR, or one in its own layout. "
        "Use one, or mix the audio down to stereo."
    )


def paths_of(
    ir: IR,
    audio_channels: int,
    dry: tuple[int, float] | None = None,
    mixdown: Samples | None = None,
    direct_sound: Samples | None = None,
) -> Paths:
    """`dry` is the frame and gain of the dry sound. `mixdown` folds a surround IR's wet sound.

    `direct_sound` is a window on an ambisonic IR. With it, ambisonic audio keeps its directions
    only there, and its W sets off the rest of the room.
    """
    routing, count = ir.routing, output_count(ir.routing, audio_channels)
    if routing.is_immersive:
        return _immersive(ir, audio_channels, dry, mixdown, direct_sound)
    kernels = ir.samples
    if dry:
        kernels = fix_length(kernels, max(ir.frames, dry[0] + 1))
        kernels[routing.direct_channels, dry[0]] += dry[1]
    if routing == MONO:
        return Paths(kernels, [[(channel, 0)] for channel in range(count)])
    routes = [
        [(routing.paths[each][0] % audio_channels, each) for each in routing.channels_to(output)]
        for output in range(count)
    ]
    return Paths(kernels, routes)


def dry_matrix(routing: Routing, inputs: int, mixdown: Samples | None = None) -> Samples:
    """As `(outputs, inputs)`. It is as loud as in a stereo audition, and from the same speakers."""
    outputs = output_count(routing, inputs) if mixdown is None else 2
    if inputs == outputs:
        return np.eye(inputs)
    if mixdown is not None and inputs > 2:
        return mixdown
    if routing.order and mixdown is None:
        return pan_gains(routing, np.array(DRY_AZIMUTHS[inputs])) / inputs
    front = np.eye(outputs, 2)
    return front if inputs == 2 else front.sum(axis=1, keepdims=True)


def mix_gains(mix: float) -> tuple[float, float]:
    """Of the dry and the wet sound, at equal power."""
    angle = mix * math.pi / 2
    return math.cos(angle) * (mix < 1), math.sin(angle)


def direct_window(ir: IR) -> Samples:
    """1 up to the middle of the direct sound, and 0 from its end."""
    span = _DIRECT_SECONDS * ir.sample_rate
    left = start_frame(ir.samples) + span - np.arange(ir.frames)
    window: Samples = np.clip(2 * left / span, 0, 1)
    return window


def _immersive(
    ir: IR,
    inputs: int,
    dry: tuple[int, float] | None,
    mixdown: Samples | None,
    direct_sound: Samples | None,
) -> Paths:
    # As (inputs, outputs, rows), and for the dry sound as (inputs, outputs).
    rows, wet = ir.samples, _feeds(ir.routing, inputs)
    direct = dry_matrix(ir.routing, inputs, mixdown).T
    if direct_sound is not None and inputs == ir.channels:
        rows = np.vstack([rows * (1 - direct_sound), rows[0] * direct_sound])
        wet = np.zeros((inputs, inputs, len(rows)))
        wet[0, :, :-1] = wet[:, :, -1] = np.eye(inputs)
    if mixdown is not None:
        wet = mixdown @ wet
    is_used = wet.any(axis=2) | ((direct != 0) & bool(dry))
    is_used[0] |= ~is_used.any(axis=0)  # A silent output needs a path too.
    pairs = np.argwhere(is_used)
    kernels = wet[is_used] @ rows
    if dry:
        kernels = fix_length(kernels, max(ir.frames, dry[0] + 1))
        kernels[:, dry[0]] += dry[1] * direct[is_used]
    routes = [
        [(int(source), kernel) for kernel, (source, to) in enumerate(pairs) if to == output]
        for output in range(wet.shape[1])
    ]
    return Paths(kernels, routes)


def _feeds(routing: Routing, inputs: int) -> Samples:
    same = np.eye(routing.channels)
    if inputs == routing.channels:
        return same[:, :, None] * same[:, None, :]
    if inputs == 1:
        return same[None]
    sides = left_less_right(routing.order) if routing.order else np.diag(sides_of(routing))
    return np.stack([same + sides, same - sides]) / 2
