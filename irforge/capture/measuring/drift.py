"""The difference between the player's clock and the recorder's, from the two markers."""

import numpy as np

from irforge.capture.measuring.played import Played
from irforge.core.audio import Samples
from irforge.dsp.alignment import find_alignment
from irforge.dsp.fades import faded
from irforge.dsp.filters import octave_gains
from irforge.dsp.fourier import convolved, filtered
from irforge.dsp.padding import excerpt

_WINDOW_SECONDS = 0.3
_MOST_DRIFT = 2e-3
_LEAST_CORRELATION = 0.5
_CENTRE_HZ = 2000


def measure_drift(played: Played, recorded: Samples, onset: int) -> tuple[float, bool] | None:
    """How much longer the recording runs, as a ratio less 1, and whether that is beyond doubt.

    The two markers went through the same system, so whatever it did to them cancels.
    """
    if not played.markers:
        return None
    (first, _), (second, _) = played.markers
    rate, span = played.sample_rate, second - first
    slack = min(round(_MOST_DRIFT * span), rate // 8) + rate // 100

    def heard(start: int) -> Samples:
        return _window(recorded, start + onset, slack, rate)

    # Twice, so that in the end both windows cut their marker's tail at the same place.
    shift = round(find_alignment(heard(first), heard(second)).delay)
    found = find_alignment(heard(first), heard(second + shift))
    drift = (shift + found.delay) / span
    if found.correlation < _LEAST_CORRELATION or found.gain < 0 or abs(drift) > _MOST_DRIFT:
        return None
    # The Cramér-Rao bound for a delay, with 200 independent values in the window.
    doubt = np.sqrt(max(1 - found.correlation**2, 1e-8) / 200) / (2 * np.pi * _CENTRE_HZ / rate)
    return drift, bool(abs(drift) * span > 3 * doubt)


def marker_misfit(
    played: Played, recorded: Samples, response: Samples, first: int, onset: int
) -> float:
    """The share of the first marker, as heard, that a response starting at lag `first` misses."""
    (start, stop), rate = played.markers[0], played.sample_rate
    expected = convolved(response[:, : onset - first + rate], played.whole[start:stop])
    heard = _window(recorded, start + onset, rate // 100, rate)
    found = find_alignment(heard, _window(expected, onset - first, rate // 100, rate))
    return max(1 - found.correlation**2, 1e-6)


def _window(samples: Samples, start: int, slack: int, rate: int) -> Samples:
    frames = round(_WINDOW_SECONDS * rate) + slack
    eased = faded(excerpt(samples, start - slack, frames), fade_in=slack // 4, fade_out=frames // 4)
    return filtered(eased, rate, lambda hz: octave_gains(hz, _CENTRE_HZ, order=1), tail=0)
