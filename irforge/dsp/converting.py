"""The ways from one layout to another."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.layouts import MONO, ROUTINGS, Layout
from irforge.dsp.routing import centred_response

Ambisonic = Literal["fuma", "ambix"]

_CARDIOID_ANGLE = math.radians(60)


def to_layout(ir: IR, layout: Layout) -> IR:
    """The IR in another layout. Narrowing keeps what it does to a centred sound."""
    if ir.layout == layout:
        return ir
    routing, heard = ROUTINGS[layout], centred_response(ir)
    samples = np.zeros((routing.channels, ir.frames))
    samples[routing.direct_channels] = heard.mean(axis=0) if routing == MONO else heard
    return replace(ir.with_samples(samples), routing=routing)


def decode_ambisonic(samples: Samples, convention: Ambisonic) -> Samples:
    """First-order B-format as two cardioids, aimed 60 degrees to either side."""
    if convention == "fuma":
        omni, front, left = samples[0] * math.sqrt(2), samples[1], samples[2]
    else:
        omni, front, left = samples[0], samples[3], samples[1]
    mid = omni + front * math.cos(_CARDIOID_ANGLE)
    side = left * math.sin(_CARDIOID_ANGLE)
    pair: Samples = np.stack([mid + side, mid - side]) / 2
    return pair
