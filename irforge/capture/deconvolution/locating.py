"""Finding what was played in a recording, wherever it starts and however often."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irforge.capture.deconvolution.division import SpectralDivision, lags
from irforge.capture.stimulus.played import WEAK_MARKER, Played
from irforge.capture.trimming.bounds import Stray, Timeline
from irforge.core import limits, notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.options import way_out
from irforge.dsp.levels import power_to_db

# The peak's power over the mean that all of the response's energy would have across the recording.
# Noise reaches about 15 dB, and a long reverb 25 dB or more.
_FOUND = 10 ** (20.5 / 10)
_CLEAR = 10 ** (16 / 10)
_QUIET_PASS = 10 ** (-20 / 10)
_QUIETEST_SWEEP = 10 ** (-60 / 10)
_BACK_SECONDS = 1.0
_CELL_SECONDS = 0.05
_MOST_STRAYS = 50
# The share of the energy that is worth an earlier start. Distortion scatters an MLS's all over.
LEAST_SHARES = {"sweep": 2e-5, "impulse": 1e-3, "mls": 3e-3, "material": 3e-2}
_PRE_ECHO = 3e-3  # The same, where a lossy codec has spread some of each sound ahead of it.


class NotFoundError(IrforgeError):
    """What was played is not in the recording."""


@dataclass(frozen=True)
class Arrival:
    """Lags, in frames, from the played file's start.

    The loudest part rises at `attack`. A swell or a delay starts before that, at `onset`. A `stray`
    sound runs into it.
    """

    onset: int
    attack: int
    stray: Stray | None = None


def look_back(played: Played) -> int:
    """How far ahead of its peak an attack may be, short of a harmonic or the shot before."""
    frames = _BACK_SECONDS * played.sample_rate
    if played.sweep:
        frames = min(frames, 0.7 * played.sweep.harmonic_lead(2))
    elif played.spacing:
        frames = min(frames, played.spacing / 4)
    return max(1, round(frames))


def find_arrivals(
    speakers: Sequence[Played],
    divisions: Sequence[SpectralDivision],
    noise: Samples,
    count: int | None = None,
    *,
    is_lossy: bool = False,
) -> list[list[Arrival]]:
    """For each pass of the file, each speaker's. With `count`, the strongest that many passes."""
    first, timelines = 1 - len(speakers[0].whole), []
    for played, division in zip(speakers, divisions, strict=True):
        response, gains = division.invert() if played.sweep else division.whiten()
        samples = lags(response, first, division.frames)
        timeline = Timeline(samples, noise.sum(axis=0) * gains, played.sample_rate, played.sweep)
        check_found(timeline.power.max(), timeline.power.sum(), division.frames)
        timelines.append(timeline)
    places = _passes(speakers, timelines, count)
    least = max(LEAST_SHARES[speakers[0].kind], _PRE_ECHO * is_lossy)
    return [
        [
            _arrival(played, timeline, place, previous, first, least, alone=_is_alone(speakers))
            for played, timeline in zip(speakers, timelines, strict=True)
        ]
        for previous, place in zip([None, *places], places, strict=False)
    ]


def _passes(speakers: Sequence[Played], timelines: list[Timeline], count: int | None) -> list[int]:
    """About where each peaks, in order."""
    played, timeline = speakers[0], timelines[0]
    cell = round(_CELL_SECONDS * played.sample_rate)
    heights = _heights(speakers, timelines, cell)
    apart = max(round(0.9 * len(played.whole)), played.sample_rate // 2)
    if played.others or len(played.offsets) > 1:  # A sound that repeats also matches its twins.
        apart = max(apart, int(np.ptp([*played.spans, *played.others])) + played.sample_rate // 3)
    reach = apart // cell
    remaining = _without_strays(timeline, heights, cell, reach) if played.sweep else heights.copy()
    strongest = remaining.max()
    weakest = _QUIET_PASS * strongest
    if played.sweep:
        weakest = min(weakest, max(_QUIETEST_SWEEP * strongest, 8 * _CLEAR * timeline.floor))

    def is_a_pass(at: int) -> bool:
        """Not an echo, a tail or a cough: nothing as loud comes before it, and it has a start."""
        before = heights[max(0, at - reach // 2) : at + 1]
        since = heights[max([0, *(other for other in found if other < at)]) : at + 1]
        is_in_the_take = at * cell + played.spans[0][1] >= len(played.whole)
        return bool(
            is_in_the_take
            and before.max() == heights[at] > _CLEAR / 2 * since.min()
            and timeline.is_response(max(0, at - reach // 4) * cell, (at + 10) * cell)
        )

    found: list[int] = []
    strays = 0
    while len(found) != count and (height := remaining[at := int(remaining.argmax())]):
        if found and count is None and (height < weakest or strays > _MOST_STRAYS):
            break
        if not found or count or is_a_pass(at):
            found.append(at)
            remaining[max(0, at - reach) : at + reach] = 0
        else:
            strays += 1
            remaining[max(0, at - reach // 8) : at + reach // 8 + 1] = 0
    for number, at in enumerate(sorted(found), 1):
        if heights[at] < _QUIET_PASS * strongest:
            below = float(power_to_db(strongest / heights[at]))
            notices.warn(f"Pass {number} is {below:.0f} dB quieter than the loudest.")
    return [at * cell + cell // 2 for at in sorted(found)]


def _without_strays(timeline: Timeline, heights: Samples, cell: int, reach: int) -> Samples:
    """Less what outdoes every pass and has the slope of a stray sound, as a slammed door may."""
    remaining = heights.copy()
    for _ in range(_MOST_STRAYS):
        at = int(remaining.argmax())
        if not timeline.is_surely_stray(max(0, at - reach // 4) * cell, (at + reach // 4) * cell):
            break
        remaining[max(0, at - reach // 8) : at + reach // 8 + 1] = 0
    if remaining.max() < min(heights.max(), _FOUND * timeline.floor):
        raise _not_found()
    return remaining


def _is_alone(speakers: Sequence[Played]) -> bool:
    return len(speakers) == 1 and not (speakers[0].sweep and len(speakers[0].offsets) > 1)


def _heights(speakers: Sequence[Played], timelines: list[Timeline], cell: int) -> Samples:
    """The peak in each cell. With several sweeps, high only where all of them have arrived."""
    rows = []
    for played, timeline in zip(speakers, timelines, strict=True):
        row = np.maximum.reduceat(timeline.power, np.arange(0, len(timeline.power), cell))
        shifts = [at - played.offsets[0] for at in played.offsets] if played.sweep else [0]
        rows += [np.r_[row[at // cell :], np.full(at // cell, timeline.floor)] for at in shifts]
    peaks = np.array(rows)
    if len(peaks) > 1:
        near = np.lib.stride_tricks.sliding_window_view(np.pad(peaks, ((0, 0), (4, 4))), 9, axis=1)
        peaks = near.max(axis=2) + peaks
    heights: Samples = np.exp(np.log(peaks + 1e-300).mean(axis=0))
    return heights


def _arrival(
    played: Played,
    timeline: Timeline,
    place: int,
    previous: int | None,
    first: int,
    least: float,
    *,
    alone: bool,
) -> Arrival:
    """`place` and `previous` are where this pass and the one before it are in the timeline."""
    reach = round(_CELL_SECONDS * played.sample_rate)
    if not alone:
        reach = max(5 * reach, len(played.shot) // 2)
    begin = max(0, place - reach)
    peak = begin + int(timeline.power[begin : place + reach].argmax())
    if not alone and timeline.power[peak] < 3 * _CLEAR * timeline.floor:
        raise IrforgeError(
            "The played file sounds several speakers in turn, and one of them is not in this "
            "recording. Record all of it, or export the channel that was played."
        )
    attack = find_onset(timeline.power, peak, look_back(played))
    near = find_onset(timeline.power, peak, round(_CELL_SECONDS * played.sample_rate))
    if near - attack > _CELL_SECONDS * played.sample_rate and timeline.is_stray(attack, near):
        attack = near
    earliest = max(0, peak - limits.IR_SECONDS * played.sample_rate)
    if (room := _room_before(played, None if previous is None else peak - previous)) is not None:
        edge = max(earliest, peak - room)
        earliest = min(near, timeline.quiet_after(edge, near, longest=not played.sweep))
        attack = max(attack, earliest)
    if played.kind == "mls":  # Its start is read from the circular response, which is exact.
        return Arrival(first + attack, first + attack)
    after_others = bool(played.others) and not played.holds_markers
    ghost = WEAK_MARKER * played.holds_markers
    onset, stray = timeline.start(
        attack, peak, earliest, least, after_others=after_others, ghost=ghost
    )
    return Arrival(
        first + onset, first + attack, stray and replace(stray, frames=first + stray.frames)
    )


def _room_before(played: Played, since_last_pass: int | None) -> int | None:
    """How far ahead of its peak a response can start, before it would be an earlier sound's."""
    start, length = played.offsets[0], len(played.shot)
    if played.sweep is None:
        return played.spacing or min(filter(None, (2 * played.sample_rate, since_last_pass)))
    rooms = [at - start - length for at in played.offsets[1:2]]
    if since_last_pass is not None:
        rooms.append(since_last_pass - int(np.ptp([*played.spans, *played.others])))
    rooms += [
        start - end for begin, end in played.others if begin < start and 2 * (end - begin) > length
    ]
    return max(0, min(rooms)) if rooms else None


def find_onset(power: Samples, peak: int, back: int, depth_db: float = -35) -> int:
    """The first frame, up to `back` before the peak, that stands clear of what precedes it."""
    start = max(0, peak - back)
    window = power[start : peak + 1]
    floor = window[: max(1, len(window) // 4)].mean() if len(window) > 16 else 0
    threshold = min(max(10 ** (depth_db / 10) * power[peak], _CLEAR * floor), power[peak] / 2)
    return start + int(np.argmax(window >= threshold))


def is_found(peak_power: float, mean_power: float) -> bool:
    return bool(peak_power > _FOUND * mean_power)


def check_found(peak_power: float, energy: float, frames: int) -> None:
    if not is_found(peak_power, energy / frames):
        raise _not_found()


def _not_found() -> NotFoundError:
    return NotFoundError(
        "What was played is not in this recording. Check that it is the right take and input"
        + way_out(", and that PLAYED comes first.", page=".")
    )
