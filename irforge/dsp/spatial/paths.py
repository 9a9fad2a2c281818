"""What each channel of some audio goes through on its way to each output of an IR."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import MONO, Routing
from irforge.dsp.spatial.ambisonics import left_less_right
from irforge.dsp.spatial.panning import pan_gains, sides_of
from irforge.dsp.temporal.cutting import fix_length

_DRY_AZIMUTHS = {1: [0.0], 2: [30.0, -30.0]}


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
) -> Paths:
    """`dry` is the frame and gain of the dry sound. `mixdown` folds a surround IR's wet sound."""
    routing, count = ir.routing, output_count(ir.routing, audio_channels)
    if routing.is_immersive:
        return _immersive(ir, audio_channels, dry, mixdown)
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


def _immersive(
    ir: IR, inputs: int, dry: tuple[int, float] | None, mixdown: Samples | None
) -> Paths:
    # As (inputs, outputs, IR channels), and for the dry sound as (inputs, outputs).
    wet, direct = _feeds(ir.routing, inputs)
    if mixdown is not None:
        wet = mixdown @ wet
        direct = np.eye(2) if inputs == 2 else np.ones((1, 2)) if inputs == 1 else mixdown.T
    is_used = wet.any(axis=2) | ((direct != 0) & bool(dry))
    is_used[0] |= ~is_used.any(axis=0)  # A silent output needs a path too.
    pairs = np.argwhere(is_used)
    kernels = wet[is_used] @ ir.samples
    if dry:
        kernels = fix_length(kernels, max(ir.frames, dry[0] + 1))
        kernels[:, dry[0]] += dry[1] * direct[is_used]
    routes = [
        [(int(source), kernel) for kernel, (source, to) in enumerate(pairs) if to == output]
        for output in range(wet.shape[1])
    ]
    return Paths(kernels, routes)


def _feeds(routing: Routing, inputs: int) -> tuple[Samples, Samples]:
    same = np.eye(routing.channels)
    if inputs == routing.channels:
        return same[:, :, None] * same[:, None, :], same
    # Dry sound is as loud as it is in a stereo audition, and from the same speakers.
    if routing.order:
        direct = pan_gains(routing, np.array(_DRY_AZIMUTHS[inputs])).T / inputs
    else:
        direct = same[:2] if inputs == 2 else same[:2].sum(axis=0, keepdims=True)
    if inputs == 1:
        return same[None], direct
    sides = left_less_right(routing.order) if routing.order else np.diag(sides_of(routing))
    return np.stack([same + sides, same - sides]) / 2, direct
