"""The ways from one layout to another."""

import math
from dataclasses import replace

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.layouts import MONO, ROUTINGS, STEREO, Layout, Routing
from irforge.dsp.spatial.ambisonics import Convention, beams
from irforge.dsp.spatial.panning import angles_of, pan_gains, sides_of
from irforge.dsp.spatial.routing import centred_response
from irforge.dsp.spatial.upmixing import upmix
from irforge.dsp.spectral.loudness import loudness_gain

_CARDIOID_ANGLE = math.radians(60)
_DOWNMIX_AZIMUTHS = np.array([90.0, -90.0])


def to_layout(ir: IR, layout: Layout, seed: int = 0) -> IR:
    """The IR in another layout. Narrowing keeps what it does to a centred sound.

    `seed` picks the tails of the channels that surround or ambisonics adds.
    """
    if ir.layout == layout:
        return ir
    routing = ROUTINGS[layout]
    if routing.is_immersive and not ir.routing.is_immersive:
        return upmix(ir, routing, seed)
    if ir.routing.is_immersive:
        target = STEREO if routing.is_crossed else routing
        converted = ir.with_samples(ir.samples)
        converted = replace(converted, samples=conversion(ir, target) @ ir.samples, routing=target)
        return to_layout(converted, layout)
    heard = centred_response(ir)
    samples = np.zeros((routing.channels, ir.frames))
    samples[routing.direct_channels] = heard.mean(axis=0) if routing == MONO else heard
    return replace(ir.with_samples(samples), routing=routing)


def downmix_ir(ir: IR) -> IR:
    """For two ears: surround and ambisonics as stereo, and any other IR as it is."""
    return to_layout(ir, "stereo") if ir.routing.is_immersive else ir


def conversion(ir: IR, target: Routing) -> Samples:
    """The matrix from a surround or ambisonic IR to other channels that keeps its loudness."""
    matrix = mixdown_matrix(ir.routing, target)
    converted = IR(matrix @ ir.samples, ir.sample_rate, routing=target)
    return matrix * (loudness_gain(ir) / (loudness_gain(converted) or 1))


def mixdown_matrix(source: Routing, target: Routing) -> Samples:
    """Each channel's share in each of the target's, for a surround or ambisonic source."""
    matrix = np.zeros((target.channels, source.channels))
    if source.order and (target.order or target == MONO):
        return np.eye(*matrix.shape)
    if source.order and target == STEREO:
        # Cardioids, which between them hear every direction alike.
        matrix[:, :4] = beams(_DOWNMIX_AZIMUTHS, np.zeros(2), 1)
    elif source.order:
        matrix[target.sounding] = beams(*angles_of(target), source.order)
    elif target.is_immersive:
        matrix[:, source.sounding] = pan_gains(target, *angles_of(source))
    elif target == STEREO:
        shares = (1 + np.outer([1, -1], sides_of(source))) / 2
        matrix[:, source.sounding] = np.sqrt(shares[:, source.sounding])
    else:
        matrix[:, source.sounding] = 1
    return matrix


def decode_ambisonic(samples: Samples, convention: Convention) -> Samples:
    """First-order B-format as two cardioids, aimed 60 degrees to either side."""
    if convention == "fuma":
        omni, front, left = samples[0] * math.sqrt(2), samples[1], samples[2]
    else:
        omni, front, left = samples[0], samples[3], samples[1]
    mid = omni + front * math.cos(_CARDIOID_ANGLE)
    side = left * math.sin(_CARDIOID_ANGLE)
    pair: Samples = np.stack([mid + side, mid - side]) / 2
    return pair
