"""Which input reaches which output."""

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.layouts import Routing
from irforge.dsp.levels import energy
from irforge.dsp.spectral.filters import without_offset, without_rumble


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
    if ir.routing.is_immersive:
        shared = [0] if ir.routing.order else ir.routing.sounding
        mid = np.zeros_like(ir.samples)
        mid[shared] = ir.samples[shared].mean(axis=0)
        return mid, ir.samples - mid
    sets = output_sets(ir)
    mid = np.broadcast_to(sets.mean(axis=1, keepdims=True), sets.shape).reshape(ir.samples.shape)
    return mid, ir.samples - mid


def width_gains(routing: Routing, amount: float) -> tuple[float, float]:
    """Of the mid and the side. They leave a diffuse tail at the level that stereo's would have."""
    if not routing.is_immersive:
        return 1.0, amount
    level, count = (1 + amount**2) / 2, len(routing.sounding)
    # A stereo pair's correlation comes partly from its microphones, so less of a field is coherent.
    correlation = (1 - amount**2) / (1 + amount**2)
    diffuse = 1 - correlation * abs(correlation)
    if routing.order:
        return level**0.5, (level * diffuse) ** 0.5
    side = diffuse / (2 - diffuse)
    mid = level * count / (1 + (count - 1) * side)
    return mid**0.5, (mid * side) ** 0.5


def width_of(ir: IR) -> float:
    """The amount that would leave a fully diffuse IR as wide as this one."""
    mid, side = (energy(each) for each in mid_and_side(ir))
    ratio, routing = side / (mid or 1e-30), ir.routing
    if routing.is_immersive:
        ratio /= routing.order or len(routing.sounding) - 1
    return float(np.sqrt(ratio))


def heard_width(ir: IR) -> float:
    """The same of what can be heard. DC and rumble are alike on both sides, and so seem narrow."""
    centred = without_offset(ir.samples, ir.sample_rate)
    return width_of(ir.with_samples(without_rumble(centred, ir.sample_rate)))
