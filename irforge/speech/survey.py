"""A first pass over a track: where it sounds, and the spectrum of its voice without its noise."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from irforge.core.audio import Samples
from irforge.dsp.levels import power_to_db
from irforge.dsp.spectral.filters import OCTAVE_CENTRES_HZ
from irforge.speech.traces import VOICE_HZ
from irforge.speech.track import CELL_SECONDS, Track

Mask = NDArray[np.bool_]

# Three for each octave.
THIRDS_HZ = 1000 * 10 ** ((np.arange(3 * len(OCTAVE_CENTRES_HZ)) - 13) / 10)

_TAPER = 0.2  # Of a cell, at each end.
_LOUD_CELLS = 20  # The level that so many reach is the voice's, and not that of a slate.
_SILENT_DB = 60.0  # This far under the voice lies no room tone, but an edit's silence or dither.
_FLOOR_PERCENTILE = 5  # Even a fast talker pauses for this much of the time.
_SOUNDING_DB = 6.0  # Over the floor, which noise alone does not reach.
_AHEAD_CELLS, _TAIL_CELLS = 3, 8  # Kept around a sound, for the room's decay and the floor.


@dataclass(frozen=True)
class LongTermSpectrum:
    """The mean power in each of `THIRDS_HZ`."""

    whole: Samples
    noise: Samples

    @classmethod
    def mean_of(cls, spectra: Sequence[Self], weights: Sequence[float] | None = None) -> Self:
        return cls(*np.average([(each.whole, each.noise) for each in spectra], 0, weights))

    @property
    def voice_by_octave(self) -> Samples:
        """Less the noise, and 0 where that hides it."""
        whole, noise = by_octave(self.whole), by_octave(self.noise)
        return np.where(whole > 10 ** (_SOUNDING_DB / 10) * noise, whole - noise, 0)


@dataclass(frozen=True)
class Survey:
    track: Track
    powers: Samples  # (cells, thirds)

    @cached_property
    def kept(self) -> Mask:
        """The cells that sound, with short pauses. Long ones and digital silence are left out."""
        if not self._live.any():
            return self._live
        sounding = self._levels_db > self._floor_db + _SOUNDING_DB
        return _widen(sounding, _AHEAD_CELLS, _TAIL_CELLS) & self._live

    @property
    def seconds(self) -> float:
        """Of the kept cells."""
        return int(self.kept.sum()) * CELL_SECONDS

    def kept_cells(self) -> Iterator[Samples]:
        """The samples of each, read again."""
        cells = (cell for block in self.track.cells() for cell in block)
        return (cell for cell, is_kept in zip(cells, self.kept, strict=False) if is_kept)

    def spectrum(self, cells: Mask) -> LongTermSpectrum:
        """Of these cells."""
        whole = self.powers[cells].mean(axis=0, dtype=float)
        if not self._live.any():  # The difference of two equal channels is silent.
            return LongTermSpectrum(whole, np.zeros_like(whole))
        # In a line with no pauses, the quietest cells are its s's. Most other cells have none.
        quietest = self._live & (self._levels_db <= self._floor_db)
        noise = np.min([np.median(self.powers[each], axis=0) for each in (quietest, self._live)], 0)
        return LongTermSpectrum(whole, noise)

    @cached_property
    def _floor_db(self) -> float:
        return float(np.percentile(self._levels_db[self._live], _FLOOR_PERCENTILE))

    @cached_property
    def _levels_db(self) -> Samples:
        band = slice(*np.searchsorted(THIRDS_HZ, VOICE_HZ))
        return power_to_db(self.powers[:, band].sum(axis=1, dtype=float))

    @cached_property
    def _live(self) -> Mask:
        """Not silent, nor next to silence, where a cell is partly so."""
        loud_db = np.sort(self._levels_db)[-_LOUD_CELLS:].min(initial=np.inf)
        is_silent = (self._levels_db < loud_db - _SILENT_DB) | ~self.powers.any(axis=1)
        return ~_widen(is_silent, 1, 1)


def survey_track(track: Track) -> Survey:
    size = track.cell_frames
    ramp = np.minimum(np.arange(size), np.arange(size)[::-1]) / (_TAPER * size)
    window = (np.sin(np.pi / 2 * np.minimum(ramp, 1)) ** 2).astype(np.float32)
    hz = np.fft.rfftfreq(size, 1 / track.stream.sample_rate)
    is_inside = np.abs(np.log10(np.maximum(hz[:, None], 1) / THIRDS_HZ)) < 0.05
    shares = (is_inside * 2 / (size * (window @ window))).astype(np.float32)
    powers = [np.zeros((0, len(THIRDS_HZ)), np.float32)]
    for cells in track.cells():
        spectra = np.fft.rfft((cells - cells.mean(axis=1, keepdims=True)) * window)
        powers.append((spectra.real**2 + spectra.imag**2) @ shares)
    return Survey(track, np.concatenate(powers))


def by_octave(thirds: Samples) -> Samples:
    """Summed, in the order of `OCTAVE_CENTRES_HZ`."""
    octaves: Samples = thirds.reshape(-1, 3).sum(axis=1)
    return octaves


def _widen(mask: Mask, ahead: int, behind: int) -> Mask:
    counts = np.convolve(np.r_[mask, False], np.ones(ahead + 1 + behind))
    return counts[ahead : ahead + len(mask)] > 0
