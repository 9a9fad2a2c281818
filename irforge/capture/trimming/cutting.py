"""From a response to an IR: where it starts, and where it ends."""

import itertools
from dataclasses import dataclass

import numpy as np

from irforge.capture.deconvolution.raw import RawResponse
from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.quantities import duration
from irforge.decay.character import EQ_SECONDS, Judge
from irforge.decay.figures import MeasuredBands
from irforge.decay.lundeby import find_crossing
from irforge.dsp.levels import energy, pooled_power
from irforge.dsp.temporal.alignment import limit_band
from irforge.dsp.temporal.cutting import excerpt, fade
from irforge.dsp.temporal.extent import audible_frames, frames_above

_ROOM_PRE_MS = 5.0
_ROUNDING = 1e-20  # A share of the energy that is no sound at all.
_AUDIBLE_HZ = 20_000
_CUT = 1e-5  # The share of the energy that the last tenth of a whole tail stays under.


@dataclass(frozen=True)
class TrimOptions:
    """`enabled=False` keeps the recording's own time zero, and all of the tail."""

    enabled: bool = True
    pre_ms: float | None = None
    length_seconds: float | None = None

    def __post_init__(self) -> None:
        if self.pre_ms is not None and not (self.enabled and 0 <= self.pre_ms <= 1000):
            raise IrforgeError(
                f"{option('--pre-ms')} takes 0 to 1000, and has no meaning with "
                f"{option('--no-trim')}."
            )
        if self.length_seconds is not None and not 0 < self.length_seconds <= limits.IR_SECONDS:
            raise IrforgeError(
                f"{option('--length')} takes more than 0 and up to {limits.IR_SECONDS} s."
            )


@dataclass(frozen=True)
class Tail:
    end: int  # Frames from the onset to where it meets the noise.
    noise: float
    lost_share: float  # About how much of the energy came after the take's end.


@dataclass(frozen=True)
class Cut:
    """The frames of a response that make the IR. It sounds between `first` and `last`."""

    start: int
    stop: int
    first: int
    last: int
    fade_in: int
    fade_out: int

    def of(self, samples: Samples, place: int = 0) -> Samples:
        """`place` is the frame of the response at which `samples` start."""
        sounding = excerpt(samples, self.first - place, self.last - self.first)
        kept = fade(sounding, fade_in=self.fade_in, fade_out=self.fade_out)
        return excerpt(kept, self.start - self.first, self.stop - self.start)


def find_cut(response: RawResponse, tail: Tail, trim: TrimOptions, zero: int, rate: int) -> Cut:
    """`zero` is the lag of time zero."""
    lead, samples = response.lead, response.samples
    if trim.enabled:
        pre = (
            _pre_frames(samples, lead, tail, rate)
            if trim.pre_ms is None
            else round(trim.pre_ms * rate / 1000)
        )
        start, stop = lead - pre, lead + tail.end + max(tail.end // 10, rate // 500)
        stop = min(stop, samples.shape[1])
    else:
        start, stop = _untrimmed_start(response, zero, rate), samples.shape[1]
    if trim.length_seconds is not None:
        stop = start + round(trim.length_seconds * rate)
        if stop <= lead:
            before = duration((lead - start) / rate)
            raise IrforgeError(
                f"{option('--length')} ends the IR before its onset, {before} in. Raise it."
            )
    limits.check_ir_length(
        stop - start, rate, f"Leave {option('--no-trim')} out, or give {option('--length')}."
    )
    first, last = max(start, 0), min(stop, samples.shape[1])
    fade_in = max(0, lead - first) // 2 if trim.enabled or start < 0 else 0
    fade_out = max(0, last - lead) // (10 if trim.enabled else 50)
    if trim.enabled and last > lead + tail.end:  # It must not reach back to a last echo.
        fade_out = min(fade_out, last - lead - tail.end)
    return Cut(start, stop, first, last, fade_in, fade_out)


def find_tail(response: RawResponse, rate: int) -> Tail:
    if response.known_noise is not None:
        return Tail(response.sounding, response.known_noise, 0.0)
    before = pooled_power(response.samples[:, : response.lead // 2])
    ahead = float(before.mean()) if before.size else 0.0
    samples, complete = response.samples[:, response.lead :], response.complete
    frames, power = samples.shape[1], pooled_power(samples[:, :complete])
    last = power[-max(1, len(power) // 10) :]
    crossing = find_crossing(power, rate)
    if crossing is None:  # Too short to follow, as a cable's or an EQ's is, or all noise.
        noise, end = float(np.median(last) * 2), 0
    else:
        noise, end = crossing.noise, crossing.step
    still_sounding = not crossing.is_floor if crossing else last.mean() > 8 * ahead
    lost_share = response.lost_share
    if still_sounding and last.sum() > _CUT * power.sum():
        if lost_share is None:
            return Tail(frames, noise, max(1e-3, float(last.sum() / power.sum())))
        end = max(min(end, complete), min(response.sounding, audible_frames(samples, -110)))
        return Tail(end, min(noise, ahead), lost_share)
    # A sweep's noise is mostly treble, so the bass is still good after the whole has sunk in it.
    if end > EQ_SECONDS * rate:
        longest = 2 * end
        for band in itertools.islice(MeasuredBands(samples[:, :complete], rate, 0).octaves(), 1, 5):
            if found := find_crossing(band.power, band.rate):
                end = max(end, min(round(found.step * rate / band.rate), longest))
        # So is all that can be heard, under a converter's ultrasonic noise.
        audible = limit_band(samples[:, :complete], min(1, 2 * _AUDIBLE_HZ / rate))
        if (found := find_crossing(pooled_power(audible), rate)) and 10 * found.noise < noise:
            end = max(end, found.step)
    # Echoes come back out of the noise after a line through the first of them has met it.
    end = max(end, frames_above(samples[:, :complete], 8 * noise / len(samples), rate // 500), 1)
    if (lost_share or 0) > _ROUNDING and response.sounding > complete:
        end = max(end, response.sounding)
    return Tail(min(end, audible_frames(samples, -110)), noise, lost_share or 0.0)


def _pre_frames(samples: Samples, lead: int, tail: Tail, rate: int) -> int:
    """5 ms for a room. For a cabinet or an EQ, as little as keeps its response."""
    power = pooled_power(samples[:, : lead + tail.end]) - tail.noise
    short = round(EQ_SECONDS * rate)
    loudest = samples[np.square(samples).sum(axis=1).argmax(), : lead + tail.end]
    if not Judge(IR(loudest, rate)).is_brief:
        return round(_ROOM_PRE_MS * rate / 1000)
    ahead = np.cumsum(power[max(0, lead - short) : lead] - 2 * tail.noise)
    needed = len(ahead) - np.flatnonzero(np.r_[True, ahead <= 1e-6 * power[lead:].sum()])[-1]
    return min(2 * int(needed), lead, 2 * short)  # Half of it is the fade.


def _untrimmed_start(response: RawResponse, zero: int, rate: int) -> int:
    start = zero - response.first
    if energy(response.samples[:, : max(0, start - 1)]) < 0.1 * energy(response.samples):
        return start
    notices.warn(
        "The sound starts earlier in the recording than in the played file, so the IR starts at "
        "its onset."
    )
    return response.lead - round(_ROOM_PRE_MS * rate / 1000)
