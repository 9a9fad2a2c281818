"""Fading in and out."""

import numpy as np

from irforge.core.audio import Samples


def faded(samples: Samples, *, fade_in: int = 0, fade_out: int = 0) -> Samples:
    """Half-cosine fades over so many frames. One that is longer than the sound covers all of it."""
    frames = samples.shape[1]
    fade_in, fade_out = min(fade_in, frames), min(fade_out, frames)
    result = samples.copy()
    result[:, :fade_in] *= _rise(fade_in)
    result[:, frames - fade_out :] *= _rise(fade_out)[::-1]
    return result


def _rise(frames: int) -> Samples:
    return np.sin(np.pi / 2 * np.arange(frames) / max(frames, 1)) ** 2
