"""Values that are given at a few frequencies, and wanted at all."""

from collections.abc import Mapping

import numpy as np

from irforge.core.audio import Samples


def over_log_frequency(table: Mapping[float, float], hz: Samples) -> Samples:
    """The table's values joined over log frequency, and held beyond its ends."""
    known = sorted(table)
    return np.interp(np.log(hz), np.log(known), [table[each] for each in known])
