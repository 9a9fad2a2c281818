"""Working out what a played file holds from its samples alone, so that anybody's file will do."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from irforge.capture.measuring.division import swept_band
from irforge.capture.measuring.excitations import MARKER_SECONDS
from irforge.core.audio import Samples
from irforge.dsp.fourier import fast_length
from irforge.dsp.levels import peak
from irforge.dsp.spectra import power_of, smoothed

SignalKind = Literal["sweep", "impulse", "mls", "material"]

_SILENCE = 2e-4  # Of the peak, which leaves room for 16-bit dither.
_PAUSE_SECONDS = 0.09
_CLICK_SECONDS = 0.005


@dataclass(frozen=True)
class Played:
    """`shot` sounds at each of `offsets` in `whole`. For an MLS it is one settled period.

    `markers` are the (start, stop) of two alike sounds around it all. For an exponential sweep,
    `neper` is the frames in which it rises by a factor of e.
    """

    kind: SignalKind
    whole: Samples
    sample_rate: int
    shot: Samples
    offsets: tuple[int, ...]
    markers: tuple[tuple[int, int], ...] = ()
    neper: float | None = None

    @property
    def spacing(self) -> int | None:
        """How long after the start of a shot the next sound comes."""
        following = [*self.offsets[1:2], *(start for start, _ in self.markers[1:])]
        return following[0] - self.offsets[0] if following else None

    @property
    def is_steady(self) -> bool:
        """Whether it holds one level, as a generated sweep or MLS does and a recording does not."""
        if self.kind not in ("sweep", "mls"):
            return False
        tops = np.array([peak(part) for part in np.array_split(self.shot, 40)[4:-4]])
        return bool(tops.min() > 0.98 * tops.max())


def recognise(samples: Samples, sample_rate: int) -> Played:
    """`samples` is one channel."""
    sounds = _sounds(samples, sample_rate)
    markers: tuple[tuple[int, int], ...] = ()
    if len(sounds) > 2 and _is_marker(samples, sounds, sample_rate):
        markers, sounds = (sounds[0], sounds[-1]), sounds[1:-1]
    if not all(_alike(samples, sounds[0], other) for other in sounds[1:]):
        sounds = [(sounds[0][0], sounds[-1][1])]
    start, stop = sounds[0]
    shot, offsets = samples[start:stop], tuple(each for each, _ in sounds)
    if period := _mls_period(shot):
        settled = range(start + period, stop - period + 1, period)
        return Played(
            "mls", samples, sample_rate, shot[period : 2 * period], tuple(settled), markers
        )
    if len(shot) <= _CLICK_SECONDS * sample_rate:
        return Played("impulse", samples, sample_rate, shot, offsets, markers)
    is_sweep, neper = _as_sweep(shot)
    if is_sweep:
        # The quiet ends of its fades belong to it, or an exact division would not be exact.
        reach = min(start, round(_PAUSE_SECONDS * sample_rate / 2))
        shot, offsets = samples[start - reach : stop + reach], tuple(at - reach for at in offsets)
        return Played("sweep", samples, sample_rate, shot, offsets, markers, neper)
    return Played("material", samples, sample_rate, samples, (0,))


def _sounds(samples: Samples, sample_rate: int) -> list[tuple[int, int]]:
    loud = np.flatnonzero(np.abs(samples) > _SILENCE * peak(samples))
    breaks = np.flatnonzero(np.diff(loud) > _PAUSE_SECONDS * sample_rate)
    starts, stops = loud[np.r_[0, breaks + 1]], loud[np.r_[breaks, -1]] + 1
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def _alike(samples: Samples, first: tuple[int, int], second: tuple[int, int]) -> bool:
    one, other = (samples[slice(*span)] for span in (first, second))
    return len(one) == len(other) and peak(one - other) < 1e-2 * peak(one)


def _is_marker(samples: Samples, sounds: list[tuple[int, int]], sample_rate: int) -> bool:
    short = sounds[0][1] - sounds[0][0] <= 4 * MARKER_SECONDS * sample_rate
    return short and _alike(samples, sounds[0], sounds[-1]) and not _alike(samples, *sounds[:2])


def _mls_period(shot: Samples) -> int | None:
    """The period, if this is two or more of a two-valued sequence that is 2ⁿ - 1 long."""
    for order in range(8, (len(shot) // 2 + 1).bit_length()):
        period = 2**order - 1
        first, second = shot[period // 2 : period], shot[period + period // 2 : 2 * period]
        if np.abs(first).min() > 0.99 * peak(shot) and peak(first - second) < 0.01 * peak(shot):
            return period if abs(np.sign(shot[period : 2 * period]).sum()) == 1 else None
    return None


def _as_sweep(shot: Samples) -> tuple[bool, float | None]:
    """Whether its spectrum is smooth and wide, and its `neper` if it rises exponentially."""
    size = fast_length(len(shot))
    power = power_of(np.fft.rfft(shot, size))
    smooth = smoothed(power)
    low, high = swept_band(smooth)
    bins = np.geomspace(max(low, 1), max(high, 1), 500).astype(int)
    if high < 1.8 * max(low, 8) or np.median(np.abs(power[bins] / smooth[bins] - 1)) > 0.25:
        return False, None
    # A sweep passes each frequency when its energy so far equals its spectrum's so far.
    shares = np.linspace(0.35, 0.9, 12)
    by_time, by_bin = np.cumsum(shot * shot), np.cumsum(power)
    frames = np.searchsorted(by_time, shares * by_time[-1])
    if frames[-1] - frames[0] < len(shot) / 5:  # A drum's spectrum can be as smooth.
        return False, None
    log_bins = np.log(np.maximum(np.searchsorted(by_bin, shares * by_bin[-1]), 1))
    neper, start = np.polyfit(log_bins, frames, 1)
    straight = np.abs(frames - neper * log_bins - start).max() < 0.005 * len(shot)
    return True, float(neper) if straight else None
