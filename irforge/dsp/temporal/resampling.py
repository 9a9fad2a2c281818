"""Changing the rate of sounds and of IRs, which differ in gain and in what their edges mean."""

import math
from dataclasses import replace

import numpy as np
import soxr

from irforge.core.audio import IR, Samples
from irforge.dsp.levels import pooled_power
from irforge.dsp.temporal.cutting import pad
from irforge.dsp.temporal.extent import without_added_silence

# soxr's filter rings for less than this, in frames of the lower rate.
_RING_FRAMES = 256
_NEGLIGIBLE_RING = 1e-6
_STAND_IN_FRAMES = 64


def resample(samples: Samples, old_rate: float, new_rate: float) -> Samples:
    if old_rate == new_rate:
        return samples
    converted = soxr.resample(np.ascontiguousarray(samples.T), old_rate, new_rate, quality="VHQ")
    return np.ascontiguousarray(converted.T)


def resampled_response(samples: Samples, old_rate: int, new_rate: int) -> tuple[Samples, int]:
    """An IR at another rate with the same frequency response, and the frame of its time zero.

    The converter rings on both sides of each sample, and dropping that ring costs up to 3 dB.
    """
    if old_rate == new_rate:
        return samples, 0
    ring = math.ceil(_RING_FRAMES * max(1, old_rate / new_rate))
    # The lead is a whole number of frames at both rates, so that time zero stays on a frame.
    unit = old_rate // math.gcd(old_rate, new_rate)
    lead = math.ceil(ring / unit) * unit
    converted = resample(pad(samples, lead, ring), old_rate, new_rate)
    return converted * (old_rate / new_rate), lead * new_rate // old_rate


def frames_at(ir: IR, sample_rate: int) -> int:
    """Its length at another rate, without the converter's ring."""
    return max(1, round(ir.frames * sample_rate / ir.sample_rate))


def at_rate(ir: IR, sample_rate: int, *, in_time: bool = False) -> IR:
    """The IR at another rate. If it starts abruptly, it starts late by the ring that it needs.

    `in_time` is for an IR that will be added to another: time zero then stays at frame 0.
    """
    if ir.sample_rate == sample_rate:
        return ir
    samples, zero = resampled_response(ir.samples, ir.sample_rate, sample_rate)
    so_far = np.cumsum(pooled_power(samples))
    start = int(np.count_nonzero(so_far[:zero] <= so_far[-1] * _NEGLIGIBLE_RING))
    if in_time and start < zero:
        samples, start = _ring_moved_behind(samples, zero, sample_rate), zero
    frames = zero - start + round(ir.frames * sample_rate / ir.sample_rate)
    samples = without_added_silence(samples[:, start:], frames)
    return replace(ir, samples=samples, sample_rate=sample_rate)


def _ring_moved_behind(samples: Samples, zero: int, sample_rate: int) -> Samples:
    """With frames from `zero` on that stand in for those before it, by weighted least squares.

    Nothing causal can do that at every frequency, so the error is pushed into the top octave.
    """
    ring = samples[:, max(0, zero - 8 * _RING_FRAMES) : zero]
    size = 1 << 14
    hz = np.fft.rfftfreq(size, 1 / sample_rate)
    weights = (hz < min(18_000, 0.4 * sample_rate)) / (1 + (hz / 3000) ** 2) + 1e-3
    overlap, lags = np.fft.irfft(weights), np.arange(_STAND_IN_FRAMES)
    pulls = overlap[lags[:, None] + np.arange(ring.shape[1], 0, -1)] @ ring.T
    stand_in = np.linalg.solve(overlap[np.abs(lags[:, None] - lags)], pulls)
    result = pad(samples, after=_STAND_IN_FRAMES)
    result[:, zero : zero + _STAND_IN_FRAMES] += stand_in.T
    return result
