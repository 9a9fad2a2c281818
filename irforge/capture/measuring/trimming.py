"""From a response to an IR: where it starts, where it ends, and how good it is."""

import itertools
from dataclasses import dataclass

import numpy as np

from irforge.analysis.bands import FilterBank
from irforge.analysis.character import EQ_SECONDS, is_brief
from irforge.analysis.noise import find_crossing
from irforge.capture.measuring.harmonics import overlap_db
from irforge.capture.measuring.played import Played
from irforge.capture.measuring.responses import RawResponse
from irforge.capture.measuring.verdict import advice_for
from irforge.core import limits, notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.measurement import Measurement, Verdict
from irforge.core.options import option
from irforge.core.quantities import duration, hertz
from irforge.dsp.extent import audible_frames, frames_above
from irforge.dsp.fades import faded
from irforge.dsp.levels import energy, pooled_power, power_to_db
from irforge.dsp.padding import excerpt

_ROOM_PRE_MS = 5.0
_NOISY_DB = 50.0
_DISTORTED_DB = -30.0
_OVERLAP_DB = -55.0
_CUT = 1e-5  # The share of the energy that the last tenth of a whole tail stays under.
_EXACT = 1e-8  # With less than this share of its energy ahead of the onset, a take had no noise.
_DISAGREE_DB = -20.0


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
class _Tail:
    end: int  # Frames from the onset to where it meets the noise.
    noise: float
    decay: float  # The late decay of power, in nepers a frame.
    is_cut: bool


def finished(
    response: RawResponse, played: Played, trim: TrimOptions, *, zero: int, headroom_db: float
) -> tuple[Samples, Measurement]:
    """The IR's samples, and what is known of them. `zero` is the lag of time zero."""
    rate, lead, samples = played.sample_rate, response.lead, response.samples
    ahead = pooled_power(samples[:, : lead // 2])
    tail = _tail_of(
        samples[:, lead:], response.complete, rate, float(ahead.mean()) if ahead.size else 0
    )
    if tail.is_cut:
        notices.warn(
            "The tail was still sounding when the take ended, "
            f"{duration(response.complete / rate)} in. "
            f"Leave more silence after the sweep ({option('--tail')}), and record for longer."
        )
    if played.kind == "material" and ahead.sum() > _EXACT * energy(samples):
        # Noise that dividing has raised must not be heard as a tail that never ends.
        late = np.maximum(np.arange(samples.shape[1]) - lead - tail.end, 0)
        samples = samples * np.exp(-0.5 * tail.decay * late)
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
    first = max(start, 0)
    sounding = min(stop, samples.shape[1]) - first
    fade_in = max(0, lead - first) // 2 if trim.enabled or start < 0 else 0
    fade_out = max(0, sounding + first - lead) // (10 if trim.enabled else 50)
    kept = faded(samples[:, first : first + sounding], fade_in=fade_in, fade_out=fade_out)
    kept = excerpt(kept, start - first, stop - start)
    return kept, _measurement(response, played, tail, start, headroom_db)


def _tail_of(samples: Samples, complete: int, rate: int, ahead: float) -> _Tail:
    """`ahead` is the mean power before the onset."""
    frames, power = samples.shape[1], pooled_power(samples[:, :complete])
    last = power[-max(1, len(power) // 10) :]
    crossing = find_crossing(power, rate)
    if crossing is None:  # Too short to follow, as a cable's or an EQ's is, or all noise.
        noise, end, decay = float(np.median(last) * 2), 0, 7 / max(rate // 20, frames // 8)
    else:
        noise, end, decay = (
            crossing.noise,
            crossing.step,
            crossing.noise / (crossing.hidden or np.inf),
        )
    still_sounding = not crossing.is_floor if crossing else last.mean() > 8 * ahead
    if still_sounding and last.sum() > _CUT * power.sum():
        return _Tail(frames, noise, decay, is_cut=True)
    # A sweep's noise is mostly treble, so the bass is still good after the whole has sunk in it.
    if end > EQ_SECONDS * rate:
        for band in itertools.islice(FilterBank(samples[:, :complete], rate, 0).octaves(), 1, 5):
            if found := find_crossing(band.power, band.rate):
                end = max(
                    end,
                    min(round(found.step * rate / band.rate), 2 * crossing.step if crossing else 0),
                )
    # Echoes come back out of the noise after a line through the first of them has met it.
    end = max(end, frames_above(samples[:, :complete], 8 * noise / len(samples), rate // 500), 1)
    return _Tail(min(end, audible_frames(samples, -110)), noise, decay, is_cut=False)


def _pre_frames(samples: Samples, lead: int, tail: _Tail, rate: int) -> int:
    """5 ms for a room. For a cabinet or an EQ, as little as keeps its response."""
    power = pooled_power(samples[:, : lead + tail.end]) - tail.noise
    short = round(EQ_SECONDS * rate)
    if not is_brief(samples[:, : lead + tail.end], rate, lead):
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


def _measurement(
    response: RawResponse, played: Played, tail: _Tail, start: int, headroom_db: float
) -> Measurement:
    power, harmonics = pooled_power(response.samples), response.harmonics_db
    peak_to_noise = min(200.0, float(power_to_db(power.max() / (tail.noise or 1e-300))))
    if (
        played.neper
        and overlap_db(harmonics, response.samples[:, response.lead :][:, : tail.end], played.neper)
        > _OVERLAP_DB
    ):
        notices.warn(
            "The harmonics' tails run into the IR. "
            f"Use a longer sweep ({option('--seconds')}), or a lower level."
        )
    if response.uncovered_hz:
        bands = ", ".join(f"{hertz(low)} to {hertz(high)}" for low, high in response.uncovered_hz)
        notices.warn(f"The material did not cover {bands}, so the IR is unreliable there.")
    verdict: Verdict = "unchecked"
    if peak_to_noise < _NOISY_DB and not tail.is_cut:
        verdict = "noisy"
    elif max(harmonics.values(), default=-200) > _DISTORTED_DB:
        verdict = "nonlinear"
    elif (response.agreement_db or -200) > max(
        _DISAGREE_DB, float(power_to_db(8 * tail.noise * len(power) / power.sum()))
    ):
        verdict = "time-varying"
    return Measurement(
        method=played.kind,
        verdict=verdict,
        advice=advice_for(verdict),
        latency_samples=response.first + int(power.argmax()),
        start_samples=response.first + start,
        peak_to_noise_db=peak_to_noise,
        drift_ppm=response.drift_ppm,
        harmonics_db=harmonics,
        headroom_db=headroom_db,
        agreement_db=response.agreement_db,
        uncovered_hz=response.uncovered_hz,
    )
