"""Which input reaches which output."""

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.layouts import MONO, Routing


def centred_response(ir: IR) -> Samples:
    """What each output gives for a click that is the same on every input."""
    if not ir.routing.is_crossed:
        return ir.samples
    outputs = range(len(ir.outputs))
    return np.stack([ir.samples[ir.routing.channels_to(each)].sum(axis=0) for each in outputs])


def output_sets(ir: IR) -> Samples:
    """As `(sets, outputs, frames)`, which an effect can take: a set for each crossed input."""
    return ir.samples.reshape(-1, len(ir.outputs), ir.frames)


def mid_and_side(ir: IR) -> tuple[Samples, Samples]:
    """For each channel, what all the outputs of its input share, and what is its own."""
    sets = output_sets(ir)
    mid = np.broadcast_to(sets.mean(axis=1, keepdims=True), sets.shape).reshape(ir.samples.shape)
    return mid, ir.samples - mid


def routes(routing: Routing, audio_channels: int) -> list[list[tuple[int, int]]]:
    """For each output, the (audio channel, IR channel) pairs that are summed into it."""
    if routing == MONO:
        return [[(channel, 0)] for channel in range(audio_channels)]
    if audio_channels > len(routing.inputs):
        raise IrforgeError(
            f"Audio with {audio_channels} channels takes a mono IR only. "
            "Use one, or mix the audio down to stereo."
        )
    return [
        [(routing.paths[each][0] % audio_channels, each) for each in routing.channels_to(output)]
        for output in range(len(routing.outputs))
    ]
