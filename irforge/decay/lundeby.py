"""Where a decay meets its noise floor, after Lundeby et al. (Acustica 81, 1995)."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db

_ROUNDS = 12
_FIRST_BLOCK_SECONDS = 0.02
_DB_PER_BLOCK = 2.0
_MOST_SAG_DB = 15.0
_CLEARANCE_DB = 10.0  # Between the noise and the late decay, in level and in time.
_LATE_RANGE_DB = 30.0  # The paper has 10 to 20 dB, which is too few blocks in the lowest bands.


@dataclass(frozen=True)
class Crossing:
    """`step` is where the late decay meets `noise`, the mean power of what follows.

    `hidden` is the energy that the decay would still have had from there on.
    """

    step: int
    noise: float
    hidden: float
    is_floor: bool  # Otherwise the IR simply ends, still decaying.


def find_crossing(power: Samples, rate: float) -> Crossing | None:
    """None if there is no decay to follow."""
    # The method starts from the last tenth, which a fade-out makes far too quiet. From the last
    # half, the estimate comes down until it rests on the first real floor.
    found = _iterate_crossing(power, rate, len(power) // 2)
    if found and found.is_floor and _falls_on(power[found.step :], found.noise):
        return _iterate_crossing(power, rate, len(power) * 9 // 10) or found
    return found


def _falls_on(floor: Samples, noise: float) -> bool:
    """Whether it was only a wave in the decay."""
    later = floor[len(floor) // 2 : len(floor) * 3 // 4 + 1]
    return bool(power_to_db(later.mean()) < power_to_db(noise) - _MOST_SAG_DB)


def _iterate_crossing(power: Samples, rate: float, noise_from: int) -> Crossing | None:
    steps = len(power)
    block = max(1, min(round(_FIRST_BLOCK_SECONDS * rate), steps // 20))
    reach, found = np.inf, None
    for _ in range(_ROUNDS):
        noise = float(power[noise_from:].mean())
        line = _late_decay(power, block, float(power_to_db(noise)), reach)
        if line is None:
            break
        slope, level = line
        step = int(np.clip((power_to_db(noise) - level) / slope, 1, steps))
        hidden = 10 ** ((level + slope * step) / 10) * 10 / (-slope * np.log(10))
        settled = found is not None and abs(step - found.step) <= block // 2
        found = Crossing(step, noise, float(hidden), is_floor=(steps - step) * -slope > 10)
        if settled:
            break
        noise_from = min(step + round(_CLEARANCE_DB / -slope), steps - max(1, steps // 10))
        block = int(np.clip(_DB_PER_BLOCK / -slope, 1, max(1, steps // 20)))
        reach = _LATE_RANGE_DB
    return found


def _late_decay(
    power: Samples, block: int, noise_db: float, reach: float
) -> tuple[float, float] | None:
    """Slope and level at step 0 of a line through the `reach` dB that lie just above the noise."""
    levels = power_to_db(power[: len(power) // block * block].reshape(-1, block).mean(axis=1))
    top = int(levels.argmax())
    # The highest level still to come, so that a dip between reflections is not taken for the end.
    ceiling = np.maximum.accumulate(levels[::-1])[::-1]
    last = int(np.count_nonzero(ceiling > noise_db + _CLEARANCE_DB))
    first = max(top, int(np.count_nonzero(ceiling > noise_db + _CLEARANCE_DB + reach)))
    for start in (first, top):
        if last - start >= 3:
            times = (np.arange(start, last) + 0.5) * block
            slope, level = np.polyfit(times, np.maximum(levels[start:last], noise_db), 1)
            if slope * len(power) < -1:
                return float(slope), float(level)
    return None
