"""The difference between the player's clock and the recorder's."""

from contextlib import suppress
from typing import Literal

import numpy as np

from irforge.capture.stimulus.played import Markers, Played
from irforge.capture.stimulus.sweeps import Sweep
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.units import number_in
from irforge.dsp.spectral.fourier import (
    apply_response,
    convolve_kernel,
    fast_length,
    minimum_phase_kernel,
)
from irforge.dsp.temporal.alignment import find_alignment
from irforge.dsp.temporal.cutting import excerpt, fade

DriftChoice = Literal["auto", "off"] | float  # A number is in parts in a million.

_AFTER_SECONDS = 0.25
_MOST_DRIFT = 2e-3
_LEAST_CORRELATION = 0.5
_UNMARKED_DRIFTS = np.arange(-300, 301, 10) * 1e-6
# A crossover delays the bass much as a slow clock does, so that way the fit must be closer.
_MOST_MISFIT_FAST, _MOST_MISFIT_SLOW = 0.015, 0.003
_LEAST_SMEAR = (
    0.003  # The share of the direct sound's energy that drift must have put out of phase.
)


def drift_choice(given: object) -> DriftChoice:
    """From what the user typed or passed."""
    word, most = str(given).strip().lower(), 1e6 * _MOST_DRIFT
    if word in ("auto", "off"):
        return "auto" if word == "auto" else "off"
    with suppress(ValueError):
        if abs(ppm := number_in("", word.removesuffix("ppm"))) <= most:
            return ppm
    raise IrforgeError(
        f"{option('--drift')} takes auto, off, or parts in a million from {-most:g} to {most:g}, "
        f'as in 32.5, not "{given}".'
    )


def measure_drift(
    markers: Markers, recorded: Samples, lag: int, rate: int
) -> tuple[float, bool] | None:
    """How much longer the recording runs, as a ratio less 1, and whether that is beyond doubt.

    The two markers went through the same system, so whatever it did to them cancels.
    """
    (first, second), band = markers.starts, markers.band
    span = second - first
    slack = min(round(_MOST_DRIFT * span), rate // 8) + rate // 100

    def heard(start: int) -> Samples:
        return _window(recorded, start + lag, len(markers.sound), slack, band, rate)

    # Twice, so that in the end both windows cut their marker's tail at the same place.
    early = heard(first)
    shift = round(find_alignment(early, heard(second)).delay)
    found = find_alignment(early, heard(second + shift))
    drift = (shift + found.delay) / span
    if found.correlation < _LEAST_CORRELATION or found.gain < 0 or abs(drift) > _MOST_DRIFT:
        return None
    # The Cramér-Rao bound for a delay, with 200 independent values in the window.
    doubt = np.sqrt(max(1 - found.correlation**2, 1e-8) / 200) / (2 * np.pi * np.mean(band))
    return drift, bool(abs(drift) * span > 3 * doubt)


def marker_misfit(
    played: Played, recorded: Samples, response: Samples, first: int, lag: int
) -> float:
    """The share of the first marker, as heard, that a response starting at lag `first` misses."""
    assert played.markers
    sound, rate = played.markers.sound, played.sample_rate
    expected = convolve_kernel(response[:, : lag - first + rate], sound)
    shape = len(sound), rate // 100, played.markers.band, rate
    heard = _window(recorded, played.markers.starts[0] + lag, *shape)
    found = find_alignment(heard, _window(expected, lag - first, *shape))
    return max(1 - found.correlation**2, 1e-6)


def _window(
    samples: Samples, start: int, length: int, slack: int, band: tuple[float, float], rate: int
) -> Samples:
    after = round(_AFTER_SECONDS * rate)
    piece = excerpt(samples, start - slack, slack + length + after)

    def gains(cycles: Samples) -> Samples:
        rise = (cycles / band[0]) ** 4
        passed: Samples = rise / (1 + rise) / (1 + (cycles / band[1]) ** 8)
        return passed

    return apply_response(fade(piece, fade_in=slack // 4, fade_out=after // 3), 1, gains, tail=0)


def drift_from_smear(response: Samples, onset: int, sweep: Sweep, rate: int) -> float | None:
    """With no markers: the drift whose removal makes the direct sound as sharp as it can be.

    Drift turns each frequency by a share of its cycles up to when the sweep passed it. A sound is
    sharpest at minimum phase, so this is the drift that explains the rest of the phase. None if
    there is none to explain, or none explains it. A crossover or a real room's first reflections
    can pass for it, so it is only ever advice.
    """
    reach = round(0.003 * rate)
    piece = excerpt(response, onset - reach, 4 * reach)
    direct = fade(piece, fade_in=reach // 2, fade_out=2 * reach)[np.square(piece).sum(1).argmax()]
    size = 4 * fast_length(8 * reach)
    spectrum, cycles = np.fft.rfft(direct, size), np.fft.rfftfreq(size)
    low, high = max(2 * sweep.band[0], 500 / rate), min(0.7 * sweep.band[1], 14_000 / rate)
    inside = np.flatnonzero((cycles > low) & (cycles < high))[::4]  # Only the cepstrum needs all.
    if high < 4 * low or not spectrum.any():
        return None
    magnitude = np.maximum(np.abs(spectrum), 1e-4 * np.abs(spectrum).max())
    top = cycles > 0.95 * sweep.band[1]  # The sweep's own band limit has no phase.
    magnitude[top] = magnitude[~top][-1]
    least = np.fft.rfft(minimum_phase_kernel(magnitude))
    weights = np.minimum(magnitude / np.median(magnitude[inside]), 1)[inside] ** 2
    excess = weights * np.exp(1j * np.angle(spectrum * least.conj()))[inside]
    turn = (2 * np.pi * cycles * sweep.frames_at(cycles))[inside]

    def misfits(drifts: Samples) -> Samples:
        """What is left out of phase at the best delay."""
        undone = excess * np.exp(1j * drifts[:, None] * turn)
        heights = np.abs(np.fft.ifft(undone, fast_length(4 * len(excess))))
        delay = heights.argmax(axis=1)[:, None] / heights.shape[1]
        steps = np.arange(len(excess)) - np.average(np.arange(len(excess)), weights=weights)
        undone *= np.exp(2j * np.pi * delay * steps)
        phase = np.angle(undone * undone.sum(axis=1, keepdims=True).conj())
        slope = (phase * weights) @ steps / (weights @ steps**2)
        sums = np.abs((undone * np.exp(-1j * slope[:, None] * steps)).sum(axis=1))
        left: Samples = 1 - (sums / weights.sum()) ** 2
        return left

    coarse = misfits(_UNMARKED_DRIFTS)
    if coarse.min() > 0.25:
        return None
    drifts = np.r_[0, _UNMARKED_DRIFTS[coarse.argmin()] + np.linspace(-10e-6, 10e-6, 41)]
    left = misfits(drifts)
    best = float(drifts[left.argmin()])
    fits = left.min() < (_MOST_MISFIT_FAST if best > 0 else _MOST_MISFIT_SLOW)
    return best if fits and left[0] - left.min() > max(_LEAST_SMEAR, 2 * left.min()) else None
