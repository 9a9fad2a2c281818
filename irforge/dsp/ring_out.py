"""Running a stateful effect until its tail is over."""

from collections.abc import Callable

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import db_to_gain, peak
from irforge.dsp.padding import fix_length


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
    pieces = [process(fix_length(samples, max(block, samples.shape[1])))]
    loudest, frames, quiet = peak(pieces[0]), pieces[0].shape[1], 0
    while quiet < gap and frames < limit:
        pieces.append(process(np.zeros((len(samples), block))))
        level = peak(pieces[-1])
        loudest = max(loudest, level)
        quiet = quiet + block if level <= max(noise, loudest * db_to_gain(floor_db)) else 0
        frames += block
    return np.concatenate(pieces, axis=1)[:, :limit], quiet >= gap
