"""Working out what one channel of a played file holds, so that anybody's file will do."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from irforge.capture.stimulus.sweeps import Sweep, as_sweep
from irforge.core.audio import Samples
from irforge.dsp.levels import peak
from irforge.dsp.spectral.fourier import fast_length, power_of
from irforge.dsp.temporal.alignment import find_alignment

SignalKind = Literal["sweep", "impulse", "mls", "material"]
Span = tuple[int, int]

_SILENCE = 2e-4  # Of the peak, which leaves room for 16-bit dither.
_FAINT = 1e-2  # A sound that stays under this is a burst of dither, to wake a converter.
_PAUSE_SECONDS = 0.09
_CLICK_SECONDS = 0.005
_LONGEST_MARKER_SECONDS = 0.2
WEAK_MARKER = 0.05  # Of the sweep's power in each bin. More would put holes in the spectrum.


@dataclass(frozen=True)
class Markers:
    """One `sound` at two `starts`, between which the clocks can be compared.

    It `is_apart` from the test signal, and yet went the same way, so it can test the IR.
    """

    sound: Samples
    starts: tuple[int, int]
    is_apart: bool = True

    @cached_property
    def band(self) -> tuple[float, float]:
        """Where it has most of what times it, in cycles a frame."""
        size = fast_length(max(len(self.sound), 256))
        so_far = np.cumsum(power_of(np.fft.rfft(self.sound, size)) * np.arange(size // 2 + 1))
        low, high = np.searchsorted(so_far, so_far[-1] * np.array([0.01, 0.99])) / size
        return 0.8 * float(low) + 1e-4, 1.1 * float(high) + 2e-4


@dataclass(frozen=True)
class Played:
    """What one speaker played: `shot`, at each of `offsets`. For an MLS it is one settled period.

    `whole` is as long as the file, and holds the shots and any markers that can be divided out with
    them. `others` are the file's other sounds, markers included, from this speaker or another.
    """

    kind: SignalKind
    whole: Samples
    sample_rate: int
    shot: Samples
    offsets: tuple[int, ...]
    markers: Markers | None = None
    others: tuple[Span, ...] = ()
    sweep: Sweep | None = None

    @property
    def spans(self) -> list[Span]:
        return [(at, at + len(self.shot)) for at in self.offsets]

    @property
    def sought(self) -> Samples:
        """What to find it by. Drift would keep repeated sweeps from adding up, so one is enough."""
        if self.sweep is None or len(self.offsets) == 1:
            return self.whole
        return self.whole * (np.arange(len(self.whole)) < self.spans[0][1])

    @property
    def spacing(self) -> int | None:
        """How long after the start of a shot the next sound comes."""
        starts = [*self.offsets, *(start for start, _ in self.others)]
        return min((at - own for own in self.offsets for at in starts if at > own), default=None)

    @property
    def holds_markers(self) -> bool:
        return bool(self.whole[: self.offsets[0]].any()) and self.markers is not None

    @property
    def is_one_click(self) -> bool:
        return self.kind == "impulse" and len(self.offsets) == 1

    def with_markers(self) -> Samples:
        """`whole`, which may have been without them."""
        sounded = self.whole.copy()
        if markers := self.markers:
            for start in markers.starts:
                sounded[start : start + len(markers.sound)] = markers.sound
        return sounded

    @property
    def is_steady(self) -> bool:
        """Whether it holds one level, as a generated sweep or MLS does and a recording does not."""
        if self.kind not in ("sweep", "mls"):
            return False
        tops = np.array([peak(part) for part in np.array_split(self.shot, 40)[4:-4]])
        return bool(tops.min() > 0.98 * tops.max())


def recognise(samples: Samples, sample_rate: int) -> Played:
    """`samples` is one channel."""
    sounds = sounds_in(samples, sample_rate)
    if found := _as_sweeps(samples, sounds, sample_rate):
        return found
    markers = markers_in(samples, sounds) if len(sounds) > 2 else None
    others: tuple[Span, ...] = ()
    is_short = markers and len(markers.sound) <= _LONGEST_MARKER_SECONDS * sample_rate
    if is_short and _twin(samples, *sounds[:2]) is None:
        others, sounds = (sounds[0], sounds[-1]), sounds[1:-1]
    else:
        markers = None
    if any(_twin(samples, sounds[0], other) is None for other in sounds[1:]):
        sounds = [(sounds[0][0], sounds[-1][1])]
    start, stop = sounds[0]
    shot = samples[start:stop]
    if period := _mls_period(shot):
        settled = tuple(range(start + period, stop - period + 1, period))
        shot = shot[period : 2 * period]
        return Played("mls", samples, sample_rate, shot, settled, markers, others)
    if len(shot) <= _CLICK_SECONDS * sample_rate:
        offsets = tuple(start for start, _ in sounds)
        if markers is None and (clicks := markers_in(samples, sounds)):
            markers = replace(clicks, is_apart=False)
        return Played("impulse", samples, sample_rate, shot, offsets, markers, others)
    return Played("material", samples, sample_rate, samples, (0,))


def sounds_in(samples: Samples, sample_rate: int) -> list[Span]:
    level = np.abs(samples)
    loud = np.flatnonzero(level > _SILENCE * (top := level.max()))
    breaks = np.flatnonzero(np.diff(loud) > _PAUSE_SECONDS * sample_rate)
    starts, stops = loud[np.r_[0, breaks + 1]], loud[np.r_[breaks, -1]] + 1
    spans = zip(starts.tolist(), stops.tolist(), strict=True)
    return [span for span in spans if level[slice(*span)].max() > _FAINT * top]


def markers_in(samples: Samples, sounds: list[Span]) -> Markers | None:
    """The first of these sounds that comes again, and its last copy."""
    for index, first in enumerate(sounds[:3]):
        for last in sounds[:index:-1][:3]:
            if (start := _twin(samples, first, last)) is not None:
                return Markers(samples[slice(*first)], (first[0], start))
    return None


def _as_sweeps(samples: Samples, sounds: list[Span], rate: int) -> Played | None:
    """If the longest sound is a sweep, and the rest are copies of it or much shorter."""
    start, stop = longest = max(sounds, key=lambda span: span[1] - span[0])
    twins = [_twin(samples, longest, other) for other in sounds]
    others = [span for span, twin in zip(sounds, twins, strict=True) if twin is None]
    if stop - start <= _CLICK_SECONDS * rate or any(2 * (b - a) > stop - start for a, b in others):
        return None
    starts = [twin for twin in twins if twin is not None]
    if others and stop - start <= _LONGEST_MARKER_SECONDS * rate and len(starts) > 1:
        return None  # These are the markers around a train of impulses.
    # The quiet ends of its fades belong to it, or an exact division would not be exact.
    reach = min(starts[0], round(_PAUSE_SECONDS * rate / 2))
    shot, offsets = samples[start - reach : stop + reach], tuple(at - reach for at in starts)
    if _mls_period(samples[start:stop]) or (sweep := as_sweep(shot)) is None:
        return None
    markers = markers_in(samples, others)
    if markers is None and len(offsets) > 1:
        markers = Markers(shot, (offsets[0], offsets[-1]), is_apart=False)
    whole = np.zeros(len(samples))
    kept = [(at, at + len(shot)) for at in offsets]
    if len(offsets) == 1 and len(others) == 2 and markers and _is_weak(markers, sweep, shot):
        kept = [(0, len(samples))]
    for span in kept:
        whole[slice(*span)] = samples[slice(*span)]
    return Played("sweep", whole, rate, shot, offsets, markers, tuple(others), sweep)


def _is_weak(markers: Markers, sweep: Sweep, shot: Samples) -> bool:
    size = fast_length(max(len(markers.sound), 256))
    power = power_of(np.fft.rfft(markers.sound, size))
    cycles = np.flatnonzero(power > power.max() / 100) / size
    # A sweep's power at a frequency is in proportion to the time that it spends there.
    dwell = np.abs(sweep.frames_at(1.05 * cycles) - sweep.frames_at(0.95 * cycles))
    swept = np.mean(shot * shot) / 2 * dwell / np.maximum(0.1 * cycles, 1e-9)
    return bool((power[power > power.max() / 100] < WEAK_MARKER * swept).all())


def _twin(samples: Samples, span: Span, other: Span) -> int | None:
    """Where the copy of `span` starts, if `other` is one. Dither moves the ends of a fade."""
    one, two = samples[None, slice(*span)], samples[None, slice(*other)]
    if one.shape == two.shape and peak(one - two) < 1e-2 * peak(one):
        return other[0]
    if abs(one.size - two.size) > 0.02 * one.size or abs(peak(two) / peak(one) - 1) > 0.01:
        return None
    found = find_alignment(one, two)
    return other[0] + round(found.delay) if found.correlation > 0.9999 and found.gain > 0 else None


def _mls_period(shot: Samples) -> int | None:
    """The period, if this is two or more of a two-valued sequence that is 2ⁿ - 1 long."""
    for order in range(8, (len(shot) // 2 + 1).bit_length()):
        period = 2**order - 1
        first, second = shot[period // 2 : period], shot[period + period // 2 : 2 * period]
        if np.abs(first).min() > 0.99 * peak(shot) and peak(first - second) < 0.01 * peak(shot):
            return period if abs(np.sign(shot[period : 2 * period]).sum()) == 1 else None
    return None
