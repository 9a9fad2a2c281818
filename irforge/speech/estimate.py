"""One estimate of a room from the readings of its passages, with a range for each figure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples
from irforge.speech.figures import IS_MIDDLE, share_of
from irforge.speech.passages import Passage
from irforge.speech.traces import OCTAVES_HZ

Range = tuple[float, float]

DRY_DB = 23.0  # The C50 of a booth or a lavalier lies above this.

_NINE_IN_TEN = math.log(10)  # Mean errors, of a Laplace distribution.
# Of an error's variance, this much is the same in every passage, so more speech cannot lessen it.
_LASTING_SHARE = 0.75
# The network knows its errors in simulated rooms. In measured ones they are this much larger.
_REAL_ROOMS = {"log_t30_125": 1.7, "c50_db_125": 1.7, "direct_db": 2.0}
_OTHER_FIGURES = 1.3


@dataclass(frozen=True)
class OctaveEstimate:
    """One octave of a `RoomEstimate`.

    Attributes:
        hz: Its centre.
        t30_seconds: Its decay time.
        t30_range_seconds: Low and high.
        c50_db: Its clarity.
        c50_range_db: Low and high.
    """

    hz: int
    t30_seconds: float
    t30_range_seconds: Range
    c50_db: float
    c50_range_db: Range


@dataclass(frozen=True)
class RoomEstimate:
    """What speech tells of the room that it was recorded in. The attributes are JSON keys too.

    Each range is a low and a high value, between which the truth lies nine times in ten.

    Attributes:
        mid_t30_seconds: The decay time, as the mean of 500 Hz and 1 kHz.
        t30_range_seconds: Its range.
        c50_db: The clarity, as the mean of the same octaves.
        c50_range_db: Its range.
        direct_share: The share of the energy that comes in the first 5 ms, from 500 Hz to 4 kHz.
        direct_share_range: Its range.
        bands: For each octave from 125 Hz to 4 kHz: `hz`, `t30_seconds`, `t30_range_seconds`,
            `c50_db` and `c50_range_db`.
        speech_seconds: How much speech it rests on, with its short pauses.
        snr_db: How far the voice is over the noise, from 350 Hz to 2.8 kHz.

    >>> low, high = match("production.wav").estimate.t30_range_seconds
    >>> low < high
    True
    """

    mid_t30_seconds: float
    t30_range_seconds: Range
    c50_db: float
    c50_range_db: Range
    direct_share: float
    direct_share_range: Range
    bands: tuple[OctaveEstimate, ...]
    speech_seconds: float
    snr_db: float


@dataclass(frozen=True)
class Pooled:
    """One of the network's figures, over some passages."""

    value: float
    spread: float  # Of one passage's reading.
    scatter: float  # How far the readings lie from `value`, on average.

    @classmethod
    def of(cls, name: str, passages: Sequence[Passage]) -> "Pooled":
        values = np.array([each.reading.values[name] for each in passages])
        weights = np.array([each.reading.spreads[name] for each in passages]) ** -2
        value = float(np.average(values, weights=weights))
        scatter = float(np.average(np.abs(values - value), weights=weights))
        spread = float(weights.mean() ** -0.5) * _REAL_ROOMS.get(name, _OTHER_FIGURES)
        return cls(value, spread, scatter)

    def with_range(self, moments: int) -> Samples:
        """The value, the low and the high. Two channels of one moment have the same errors."""
        spread = self.spread * math.sqrt(_LASTING_SHARE + (1 - _LASTING_SHARE) / moments)
        reach = _NINE_IN_TEN * max(spread, self.scatter)
        return np.array([self.value, self.value - reach, self.value + reach])


def estimate_room(channels: Sequence[Sequence[Passage]]) -> RoomEstimate:
    """From the passages of one channel, or of two."""
    passages, longest = [each for channel in channels for each in channel], max(channels, key=len)

    def figure(name: str) -> Samples:
        return Pooled.of(name, passages).with_range(len(longest))

    t30, c50 = np.exp(figure("log_t30")), figure("c50_db")
    times = np.exp([figure(f"log_t30_{hz}") for hz in OCTAVES_HZ])
    clarity = np.array([figure(f"c50_db_{hz}") for hz in OCTAVES_HZ])
    # The middle is read on its own, and better. The octaves are moved to agree with it.
    times *= t30[0] / times[IS_MIDDLE, 0].mean()
    clarity += c50[0] - clarity[IS_MIDDLE, 0].mean()
    return RoomEstimate(
        *_split(t30),
        *_split(c50),
        *_split(share_of(figure("direct_db"))),
        bands=tuple(
            OctaveEstimate(hz, *_split(time), *_split(clear))
            for hz, time, clear in zip(OCTAVES_HZ, times, clarity, strict=True)
        ),
        speech_seconds=round(sum(each.seconds for each in longest), 1),
        snr_db=Pooled.of("snr_db", passages).value,
    )


def _split(figure: Samples) -> tuple[float, Range]:
    value, low, high = figure.tolist()
    return value, (low, high)
