"""Where a response starts and ends, among its noise, its harmonics and stray sounds.

Deconvolving a sweep puts all the frequencies of an echo at one lag. A cough had them at one time,
and so they come out as the sweep backwards. That tells the two apart.
"""

import numpy as np
from numpy.typing import NDArray

from irforge.capture.measuring.background import CYCLES
from irforge.capture.measuring.sweeps import Sweep
from irforge.core.audio import Samples
from irforge.dsp.fades import faded
from irforge.dsp.fourier import fast_length
from irforge.dsp.levels import pooled_power

_BLOCK_SECONDS = 0.005
_ABOVE_NOISE = 8
_DEEPEST = 1e-12  # Of the loudest block: the floor of a take that has no noise.
_MOST_TRIES = 40
_LEAST_BANDS = 4
_HARMONIC_ORDERS = range(2, 10)


class Timeline:
    """A response over all of its lags. `noise` is its density at each of `CYCLES`."""

    def __init__(self, samples: Samples, noise: Samples, rate: int, sweep: Sweep | None) -> None:
        self._samples, self._noise, self._sweep = samples, noise, sweep
        self.power = pooled_power(samples)
        self.block = max(1, round(_BLOCK_SECONDS * rate))
        self.levels = np.add.reduceat(self.power, np.arange(0, len(self.power), self.block))
        self.floor = max(float(noise.mean()), _DEEPEST * self.levels.max() / self.block)
        self._threshold = _ABOVE_NOISE * self.floor * self.block

    def start(self, onset: int, peak: int, earliest: int, least_share: float) -> int:
        """`onset`, or the start of what belongs to the response between `earliest` and that.

        What comes before the result holds under `least_share` of the energy, is no louder than a
        harmonic, or is a stray sound.
        """
        first, top, start = earliest // self.block, peak // self.block, onset
        excess = np.where(self.levels > self._threshold, self.levels, 0)[: top + 200]
        least, weakest = least_share * excess[onset // self.block :].sum(), self.levels[top]
        # What rings just ahead of the onset is part of its rise.
        earlier = excess[: max(0, onset // self.block - 2)]
        earlier[:first] = 0
        for _ in range(_MOST_TRIES):
            if earlier.sum() <= least:
                break
            crest = int(earlier.argmax())
            height = earlier[crest]
            begin, end = _island(earlier > height / 100, crest, gap=10)
            if height < weakest / 4 and self._is_harmonic((begin, crest), (onset, peak)):
                break
            is_large = earlier[begin:end].sum() > least / (10 if self._sweep else 1)
            if is_large and self.is_response(begin, end, least / 10, is_start=True):
                loud = self.power[begin * self.block :][: self.block] * self.block > height / 100
                start, weakest = begin * self.block + int(loud.argmax()), height
                earlier = earlier[:begin]
            else:
                earlier[begin:end] = 0
        return start

    def end(self, peak: int) -> tuple[int, int]:
        """Where it sinks into the noise, and where the first stray sound after that starts."""
        is_loud, clear = self.levels > self._threshold, len(self.power)
        top, end = peak // self.block, len(self.levels)
        is_loud[top] = True
        for _ in range(_MOST_TRIES):
            begin, end = _island(is_loud, int(np.flatnonzero(is_loud)[-1]), gap=30)
            if begin <= top or self.is_response(begin, end):
                break
            is_loud[begin:end], clear = False, (begin - 10) * self.block
        return min(end * self.block, clear), clear

    def quiet_after(self, begin: int, end: int, *, longest: bool) -> int:
        """The first frame of these where an earlier sound is over, or the middle of the longest."""
        first, last = begin // self.block, max(end // self.block, begin // self.block + 1)
        levels = self.levels[first:last]
        quiet = levels <= max(self._threshold, 1e-6 * self.levels.max(), 4 * levels.min())
        edges = np.flatnonzero(np.diff(np.r_[False, quiet, False])).reshape(-1, 2)
        at = edges[np.diff(edges).argmax()].mean() if longest else edges[0, 0]
        return (first + int(at)) * self.block

    def is_response(
        self, begin: int, end: int, least: float = 0, *, is_start: bool = False
    ) -> bool:
        """Whether these blocks hold what was played, and over `least` of energy in its band."""
        if self._sweep is None:
            return True
        low, high = self._sweep.band
        # A band limit rings at the ends of the sweep, so they are left out.
        edges = np.geomspace(1.5 * low, 0.9 * high, max(9, round(3 * np.log2(0.6 * high / low))))
        margin = 2 * self.block
        first, last = (
            max(0, begin * self.block - margin),
            end * self.block + margin * (not is_start),
        )
        piece = faded(self._samples[:, first:last], fade_in=margin, fade_out=margin)
        energies, lags, noise = self._by_band(piece, edges)
        pink = energies / np.diff(edges)
        heard = (energies > 3 * noise) & (pink > 1e-3 * (pink * (energies > 3 * noise)).max())
        if heard.sum() < _LEAST_BANDS or energies[heard].sum() < least:
            return False
        passed = self._sweep.frames_at(np.sqrt(edges[1:] * edges[:-1]))[heard]
        weights = np.sqrt(np.minimum(pink[heard] / np.median(pink[heard]), 1))
        spread = passed - np.average(passed, weights=weights)
        slope = (weights * spread) @ lags[heard] / max((weights * spread) @ spread, 1e-9)
        return bool(slope > -0.5)

    def _by_band(self, piece: Samples, edges: Samples) -> tuple[Samples, Samples, Samples]:
        """Each band's energy over the noise, its mean lag, and what noise could put there."""
        frames = piece.shape[1]
        size = fast_length(max(frames, 4096))
        spectra = np.fft.rfft(piece, size)
        timed = np.fft.rfft(piece * (np.arange(frames) - frames / 2), size)
        bins = (edges * size).astype(int)

        def in_bands(values: Samples) -> Samples:
            sums: Samples = np.diff(np.r_[0, np.cumsum(values)][bins]) * 2 / size
            return sums

        density = np.interp(np.arange(spectra.shape[1]) / size, CYCLES, self._noise)
        noise = in_bands(density * frames)
        energies = in_bands((spectra * spectra.conj()).real.sum(axis=0)) - noise
        moments = in_bands((timed * spectra.conj()).real.sum(axis=0))
        # A band that holds few cycles strays further from its mean.
        scatter = 1 + 2 / np.sqrt(np.maximum(np.diff(edges) * frames, 0.25))
        return energies, moments / np.maximum(energies, 1e-300), noise * scatter

    def _is_harmonic(self, blocks: tuple[int, int], frames: tuple[int, int]) -> bool:
        """Whether a sound's start or peak lies where a harmonic of the response's would."""
        if self._sweep is None or not self._sweep.neper:
            return False
        return any(
            abs(frame - self._sweep.harmonic_lead(order) - (block + 0.5) * self.block)
            < 3 * self.block
            for order in _HARMONIC_ORDERS
            for block, frame in zip(blocks, frames, strict=True)
        )


def _island(is_loud: NDArray[np.bool_], at: int, gap: int) -> tuple[int, int]:
    """The run of loud blocks around `at`, across pauses of up to `gap` blocks."""
    loud = np.flatnonzero(is_loud)
    runs = np.r_[0, np.cumsum(np.diff(loud) > gap + 1)]
    members = loud[runs == runs[np.searchsorted(loud, at)]]
    return int(members[0]), int(members[-1]) + 1
