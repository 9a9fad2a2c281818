"""Finding what was played in a recording, wherever it starts and however often."""

from dataclasses import dataclass

import numpy as np

from irforge.capture.measuring.division import SpectralDivision, lags
from irforge.capture.measuring.played import Played
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.dsp.levels import pooled_power

# The peak's power over the mean that all of the response's energy would have across the recording.
# Noise reaches about 15 dB, and a long reverb 25 dB or more.
_FOUND = 10 ** (20.5 / 10)
_WEAKEST_PASS = 10 ** (-20 / 10)
_CLEAR = 10 ** (16 / 10)
_BACK_SECONDS = 1.0


@dataclass(frozen=True)
class Arrival:
    """Lags, in frames, from the played file's start."""

    onset: int
    peak: int


def look_back(played: Played) -> int:
    """How far ahead of its peak a response may start, short of a harmonic or the shot before."""
    frames = _BACK_SECONDS * played.sample_rate
    if played.neper:
        frames = min(frames, 0.7 * played.neper * np.log(2))
    if played.kind != "sweep" and played.spacing:
        frames = min(frames, played.spacing / 4)
    return max(1, round(frames))


def find_arrivals(played: Played, recorded: Samples, count: int | None = None) -> list[Arrival]:
    """Each pass of a test signal, in order. With `count`, the strongest that many, however weak."""
    first = 1 - len(played.whole)
    power = pooled_power(
        lags(SpectralDivision(played.whole, recorded).matched(), first, recorded.shape[1])
    )
    strongest, back = power.max(), look_back(played)
    check_found(strongest, power.sum(), recorded.shape[1])
    apart = max(round(0.9 * len(played.whole)), played.sample_rate // 2)
    if played.markers or len(played.offsets) > 1:  # A sound that repeats also matches its twins.
        apart = max(apart, int(np.ptp(np.flatnonzero(played.whole))) + played.sample_rate // 3)
    arrivals: list[Arrival] = []
    remaining = power.copy()
    while len(arrivals) != count and (height := remaining[at := int(remaining.argmax())]):
        before = power[max(0, at - back) : max(1, at - back * 3 // 4)].mean()
        if (
            arrivals
            and count is None
            and (height < _WEAKEST_PASS * strongest or height < 3 * _CLEAR * before)
        ):
            break
        arrivals.append(Arrival(first + find_onset(power, at, back), first + at))
        remaining[max(0, at - apart) : at + apart] = 0
    return sorted(arrivals, key=lambda arrival: arrival.onset)


def find_onset(power: Samples, peak: int, back: int, depth_db: float = -35) -> int:
    """The first frame, up to `back` before the peak, that stands clear of what precedes it."""
    start = max(0, peak - back)
    window = power[start : peak + 1]
    floor = window[: max(1, len(window) // 4)].mean() if len(window) > 16 else 0
    threshold = min(max(10 ** (depth_db / 10) * power[peak], _CLEAR * floor), power[peak] / 2)
    return start + int(np.argmax(window >= threshold))


def check_found(peak_power: float, energy: float, frames: int) -> None:
    if not peak_power * frames > _FOUND * energy:
        raise IrforgeError(
            "What was played is not in this recording. Check that it is the right take and input, "
            "and that PLAYED comes first."
        )
