"""Following one band's decay down to where it meets the noise, a fade or the end of the file."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db

_DEEPEST_DB = 70.0  # Further down lie dither, fades and the ringing of the bands.
_LEAST_RANGE_DB = 6.0
_DB_PER_KNOT = 6.0
_LATE_RANGE_DB = 30.0


@dataclass(frozen=True)
class Trace:
    """A level that never rises: straight between its knots, and at `slope` dB/s after the last.

    Times count from the onset. The band's own sound is good until `seam`, and the direct sound is
    over by `start`. `noise` is the power of its floor, or 0 if it has none. A band with no decay
    of its own has a `borrowed` one.
    """

    seconds: Samples
    db: Samples
    slope: float
    start: float
    seam: float
    noise: float
    borrowed: bool = False

    @property
    def range_db(self) -> float:
        return float(self.db[0] - self.db[-1])

    @property
    def crest(self) -> float:
        """When it starts to fall."""
        level = int(np.count_nonzero(self.db == self.db[0]))
        return float(self.seconds[level - 1])

    def level_db(self, seconds: Samples) -> Samples:
        beyond = np.maximum(seconds - self.seconds[-1], 0)
        levels: Samples = np.interp(seconds, self.seconds, self.db) + self.slope * beyond
        return levels


class _Energy:
    """Mean power between any two times."""

    def __init__(self, power: Samples, rate: float) -> None:
        # Summed from the end, where a sum from the start would lose the tail to rounding.
        self._to_come, self._rate = np.r_[np.cumsum(power[::-1])[::-1], 0], rate

    def means(self, edges: Samples) -> Samples:
        places = np.clip(edges * self._rate, 0, len(self._to_come) - 1.001)
        whole, part = places.astype(int), places % 1
        to_come = self._to_come[whole] * (1 - part) + self._to_come[whole + 1] * part
        means: Samples = -np.diff(to_come) / np.maximum(np.diff(places), 1e-9)
        return np.maximum(means, 1e-30)

    def means_without_clicks(self, edges: Samples) -> Samples:
        """Late in a long decay, a fifth of a stretch that towers over the rest is a stray sound."""
        fifths = np.interp(np.arange(5 * len(edges) - 4) / 5, np.arange(len(edges)), edges)
        parts = self.means(fifths).reshape(-1, 5)
        capped = np.minimum(parts, 3 * np.median(parts, axis=1, keepdims=True)).mean(axis=1)
        # Where most stretches have such parts, they are the IR's own echoes.
        uneven = capped < 0.8 * parts.mean(axis=1)
        stray = uneven & (uneven.mean() < 0.3) & (edges[:-1] > 0.3)
        means: Samples = np.where(stray, capped, parts.mean(axis=1))
        return means


def trace_decay(power: Samples, rate: float, width_hz: float) -> Trace | None:
    """`power` runs from the onset to the file's end. None if no decay stands out in it."""
    start, end = 0.004 + 2 / width_hz, len(power) / rate
    edges, shortest = [start], max(0.005, 4 / width_hz)
    while (edge := edges[-1] + max(shortest, 0.08 * edges[-1])) < end:
        edges.append(edge)
    if len(edges) < 4:
        return None
    energy = _Energy(power, rate)
    seam, noise, range_db = _usable_part(energy, np.array(edges), end)
    if range_db < _LEAST_RANGE_DB or seam < start + 2 * shortest:
        return None
    count = int(np.clip(min(range_db / _DB_PER_KNOT, (seam - start) * width_hz / 6), 2, 12))
    cells = np.linspace(start, seam, count + 1)
    means = energy.means_without_clicks(cells)
    levels = _never_rising(power_to_db(np.maximum(means - noise, means / 4)))
    if not noise:
        levels = _without_fade(levels)
        cells = cells[: len(levels) + 1]
    centres = (cells[1:] + cells[:-1]) / 2
    late = min(len(levels) - 2, int(np.count_nonzero(levels > levels[-1] + _LATE_RANGE_DB)))
    slope = float(np.polyfit(centres[late:], levels[late:], 1)[0])
    if slope * (seam - start) > -_LEAST_RANGE_DB / 2:
        return None
    first = levels[0] + min((levels[0] - levels[1]) / 2, _DB_PER_KNOT)
    return Trace(np.r_[0, centres], np.r_[first, levels], slope, start, float(cells[-1]), noise)


def _usable_part(energy: _Energy, edges: Samples, end: float) -> tuple[float, float, float]:
    """When it ends, the power of the noise floor after it, and how far the level has fallen."""
    means, widths = energy.means(edges), np.diff(edges)
    steady = np.convolve(np.pad(means, 1, "edge"), np.ones(3) / 3, "valid")
    top = int(steady.argmax())
    last, noise = max(top, int(np.searchsorted(edges, 0.85 * end)) - 2), 0.0
    # Most of what is left, but not its end, which may be faded. The median ignores a cough.
    rests = end - edges[:-1, None]
    floors = np.median(energy.means(edges[:-1, None] + np.linspace(0, 0.6, 8) * rests), axis=1)
    # A gap between two reflections is not the floor.
    is_level = (steady < 2 * floors) & (2 * floors < steady[top] / 2)
    for cell in map(int, top + 1 + np.flatnonzero(is_level[top + 1 :])):
        floor, rest = floors[cell], end - edges[cell]
        above = np.maximum(means - 3 * floor, 0) * widths
        if above[cell:].sum() <= 0.03 * above.sum():
            slope = power_to_db(steady[top] / floor) / (edges[cell] - edges[top])
            if slope * rest > 18:  # Otherwise the file just ends, with the decay still going.
                noise = float(
                    np.median(energy.means(edges[cell] + np.linspace(0.1, 0.7, 8) * rest))
                )
            last = cell if noise else min(last, cell)
            break
    lowest = max(3 * noise, steady[top] * 10 ** (-_DEEPEST_DB / 10))
    last = int(np.flatnonzero(np.r_[True, steady[1 : last + 1] > lowest])[-1])
    fall = float(power_to_db(steady[top] / max(steady[last] - noise, 1e-30)))
    return float(edges[last + 1]), noise, fall * (last > top)


def _never_rising(levels: Samples) -> Samples:
    """Flat up to the loudest, then half way between the lowest so far and the highest to come."""
    highest = np.maximum.accumulate(levels[::-1])[::-1]
    top = int(levels.argmax())
    lowest = np.minimum.accumulate(np.r_[highest[:top], levels[top:]])
    middle: Samples = (highest + lowest) / 2
    return middle


def _without_fade(levels: Samples) -> Samples:
    """Without the last few, where they fall far faster than those before them."""
    falls, count = -np.diff(levels), len(levels)
    # A plateau is no measure of the fall that follows it.
    first = max(0, int(np.count_nonzero(levels > levels[0] - _DB_PER_KNOT)) - 1)
    fewest = max(first + 3, len(levels) // 2)
    while count > fewest and falls[count - 2] > 2 * falls[first : count - 2].mean() + 1:
        count -= 1
    return levels[:count]
