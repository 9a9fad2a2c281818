"""Level over time and log frequency, at the size of a picture."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db
from irforge.dsp.temporal.cutting import pad

LOWEST_HZ = 40


@dataclass(frozen=True)
class Spectrogram:
    """`db` is `(rows, columns)`, lowest frequency first, below its own maximum."""

    db: Samples
    seconds: float
    highest_hz: float

    @cached_property
    def hz(self) -> Samples:
        """The middle of each row."""
        return np.geomspace(LOWEST_HZ, self.highest_hz, 2 * len(self.db) + 1)[1::2]

    @cached_property
    def times(self) -> Samples:
        """The middle of each column, in seconds."""
        return np.linspace(0, self.seconds, self.db.shape[1])

    @cached_property
    def power(self) -> Samples:
        """For each hertz."""
        power: Samples = 10 ** (self.db.astype(float) / 10)
        return power


def spectrogram(samples: Samples, sample_rate: int, *, rows: int, columns: int) -> Spectrogram:
    frames = samples.shape[1]
    # Windows overlap, so that no echo falls between two columns.
    size = 1 << max(
        8, int(np.ceil(np.log2(max(3 * frames / columns, min(sample_rate / 50, frames / 6)))))
    )
    starts = np.linspace(0, frames - 1, columns).astype(int)
    window = np.hanning(size).astype(np.float32)
    power = np.zeros((columns, size // 2 + 1), np.float32)
    scaled = (samples / (np.abs(samples).max() or 1)).astype(np.float32)
    for channel in pad(scaled, size // 2, size // 2):
        segments = sliding_window_view(channel, size)[starts] * window
        power += np.abs(np.fft.rfft(segments, norm="forward")) ** 2
    highest = max(min(20_000, sample_rate / 2), 2 * LOWEST_HZ)
    edges = np.minimum(
        np.geomspace(LOWEST_HZ, highest, rows + 1) * size / sample_rate, size // 2 - 1
    )
    bins = np.round(edges).astype(int)
    means = np.add.reduceat(power, bins, axis=1)[:, :-1] / np.maximum(np.diff(bins), 1)
    return Spectrogram(power_to_db(means.T / (means.max() or 1)), frames / sample_rate, highest)
