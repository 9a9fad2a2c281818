"""Values that are given at a few frequencies, and wanted at all."""

from collections.abc import Mapping

import numpy as np

from irforge.core.audio import Samples


def over_log_frequency(table: float | Mapping[float, float], hz: Samples) -> Samples:
    """The table's values joined over log frequency, and held beyond its ends."""
    if not isinstance(table, Mapping):
        return np.full(len(hz), float(table))
    known = sorted(table)
    return np.interp(np.log(np.maximum(hz, 1e-3)), np.log(known), [table[each] for each in known])


def geometric_over_log_frequency(table: float | Mapping[float, float], hz: Samples) -> Samples:
    """The same for times and ratios, which are joined by equal factors."""
    points = table if isinstance(table, Mapping) else {1e3: table}
    return np.exp(
        over_log_frequency({key: float(np.log(each)) for key, each in points.items()}, hz)
    )


def robust_line(x: Samples, y: Samples) -> tuple[float, Samples]:
    """The median slope between all pairs (Theil and Sen), and that line at `x`."""
    one, other = np.nonzero(x[:, None] < x)
    slope = float(np.median((y[other] - y[one]) / (x[other] - x[one]))) if len(one) else 0.0
    return slope, slope * x + np.median(y - slope * x)
