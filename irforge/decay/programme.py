"""Telling speech and music from an IR.

An IR is one event, which fades. In speech and music the tone and the pitch change again and again,
and new partials keep coming in. No one cue holds for every designed IR, so four are weighed, by
logistic regression. docs/methods.md has the data and the errors.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db

_FRAME_SECONDS = 0.064  # Fine enough to part a voice's harmonics, and shorter than a syllable.
_EDGES_HZ = (62, 140, 234, 375, 562, 812, 1156, 1594, 2156, 2875, 3750)  # Any rate carries these.
_LOUD_DB = 15.0  # Within this of the top, a frame is part of the phrase, and not of its ring.
_SHORTEST_PHRASE_SECONDS = 0.8
_NEIGHBOUR_BINS = 3  # The nearest that the window leaves unrelated.
_FRAMES_AT_ONCE = 64  # So that they stay in the cache.
_MELODIC_DB = 2.5  # Noise of any colour has 2.3.


@dataclass(frozen=True)
class Cues:
    """Each is larger for speech and music, and is held to the range in which it was fitted."""

    restlessness: float  # How deep each band's share dips before it returns, in doublings of 1 dB.
    melody_db: float  # How far each frame's partials stand out from the average spectrum.
    scatter: float  # How far apart in time neighbouring bins are loudest, in doublings of 1 s.
    darkness_db: float  # The bass over the treble, for each hertz.

    @property
    def is_melodic(self) -> bool:
        return self.melody_db > _MELODIC_DB

    @property
    def chance(self) -> float:
        """From 0 for an IR to 1 for speech or music."""
        return 1 / (1 + math.exp(-_BIAS - float(np.dot(astuple(self), astuple(_WEIGHTS)))))


_WEIGHTS = Cues(restlessness=2.8, melody_db=1.4, scatter=2.6, darkness_db=0.26)
_BIAS = -7.2  # Half way between the IRs and the phrases that were hardest to tell apart.


def find_cues(
    samples: Samples, sample_rate: int, shortest_seconds: float = _SHORTEST_PHRASE_SECONDS
) -> Cues | None:
    """Of the loudest channel. None if it is loud too briefly to be a phrase."""
    if samples.shape[1] < shortest_seconds * sample_rate:
        return None
    edges, hop_seconds = (
        np.round(np.array(_EDGES_HZ) * _FRAME_SECONDS).astype(int),
        _FRAME_SECONDS / 2,
    )
    channel = samples[np.einsum("cf,cf->c", samples, samples).argmax()]
    cells = _spectrogram(channel, sample_rate)[:, edges[0] : edges[-1]]
    bands = np.add.reduceat(cells, edges[:-1] - edges[0], axis=1)
    bands = (bands[:-2] + 2 * bands[1:-1] + bands[2:]) / 4
    # Amplitudes are summed, so that the bass alone does not decide what is loud.
    levels = 2 * power_to_db(np.sqrt(bands).sum(axis=1))
    loud = np.flatnonzero(levels > levels.max() - _LOUD_DB)
    if (loud[-1] - loud[0]) * hop_seconds < shortest_seconds:
        return None
    crests = cells.argmax(axis=0) * hop_seconds
    apart = np.abs(crests[_NEIGHBOUR_BINS:] - crests[:-_NEIGHBOUR_BINS]).mean()
    density = power_to_db(bands[loud].mean(axis=0) / np.diff(edges))
    return Cues(
        restlessness=math.log2(np.clip(_dips_db(bands[loud]), 0.25, 4)),
        melody_db=min(_moving_partials_db(cells[loud + 1], edges - edges[0]), 5),
        scatter=math.log2(np.clip(apart, 0.125, 2)),
        darkness_db=float(np.clip(density[:5].max() - density[-2:].mean(), 0, 20)),
    )


def _spectrogram(channel: Samples, sample_rate: int) -> Samples:
    """Power as `(frames, bins)`, by halves of a frame, with a floor 120 dB down."""
    size = round(_FRAME_SECONDS * sample_rate)
    frames = sliding_window_view(np.pad(channel, size), size)[:: size // 2]
    window, bins = np.hanning(size), round(_EDGES_HZ[-1] * _FRAME_SECONDS)
    pieces = np.array_split(frames, -(-len(frames) // _FRAMES_AT_ONCE))
    spectra = np.concatenate([np.fft.rfft(each * window)[:, :bins].copy() for each in pieces])
    power: Samples = spectra.real**2 + spectra.imag**2
    return np.maximum(power / (power.max() or 1), 1e-12)


def _dips_db(bands: Samples) -> float:
    """The mean depth of each band's share under what it has had before and will have again."""
    shares = power_to_db(bands + 1e-7 * bands.max())
    shares -= shares.mean(axis=1, keepdims=True)
    before, after = np.maximum.accumulate(shares), np.maximum.accumulate(shares[::-1])[::-1]
    return float((np.minimum(before, after) - shares).mean())


def _moving_partials_db(cells: Samples, edges: Samples) -> float:
    """The arithmetic over the geometric mean of each band above the bass, at each moment."""
    cells = cells / cells.sum(axis=1, keepdims=True)
    parts = np.split(cells / cells.mean(axis=0), edges[1:-1].astype(int), axis=1)[2:]
    gaps = [power_to_db(part.mean(axis=1)) - power_to_db(part).mean(axis=1) for part in parts]
    return float(np.mean(gaps))
