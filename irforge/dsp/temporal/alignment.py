"""Lining one signal up with another, to a fraction of a frame, and subtracting it."""

from dataclasses import dataclass

import numpy as np

from irforge.core.audio import Samples, Spectrum
from irforge.dsp.levels import energy, power_to_db
from irforge.dsp.spectral.fourier import apply_response, fast_length
from irforge.dsp.temporal.cutting import excerpt, pad

NULL_FLOOR_DB = -200.0

_CANDIDATES = 4
_NEAR = 48  # Frames on each side of a peak from which its place is first interpolated.
_BINS_AT_ONCE = 1 << 14  # So that they stay in the cache.
_MARGIN = 2048  # Room for the ring of a fractional delay.


@dataclass(frozen=True)
class Alignment:
    """The other signal is about `gain` times the reference, `delay` frames later."""

    delay: float = 0.0
    gain: float = 1.0
    correlation: float = 0.0


def find_alignment(reference: Samples, other: Samples) -> Alignment:
    """The delay and signed gain of least squares, shared by all channels."""
    size = fast_length(reference.shape[1] + other.shape[1])
    cross, energies = _cross_spectrum(reference, other, size)
    if not energies.all():
        return Alignment()
    lag, value = _peak(cross, size)
    delay = lag - size if lag > other.shape[1] - 0.5 else lag
    correlation = float(abs(value) / np.sqrt(energies.prod()))
    # A fraction that would not deepen the null is only noise.
    if (delay - round(delay)) ** 2 < 0.003 * min(1 - correlation**2, 0.01) + 1e-12:
        delay = float(round(delay))
    return Alignment(delay, float(value / energies[0]), correlation)


def _cross_spectrum(reference: Samples, other: Samples, size: int) -> tuple[Spectrum, Samples]:
    """Summed over the channels, with the energy of each signal. All are within the passband."""
    cross = np.zeros(size // 2 + 1, complex)
    weights, energies = _passband(np.arange(len(cross)) / size), np.zeros(2)
    for pair in zip(reference, other, strict=True):
        first, second = (np.fft.rfft(each, size) * weights for each in pair)
        energies += [
            (2 * np.vdot(each, each).real - abs(each[0]) ** 2) / size for each in (first, second)
        ]
        second *= np.conj(first, out=first)
        cross += second
        del first, second
    return cross, energies


def _passband(cycles: Samples) -> Samples:
    """All but the top tenth, where no two resamplers or fractional delays agree."""
    gains: Samples = np.sin(np.pi / 2 * np.clip((0.45 - cycles) / 0.04, 0, 1)) ** 2
    return gains


def limit_band(samples: Samples, share: float = 1) -> Samples:
    """With only what a signal at `share` of this one's rate carries for sure."""
    ring = round(512 / share)
    limited = apply_response(
        pad(samples, ring), 1, lambda cycles: _passband(cycles / share), tail=ring
    )
    return limited[:, ring:-ring]


def _rough_peak(correlation: Samples) -> float:
    """Where it is furthest from zero, to a sixteenth of a frame."""
    size = len(correlation)
    # Between frames the true peak may look lower than a neighbouring lobe, so try a few.
    count = min(_CANDIDATES, size)
    candidates = np.argpartition(np.abs(correlation), -count)[-count:]
    taps, fractions = np.arange(-_NEAR, _NEAR + 1), np.linspace(-0.5, 0.5, 17)
    kernel = np.sinc(taps[:, None] - fractions) * np.hanning(len(taps))[:, None]
    heights = np.abs(correlation[(candidates[:, None] + taps) % size] @ kernel)
    best, fraction = np.unravel_index(heights.argmax(), heights.shape)
    return float(candidates[best] + fractions[fraction])


def _correlation_at(cross: Spectrum, size: int, lag: float) -> Samples:
    """Its exact value, slope and bend. Each bin counts twice but DC, and Nyquist is empty."""
    spacing, sums = 2 * np.pi / size, np.zeros(3)
    steps = spacing * np.arange(min(len(cross), _BINS_AT_ONCE))
    turns = np.exp(1j * steps * lag)
    for first in range(0, len(cross), _BINS_AT_ONCE):
        bins = cross[first : first + _BINS_AT_ONCE]
        omega = first * spacing + steps[: len(bins)]
        turned = bins * turns[: len(bins)] * np.exp(1j * omega[0] * lag)
        sums += turned.real.sum(), -omega @ turned.imag, -(omega**2) @ turned.real
    sums[0] -= cross[0].real / 2
    return sums * (2 / size)


def _peak(cross: Spectrum, size: int) -> tuple[float, float]:
    """Where the band-limited cross-correlation is furthest from zero, and its value there."""
    lag, value = _rough_peak(np.fft.irfft(cross, size)), 0.0
    for _ in range(6):  # Newton's method.
        value, slope, bend = _correlation_at(cross, size, lag).tolist()
        move = float(np.clip(-slope / bend, -0.25, 0.25)) if bend * value < 0 else 0.0
        lag += move
        if abs(move) < 1e-7:
            break
    return lag, value


def shift(samples: Samples, delay: float, frames: int) -> Samples:
    """`frames` of the signal, moved later by a delay that may be fractional or negative."""
    whole = round(delay)
    if delay != whole:
        size = fast_length(samples.shape[1] + 2 * _MARGIN)
        turn = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size * (delay - whole + _MARGIN))
        samples = np.stack([np.fft.irfft(np.fft.rfft(row, size) * turn, size) for row in samples])
        whole -= _MARGIN
    return excerpt(samples, -whole, frames)


def residual(reference: Samples, other: Samples, alignment: Alignment) -> Samples:
    """What is left of the other signal, at the reference's level, once the reference is gone.

    It starts with whichever of the two starts first.
    """
    lead = max(0, int(np.ceil(alignment.delay)))
    frames = lead + max(reference.shape[1], int(np.ceil(other.shape[1] - alignment.delay)))
    moved = shift(other, lead - alignment.delay, frames) / alignment.gain
    left_over = moved - shift(reference, lead, frames)
    return left_over if alignment.delay == round(alignment.delay) else limit_band(left_over)


def null_db(left_over: Samples, reference: Samples) -> float:
    return max(NULL_FLOOR_DB, float(power_to_db(energy(left_over) / (energy(reference) or 1e-300))))
