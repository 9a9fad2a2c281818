"""Cutting, padding and fading samples."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from irforge.core.audio import Samples, Spectrum

Rows = TypeVar("Rows", Samples, Spectrum)


def pad(samples: Rows, before: int = 0, after: int = 0) -> Rows:
    end = before + samples.shape[1]
    result: Rows = np.empty((len(samples), end + after), samples.dtype)
    result[:, :before], result[:, before:end], result[:, end:] = 0, samples, 0
    return result


def fix_length(samples: Rows, frames: int) -> Rows:
    """Cut or padded at the end, to exactly `frames`."""
    return pad(samples[:, :frames], after=max(0, frames - samples.shape[1]))


def excerpt(samples: Samples, start: int, frames: int) -> Samples:
    """`frames` from `start`, with silence for whatever lies beyond either end."""
    inside = samples[:, max(0, start) : max(0, start + frames)]
    return fix_length(pad(inside, before=min(max(0, -start), frames)), frames)


def stack_channels(parts: Sequence[Samples]) -> Samples:
    """The channels of all the parts, padded to the longest."""
    frames = max(part.shape[1] for part in parts)
    return np.concatenate([fix_length(part, frames) for part in parts])


def fade(samples: Samples, *, fade_in: int = 0, fade_out: int = 0) -> Samples:
    """Half-cosine fades over so many frames. One that is longer than the sound covers all of it."""
    frames = samples.shape[1]
    fade_in, fade_out = min(fade_in, frames), min(fade_out, frames)
    result = samples.copy()
    result[:, :fade_in] *= _rise(fade_in)
    result[:, frames - fade_out :] *= _rise(fade_out)[::-1]
    return result


def _rise(frames: int) -> Samples:
    return np.sin(np.pi / 2 * np.arange(frames) / max(frames, 1)) ** 2
