"""How much of a take its IR explains: the played file through the IR, against the recording."""

from dataclasses import dataclass

import numpy as np

from irforge.capture.deconvolution.background import CYCLES
from irforge.capture.deconvolution.division import lags
from irforge.capture.deconvolution.raw import NOISE_MARGIN, Heard
from irforge.capture.stimulus.played import Played
from irforge.core.audio import Samples, Spectrum
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.fourier import fast_length, power_of
from irforge.dsp.temporal.cutting import fade

_BAND_HZ = (50, 16_000)
# What may be left over beyond the noise. Dry takes have noise of their own.
_TOLERATED = {"sweep": 1e-3, "impulse": 1e-3, "mls": 1e-3, "material": 3e-2}


@dataclass(frozen=True)
class Explanation:
    """Shares of the take's energy, from 50 Hz to 16 kHz or over as much of that as was swept.

    `unexplained` is what is left beyond noise and `harmonics`, or 0 if that is too little to
    matter. Most of it came at `stray_seconds`, if at any one time.
    """

    explained: float
    explainable: float
    harmonics: float = 0.0
    unexplained: float = 0.0
    is_early: bool = False
    stray_seconds: float | None = None


def explain(heard: Heard, ir: Samples, lag: int, onset: int) -> Explanation:
    """`ir` starts at `lag`, and sounds from lag `onset`."""
    played, rate = heard.played, heard.played.sample_rate
    spans = [*played.spans, *(played.others if played.holds_markers else ())]
    begin, end = min(spans)[0], max(spans)[1]
    if played.kind == "mls":
        begin, end = 0, len(played.whole)
    size = fast_length(end - begin + ir.shape[1])
    source = np.fft.rfft(played.whole[begin:end], size)
    expected = np.fft.rfft(ir, size) * source
    first, last = _comparable_frames(heard, lag, onset, ir.shape[1])
    origin = begin + lag
    through: Samples = np.fft.irfft(expected, size)[:, first - origin : last - origin]
    left_over: Samples = heard.recorded[:, first:last] - through
    if played.kind != "impulse":  # Rumble that stops dead would be a click in every band.
        left_over = fade(left_over, fade_in=rate // 50, fade_out=rate // 50)
    low, high = judged_band(played)
    inside = slice(round(low * size), round(high * size))
    residue = np.fft.rfft(left_over, size)[:, inside]
    missed, made = (2 * power_of(each).sum() / size for each in (residue, expected[:, inside]))
    in_band = (low <= CYCLES) & (high >= CYCLES)
    total = missed + made or 1.0
    noise = min(missed, (last - first) * float(np.mean(heard.noise.sum(axis=0) * in_band)))
    shares = float(1 - missed / total), float(1 - noise / total)
    allowed = NOISE_MARGIN * noise + _TOLERATED[played.kind] * total
    if missed <= allowed:
        return Explanation(*shares)
    harmonics = ahead = 0.0
    by_time = pooled_power(np.abs(np.fft.ifft(residue, fast_length(residue.shape[1]))))
    if played.sweep and not played.sweep.falls:
        by_lag = _by_lag(residue, source[inside], inside, size, first - origin)
        reach = (end - begin) * len(by_lag) // size
        early = lags(by_lag, -reach, (onset - lag) * len(by_lag) // size)
        ahead = missed * early.sum() / by_lag.sum()
        lead = (len(early) - int(_smooth(early, rate * len(by_lag) // size).argmax())) / len(by_lag)
        # A harmonic is brief among the lags, and a stray sound in the take.
        is_stray = _span(by_time) / len(by_time) < 0.5 * _span(early) / len(by_lag)
        harmonics = ahead * (not is_stray and _could_be_harmonic(played, lead * size))
    rest = missed - harmonics
    return Explanation(
        *shares,
        harmonics=float(harmonics / total),
        unexplained=float((rest - noise) / total) if rest > allowed else 0.0,
        is_early=bool(ahead - harmonics > rest / 2),
        stray_seconds=_burst(by_time, first, size, rate),
    )


def _comparable_frames(heard: Heard, lag: int, onset: int, frames: int) -> tuple[int, int]:
    """The frames of the take in which only what the IR was made from sounds."""
    played = heard.played
    start, stop = played.spans[0][0], played.spans[-1][1]
    first = start + lag
    for _, end in () if played.holds_markers else played.others:
        if end <= start:  # Its tail, perhaps from another speaker, runs on into the shot.
            first = max(first, min(end + lag + frames, start + onset + len(played.shot) // 2))
    if any(start < at < stop for at, _ in played.others):
        stop = start + (played.spacing or 0) - frames - played.sample_rate // 20
    last = min(stop + lag + frames - 1, heard.recorded.shape[1])
    return min(max(0, first), last - 1), last


def judged_band(played: Played) -> tuple[float, float]:
    """In cycles a frame: 50 Hz to 16 kHz, or as much of that as was swept."""
    low, high = (hz / played.sample_rate for hz in _BAND_HZ)
    lowest, highest = played.sweep.band if played.sweep else (0, 0.5)
    return max(1.4 * lowest, min(low, highest / 8)), min(0.9 * highest, high)


def _by_lag(residue: Spectrum, source: Spectrum, band: slice, size: int, start: int) -> Samples:
    """Its power once the sweep's phase is undone, in even steps around the circle of lags."""
    turn = source.conj() * np.exp(-2j * np.pi * np.arange(band.start, band.stop) * start / size)
    undone = residue * turn / np.maximum(np.abs(turn), 1e-300)
    return pooled_power(np.abs(np.fft.ifft(undone, fast_length(undone.shape[1]))))


def _smooth(power: Samples, steps_a_second: int) -> Samples:
    width = max(1, min(len(power), steps_a_second // 100))
    so_far = np.r_[0, np.cumsum(power)]
    return np.concatenate([np.zeros(width - 1), so_far[width:] - so_far[:-width]])


def _could_be_harmonic(played: Played, lead: float) -> bool:
    """Whether a peak `lead` frames ahead of the onset lies where a harmonic's would.

    In a room, a woofer's harmonics build up, so they may peak a quarter of a second late.
    """
    assert played.sweep
    if not played.sweep.neper:
        return True  # Those of any other rising sweep are spread all over the lags ahead.
    late = [played.sweep.harmonic_lead(order) - lead for order in range(2, 12)]
    reach = min(0.25 * played.sample_rate, 0.5 * played.sweep.harmonic_lead(2))
    return any(-0.02 * played.sample_rate < each < reach for each in late)


def _span(power: Samples) -> int:
    """The steps that hold the middle 70% of it."""
    return int(np.ptp(np.searchsorted(np.cumsum(power), power.sum() * np.array([0.15, 0.85]))))


def _burst(power: Samples, first: int, size: int, rate: int) -> float | None:
    """When most of what is left over came, if within a short stretch of the take."""
    middle = np.searchsorted(np.cumsum(power), power.sum() / 2)
    is_brief = _span(power) < len(power) / 6
    return float(first + middle * size / len(power)) / rate if is_brief else None
