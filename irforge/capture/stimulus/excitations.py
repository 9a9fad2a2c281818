"""The test signals."""

import math
from typing import Literal

import numpy as np

from irforge.core.audio import Audio, Samples
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.dsp.levels import db_to_gain
from irforge.dsp.temporal.cutting import fade

Excitation = Literal["exponential", "linear", "mls", "impulse"]

USUAL_LEVEL_DB = -12.0
USUAL_SECONDS = 10.0
USUAL_TAIL_SECONDS = 4.0
MARKER_SECONDS = 0.05

_MARKER_HZ = (400, 3600)  # Through a guitar cabinet, and at the lowest rate.
_LONGEST_SECONDS = 600


def level_gain(level_db: float) -> float:
    if not -80 <= level_db <= 0:
        raise IrforgeError(f"The level is {level_db:g} dBFS, and takes -80 to 0. -12 is usual.")
    return db_to_gain(level_db)


def exponential_sweep(frames: int, low: float, high: float) -> Samples:
    """Equal time for each octave, from `low` to `high` cycles a frame."""
    neper = frames / math.log(high / low)
    sweep: Samples = np.sin(2 * np.pi * low * neper * np.expm1(np.arange(frames) / neper))
    return sweep


def linear_sweep(frames: int, low: float, high: float) -> Samples:
    time = np.arange(frames)
    return np.sin(2 * np.pi * time * (low + (high - low) * time / (2 * frames)))


def mls(least_frames: int) -> Samples:
    """One period of the shortest maximum-length sequence that is long enough."""
    from scipy.signal import max_len_seq

    sequence: Samples = 2.0 * max_len_seq(max(10, least_frames.bit_length()))[0] - 1
    return sequence


def playable(
    kind: Excitation,
    *,
    sample_rate: int,
    seconds: float | None = None,
    from_hz: float | None = None,
    to_hz: float | None = None,
    tail_seconds: float = USUAL_TAIL_SECONDS,
    level_db: float = USUAL_LEVEL_DB,
) -> Audio:
    """A marker, the excitation, silence for the tail, and the marker again.

    `seconds` is the sweep's length, or roughly that of the impulse train or the MLS periods.
    """
    seconds = USUAL_SECONDS if seconds is None else seconds
    if not (0.1 <= seconds <= _LONGEST_SECONDS and 0.1 <= tail_seconds <= 120):
        raise IrforgeError(
            f"{option('--seconds')} takes 0.1 to {_LONGEST_SECONDS} and {option('--tail')} 0.1 to "
            "120, "
            f"not {seconds:g} and {tail_seconds:g}."
        )
    frames, tail = round(seconds * sample_rate), np.zeros(round(tail_seconds * sample_rate))
    pause = np.zeros(sample_rate // 2)
    marker = _marker(sample_rate)
    if kind == "impulse":
        # A marker has far more energy than an impulse, so its tail needs longer to clear.
        pause = np.tile(tail, 2)
        body = np.tile(np.concatenate([[1.0], tail[1:]]), max(1, round(seconds / tail_seconds)))
    elif kind == "mls":
        body = np.concatenate([_mls_periods(frames, len(tail), sample_rate), tail])
    else:
        body = np.concatenate([_sweep(kind, frames, sample_rate, from_hz, to_hz), tail])
        marker *= min(1, math.sqrt(seconds / USUAL_SECONDS))  # Always well under the sweep.
    edge = np.zeros(sample_rate // 4)
    whole = np.concatenate([edge, marker, pause, body, marker, edge, edge])
    return Audio(whole * level_gain(level_db), sample_rate)


def _marker(sample_rate: int) -> Samples:
    frames = round(MARKER_SECONDS * sample_rate)
    chirp = linear_sweep(frames, _MARKER_HZ[0] / sample_rate, _MARKER_HZ[1] / sample_rate)
    marker: Samples = 0.5 * fade(chirp[None], fade_in=frames // 8, fade_out=frames // 8)[0]
    return marker


def _sweep(
    kind: Excitation, frames: int, rate: int, from_hz: float | None, to_hz: float | None
) -> Samples:
    # Wider than hearing by default, because the ends of a sweep ring in the IR.
    low = 10.0 if from_hz is None else from_hz
    high = min(0.49 * rate, 24_000) if to_hz is None else to_hz
    if not 1 <= low <= high / 2 <= rate / 4:
        raise IrforgeError(
            f"A sweep from {low:g} to {high:g} Hz does not fit. It rises by an octave or more, "
            f"between 1 and {rate // 2} Hz."
        )
    shape = exponential_sweep if kind == "exponential" else linear_sweep
    rise = frames // 40 if kind == "exponential" else frames // 2000
    sweep: Samples = fade(
        shape(frames, low / rate, high / rate)[None], fade_in=rise, fade_out=frames // 400
    )[0]
    return sweep


def _mls_periods(frames: int, tail: int, rate: int) -> Samples:
    """A period to settle on, which also takes the fade, then the measured ones."""
    period = mls(tail)
    ramp = min(rate // 50, len(period) // 8)
    run = np.resize(period, len(period) * (1 + max(2, round(frames / len(period)))) + ramp)
    periods: Samples = fade(run[None], fade_in=ramp, fade_out=ramp)[0]
    return periods
