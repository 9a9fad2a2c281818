"""What the network is given of a passage. None of it depends on the passage's level or tone.

A room limits how fast a level can fall, so most cues are of falls: statistics of all of them, and
the shapes of the steepest.
"""

from typing import NamedTuple

import numpy as np

from irforge.core.audio import Samples
from irforge.speech.traces import Traces, trace_passage

_PERCENTILES = np.array([0.5, 2, 5, 12, 30, 50, 75, 92, 99])
_NOISE_PERCENTILE = 2
_CHANGE_HOPS = (2, 4, 8, 14, 24, 40, 64)
_HOLD_HOPS = (4, 8, 16, 32)
_FALLS = 40  # In each band.
_FALL_HOPS = 10  # A fall's steepness is the level that it loses in this time.
# Where a fall's shape is read, from its start: closely at first, and the tail in wider steps.
_SHAPE_HOPS = np.array(
    [-24, -14, -8, -4, -2, 0, 2, 4, 6, 8, 10, 13, 16, 20, 25, 31, 38, 46, 55, 65, 76]
)


class Cues(NamedTuple):
    """Of one passage, or of many along a first axis."""

    falls: Samples  # (bands, falls, cues)
    bands: Samples  # (bands, cues)
    whole: Samples  # (cues,). These tell a voice from music.


def find_cues(samples: Samples) -> Cues:
    """Of one channel at `traces.RATE`, which is over a second long."""
    traces = trace_passage(samples)
    noise_db = np.percentile(traces.power_db, _NOISE_PERCENTILE, axis=1, keepdims=True)
    return Cues(_falls(traces, noise_db), _bands(traces, noise_db), _whole(traces))


def _percentiles(rows: Samples) -> Samples:
    places = np.round(_PERCENTILES / 100 * (rows.shape[1] - 1)).astype(int)
    return np.sort(rows)[:, places]


def _smooth(rows: Samples) -> Samples:
    """Over three hops."""
    padded = np.pad(rows, ((0, 0), (1, 1)), "edge")
    return (padded[:, :-2] + rows + padded[:, 2:]) / 3


def _bands(traces: Traces, noise_db: Samples) -> Samples:
    power, noise = _smooth(10 ** (traces.power_db / 10)), 10 ** (noise_db / 10)
    levels = 10 * np.log10(np.maximum(power - noise, noise / 4)), _smooth(traces.mean_db)
    changes = [level[:, lag:] - level[:, :-lag] for level in levels for lag in _CHANGE_HOPS]
    every = [*changes, traces.power_db, traces.mean_db, traces.steadiness, traces.flux_db]
    loudness = np.sqrt(power) / np.sqrt(power).sum(axis=1, keepdims=True)
    where_loud = [(each * loudness).sum(axis=1) for each in (traces.steadiness, traces.flux_db)]
    return np.column_stack([*map(_percentiles, every), *where_loud])


def _falls(traces: Traces, noise_db: Samples) -> Samples:
    level = _smooth(traces.power_db + traces.mean_db)
    loss = level[:, :-_FALL_HOPS] - level[:, _FALL_HOPS:]
    is_peak = (loss >= np.roll(loss, 1, axis=1)) & (loss >= np.roll(loss, -1, axis=1))
    starts = np.argsort(np.where(is_peak, -loss, np.inf), kind="stable")[:, :_FALLS, None]
    hops = (starts + _SHAPE_HOPS).clip(0, level.shape[1] - 1)
    bands = np.arange(len(level))[:, None, None]
    power, mean = _smooth(traces.power_db), _smooth(traces.mean_db)
    top = power[bands, starts]
    return np.concatenate(
        [
            power[bands, hops] - top,
            mean[bands, hops] - mean[bands, starts],
            _smooth(traces.steadiness)[bands, hops],
            _smooth(traces.flux_db)[bands, hops],
            top,
            top - noise_db[:, None],
            hops[..., -1:] == level.shape[1] - 1,  # The passage ends before the shape does.
            np.broadcast_to(np.eye(len(level))[:, None], (len(level), _FALLS, len(level))),
        ],
        axis=2,
        dtype=np.float32,
    )


def _whole(traces: Traces) -> Samples:
    """A voice glides from pitch to pitch, and its octaves come and go apart. A note's do not."""
    partials, loudness = traces.partials, 10 ** (traces.power_db[-1] / 20)
    holds = [(partials * np.roll(partials, lag, axis=1)).sum(axis=0) for lag in _HOLD_HOPS]
    holds.append(partials.mean(axis=1) @ partials)
    pitches = np.abs(np.fft.rfft(partials, axis=0)[1:]) ** 2 @ loudness / loudness.sum()
    octaves = traces.power_db[:-1]
    changes = octaves[:, _FALL_HOPS:] - octaves[:, :-_FALL_HOPS]
    changes /= np.linalg.norm(changes, axis=1, keepdims=True) + 1e-6
    return np.concatenate(
        [
            _percentiles(np.stack(holds)).ravel(),
            np.log(pitches + 1e-3),
            (changes @ changes.T)[np.triu_indices(len(changes), 1)],
            [np.log(partials.shape[1])],
        ],
        dtype=np.float32,
    )
