"""Settings by frequency: whatever changes while a source runs, changes along the IR's spectrum.

Frames t and N - t of an N-frame source both set the IR at t * rate / N hertz.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.fields import ByFrequency
from irforge.dsp.spectral.curves import geometric_over_log_frequency, over_log_frequency
from irforge.runtime.threads import in_parallel

# 0 Hz, and 24 to the octave from 8 Hz to past the highest Nyquist frequency.
KNOTS_HZ = np.r_[0, 8 * np.cumprod(np.full(352, 1.0293022366434921))]

# A quintic B-spline between its third and fourth knots: a row for each power, the highest first.
_QUINTIC = (
    np.array(
        [
            [-1, 5, -10, 10, -5, 1],
            [5, -20, 30, -20, 5, 0],
            [-10, 20, 0, -20, 10, 0],
            [10, 20, -60, 20, 10, 0],
            [-5, -50, 0, 50, 5, 0],
            [1, 26, 66, 26, 1, 0],
        ]
    )
    / 120
)
_FRAMES_AT_ONCE = 8192  # So that they stay in the cache.


def along_source(
    value: ByFrequency, frames: int, sample_rate: int, *, log: bool = False
) -> Samples:
    """A setting's value at each frame of a source, so that the IR has it at each frequency.

    The result is the same to the bit on every machine, so it may steer a chaotic system.

    Args:
        value: A number, or a table by hertz, from a setting declared with `by_frequency`.
        frames: The source's length.
        sample_rate: The IR's, in hertz.
        log: Whether the table's values are joined by equal factors, as suits times.

    Returns:
        One value for each frame. The second half mirrors the first.

    Raises:
        IrforgeError: With `log`, a value is not above 0.

    >>> along_source({100: 1.0, 10_000: 3.0}, 96, 48_000).round(1)[[0, 48, 95]].tolist()
    [1.4, 3.0, 1.4]
    """
    if not isinstance(value, dict):
        return np.full(frames, float(value))
    middles = np.arange(frames) + 0.5
    hz = np.minimum(middles, frames - middles) * sample_rate / frames
    return joined(hz, KNOTS_HZ, at_knots(value, log=log))


def at_knots(value: ByFrequency, *, log: bool = False) -> Samples:
    """Seven digits of a table: the last bits of a logarithm differ between machines."""
    if not isinstance(value, dict):
        return np.full(len(KNOTS_HZ), value)
    if log and min(value.values()) <= 0:
        raise IrforgeError("A table that is joined by equal factors needs values above 0.")
    curve = (geometric_over_log_frequency if log else over_log_frequency)(value, KNOTS_HZ)
    return np.array([float(f"{each:.7g}") for each in curve])


def at_hertz(value: ByFrequency, hz: float, *, log: bool = False) -> float:
    return float(at_knots(value, log=log)[np.searchsorted(KNOTS_HZ, hz)])


def joined(places: Samples, known: Samples, values: Samples) -> Samples:
    """`np.interp`, whose multiply and add some compilers fuse, which changes the last bit."""
    below = np.clip(np.searchsorted(known, places) - 1, 0, len(known) - 2)
    share = (places - known[below]) / np.diff(known)[below]
    result: Samples = values[below] + share * np.diff(values)[below]
    return result


def _spline_at(knots: Samples, frames: Samples, zero: int) -> Samples:
    """Twice as fast as scipy's `map_coordinates`, and the same but for rounding."""
    whole = np.floor(frames)
    near = sliding_window_view(knots, len(_QUINTIC))[whole.astype(int) + (zero - 2)]
    terms, share = _QUINTIC @ near.T, frames - whole
    values: Samples = terms[0]
    for term in terms[1:]:
        values *= share
        values += term
    return values


def read_at(signal: np.ndarray, clock: Samples, *, periodic: bool) -> np.ndarray:
    """At fractional frames. Up to half of Nyquist, this quintic spline is good to -57 dB."""
    from scipy.ndimage import spline_filter1d

    def read(part: Samples) -> Samples:
        knots = spline_filter1d(part, order=5, mode="grid-wrap" if periodic else "mirror")
        # Every frame that is read, and the two before it and three after.
        first, last = math.floor(clock.min()) - 2, math.floor(clock.max()) + 3
        before, after = max(0, -first), max(0, last + 1 - len(knots))
        knots = np.pad(knots, (before, after), "wrap" if periodic else "reflect")
        pieces = np.array_split(clock, len(clock) // _FRAMES_AT_ONCE + 1)
        return np.concatenate([_spline_at(knots, each, before) for each in pieces])

    if not np.iscomplexobj(signal):
        return read(signal)
    real, imaginary = in_parallel(read, (signal.real, signal.imag))
    return real + 1j * imaginary
