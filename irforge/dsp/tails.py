"""Where a sound ends, and how it gets there."""

from collections.abc import Callable, Sequence

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import db_to_gain, peak, pooled_power, remaining_energy


def onset_frame(samples: Samples) -> int:
    """The first frame within 20 dB of the peak (ISO 3382-1, A.3.4).

    A late slap can tower over the true start, so the search goes back while it skips much energy.
    """
    power = pooled_power(samples)
    onset, total = len(power), power.sum()
    while onset and power[:onset].sum() > 0.2 * total:
        onset = int(np.argmax(power[:onset] >= power[:onset].max() / 100))
    return onset if total else 0


def audible_frames(samples: Samples, floor_db: float) -> int:
    """How many frames pass before the energy still to come is `floor_db` below the total."""
    remaining = remaining_energy(pooled_power(samples))
    return max(1, int(np.count_nonzero(remaining > remaining[0] * 10 ** (floor_db / 10))))


def frames_above(samples: Samples, power: float, block: int) -> int:
    """Where the last block ends whose mean power, in each channel, is above `power`."""
    starts = np.arange(0, samples.shape[1], block)
    above = np.flatnonzero(
        np.add.reduceat(pooled_power(samples), starts) > power * block * len(samples)
    )
    return min(samples.shape[1], int(above[-1] + 1) * block) if len(above) else 0


def without_added_silence(samples: Samples, frames: int) -> Samples:
    """Drop what an effect added past the first `frames` once it is too quiet for 24 bits."""
    return samples[:, : max(frames, audible_frames(samples, -130))]


def padded(samples: Samples, before: int = 0, after: int = 0) -> Samples:
    return np.pad(samples, ((0, 0), (before, after)))


def fitted(samples: Samples, frames: int) -> Samples:
    """Cut or padded at the end, to exactly `frames`."""
    return padded(samples[:, :frames], after=max(0, frames - samples.shape[1]))


def excerpt(samples: Samples, start: int, frames: int) -> Samples:
    """`frames` from `start`, with silence for whatever lies beyond either end."""
    inside = samples[:, max(0, start) : max(0, start + frames)]
    return fitted(padded(inside, before=min(max(0, -start), frames)), frames)


def stacked(parts: Sequence[Samples]) -> Samples:
    """The channels of all the parts, padded to the longest."""
    frames = max(part.shape[1] for part in parts)
    return np.concatenate([fitted(part, frames) for part in parts])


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


def ring_out(
    process: Callable[[Samples], Samples],
    samples: Samples,
    *,
    block: int,
    gap: int,
    limit: int,
    floor_db: float,
    noise: float = 0,
) -> tuple[Samples, bool]:
    """Feed a stateful effect `samples`, then silence until it has been quiet for `gap` frames.

    Quiet is `floor_db` under its peak, or no louder than `noise`.
    Returns at most `limit` frames of its output, and whether the tail was over by then.
    """
    pieces = [process(fitted(samples, max(block, samples.shape[1])))]
    loudest, frames, quiet = peak(pieces[0]), pieces[0].shape[1], 0
    while quiet < gap and frames < limit:
        pieces.append(process(np.zeros((len(samples), block))))
        level = peak(pieces[-1])
        loudest = max(loudest, level)
        quiet = quiet + block if level <= max(noise, loudest * db_to_gain(floor_db)) else 0
        frames += block
    return np.concatenate(pieces, axis=1)[:, :limit], quiet >= gap
