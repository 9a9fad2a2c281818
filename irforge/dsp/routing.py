"""Which input reaches which output, and the ways from one layout to another."""

import math
from typing import Literal

import numpy as np

from irforge.core.audio import Layout, Samples
from irforge.core.errors import IrforgeError

Ambisonic = Literal["fuma", "ambix"]
FileLayout = Literal[Layout, Ambisonic]

_CARDIOID_ANGLE = math.radians(60)


def to_layout(samples: Samples, layout: Layout) -> Samples:
    """The IR in another layout. Narrowing keeps what it does to a centred sound."""
    if layout == "true-stereo" and len(samples) == 4:
        return samples
    stereo = samples[:2] + samples[2:] if len(samples) == 4 else samples[[0, -1]]
    if layout == "true-stereo":
        silence = np.zeros(samples.shape[1])
        return np.stack([stereo[0], silence, silence, stereo[1]])
    return stereo if layout == "stereo" else stereo.mean(axis=0, keepdims=True)


def output_pairs(samples: Samples) -> list[Samples]:
    """The IR as signals that a stereo effect can take: for true stereo, one for each input."""
    return [samples[first : first + 2] for first in range(0, len(samples), 2)]


def routes(ir_channels: int, audio_channels: int) -> list[list[tuple[int, int]]]:
    """For each output, the (audio channel, IR channel) pairs that are summed into it."""
    if ir_channels == 1:
        return [[(channel, 0)] for channel in range(audio_channels)]
    if audio_channels > 2:
        raise IrforgeError(
            f"Audio with {audio_channels} channels takes a mono IR only. "
            "Use one, or mix the audio down to stereo."
        )
    right = audio_channels - 1
    if ir_channels == 2:
        return [[(0, 0)], [(right, 1)]]
    return [[(0, 0), (right, 2)], [(0, 1), (right, 3)]]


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
