"""The decay time that rendering steers by.

Stored recipes depend on every detail of this fit, so it never changes. Analysis has its own.
"""

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db, remaining_energy


def t30_frames(power: Samples) -> float | None:
    """Frames for 60 dB of decay, from a line through -5 to -35 dB of the Schroeder curve."""
    remaining = remaining_energy(power)
    first = np.count_nonzero(remaining > remaining[0] * 10**-0.5)
    last = np.count_nonzero(remaining > remaining[0] * 10**-3.5)
    if last - first < 3:
        return None
    levels = power_to_db(remaining[first:last] / remaining[0])
    offsets = np.arange(len(levels)) - (len(levels) - 1) / 2
    slope = (offsets * levels).sum() / (offsets * offsets).sum()
    return float(-60 / slope) if slope * len(levels) < -0.1 else None
