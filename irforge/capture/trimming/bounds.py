"""Where a response starts and ends, among its noise, its harmonics and stray sounds.

Deconvolving a sweep puts all the frequencies of an echo at one lag. A cough had them at one time,
and so they come out as the sweep backwards. That tells the two apart.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from irforge.capture.deconvolution.background import CYCLES
from irforge.capture.stimulus.sweeps import Sweep
from irforge.core.audio import Samples
from irforge.dsp.levels import pooled_power
from irforge.dsp.spectral.curves import robust_line
from irforge.dsp.spectral.fourier import fast_length, power_of
from irforge.dsp.temporal.cutting import fade

_BLOCK_SECONDS = 0.005
_ABOVE_NOISE = 8  # Times the noise's power, which a block of noise hardly reaches by chance.
_DEEPEST = 1e-12  # Of the loudest block: the floor of a take that has no noise.
_MOST_TRIES = 40
_LEAST_BANDS = 4  # Third octaves, from which a slope can be told.
_HEAVY_DISTORTION = 0.03  # A harmonic's power against the peak's.
_LOUDEST_HARMONIC = 0.25  # Of the power of the sound that it comes from.
_BODY_BLOCKS = 200  # The second after the peak, which holds most of the energy.
_RING_BLOCKS = 2  # What rings this far ahead of the onset is part of its rise.
_GAP_BLOCKS = 10  # A pause of up to 50 ms does not part two sounds.
_EDGE = 0.01  # A sound starts 20 dB under its crest, as an onset does.
_RUNS_ON = 0.8  # The share of the way to the response that a stray sound fills, if it reaches it.
_SWEEP_CERTAINTY = 10  # A sweep's slope vouches for a sound with this much less energy.
_LARGE = 1e-3  # A fainter part must be as wide in band as an echo is, to count as the start.


@dataclass(frozen=True)
class Stray:
    """A sound that was not played: its time less the sweep's start, and its share of the energy."""

    frames: float
    share: float


@dataclass(frozen=True)
class _Sound:
    """Some blocks of a response, in the third octaves where they stand above the noise.

    `slope` is how its lags follow the sweep's times: 0 for an echo, and -1 for a stray sound, which
    came `frames` after the sweep's start.
    """

    energy: float
    bands: int = 0
    is_wide: bool = False
    slope: float = 0.0
    frames: float = 0.0

    @property
    def is_stray(self) -> bool:
        return self.bands >= _LEAST_BANDS and self.slope < -0.5

    @property
    def is_surely_stray(self) -> bool:
        """A laser's or a spring's falling chirp has a slope too, but hardly the sweep's own."""
        return self.is_stray and abs(self.slope + 1) < 0.2

    @property
    def is_response(self) -> bool:
        return self.bands >= _LEAST_BANDS and self.slope >= -0.5


@dataclass(frozen=True)
class _Burst:
    """A run of loud blocks. It `is_rising` if it swells up to what follows it."""

    begin: int
    crest: int
    end: int
    height: float
    is_rising: bool

    @property
    def is_gradual(self) -> bool:
        return self.crest - self.begin > _RING_BLOCKS + 1


class Timeline:
    """A response over all of its lags. `noise` is its density at each of `CYCLES`."""

    def __init__(self, samples: Samples, noise: Samples, rate: int, sweep: Sweep | None) -> None:
        self._samples, self._noise, self._sweep = samples, noise, sweep
        self.power = pooled_power(samples)
        self._block = max(1, round(_BLOCK_SECONDS * rate))
        self._levels = np.add.reduceat(self.power, np.arange(0, len(self.power), self._block))
        self.floor = max(float(noise.mean()), _DEEPEST * self._levels.max() / self._block)
        self._threshold = _ABOVE_NOISE * self.floor * self._block

    @classmethod
    def in_even_noise(cls, samples: Samples, rate: int) -> "Timeline":
        """For a response that is not a sweep's, and whose noise is the same at every lag."""
        floor = 2 * np.median(pooled_power(samples))
        return cls(samples, np.full(len(CYCLES), floor), rate, None)

    def start(
        self,
        onset: int,
        peak: int,
        earliest: int,
        least_share: float,
        *,
        after_others: bool = False,
        ghost: float = 0.0,
    ) -> tuple[int, Stray | None]:
        """`onset`, or the start of what belongs to the response between `earliest` and that.

        What comes before the result holds under `least_share` of the energy, is no louder than a
        harmonic, or is a stray sound, which is returned too if it runs on into the response.
        `after_others` if other sounds were played before the sweep. Dividing by markers
        repeats a stray sound at other lags, with up to `ghost` of its energy.
        """
        block, top, start = self._block, peak // self._block, onset
        excess = np.where(self._levels > self._threshold, self._levels, 0)[: top + _BODY_BLOCKS]
        total, weakest = excess[onset // block :].sum(), self._levels[top]
        least, large = least_share * total, np.inf if after_others else _LARGE * total
        earlier = excess[: max(0, onset // block - _RING_BLOCKS)]
        earlier[: earliest // block] = 0
        stray, is_gradual, harmonics = None, False, self._plain_harmonics(top)
        for _ in range(_MOST_TRIES):
            if earlier.sum() <= least:
                break
            burst = _loudest_burst(earlier)
            if burst.height <= harmonics or self._is_distortion(burst, weakest, onset, peak):
                break
            sound = self._sound(burst.begin, burst.end, overhang=0)
            if self._is_part(burst, sound, least, large, is_gradual=is_gradual):
                loud = self.power[burst.begin * block :][:block] * block > burst.height * _EDGE
                start, weakest = burst.begin * block + int(loud.argmax()), burst.height
                earlier, is_gradual = earlier[: burst.begin], burst.is_gradual
                continue
            if sound.is_surely_stray and np.r_[1, earlier[burst.end :] > 0].mean() > _RUNS_ON:
                stray = stray or Stray(sound.frames, sound.energy / total)
            if sound.is_surely_stray:
                least = max(least, _SWEEP_CERTAINTY * ghost * sound.energy)
            earlier[burst.begin : burst.end] = 0
        return self._soft_start(start, least), stray

    def _is_distortion(self, burst: _Burst, weakest: float, onset: int, peak: int) -> bool:
        """Whether a burst is a harmonic. `weakest` is the response's faintest part so far."""
        is_faint = burst.height < _LOUDEST_HARMONIC * weakest and not burst.is_rising
        return is_faint and self._is_harmonic(burst.begin, burst.crest, onset, peak)

    def _is_part(
        self, burst: _Burst, sound: _Sound, least: float, large: float, *, is_gradual: bool
    ) -> bool:
        """Whether a burst belongs to the response. `is_gradual` if what follows it swells."""
        before = self._levels[max(0, burst.begin - 4) : burst.begin]
        is_a_tail = before.max(initial=0) > burst.height / 2  # Of a sound that was played earlier.
        is_an_echo = sound.is_response and (sound.is_wide or sound.energy > large)
        is_a_swell = is_gradual and burst.is_rising and not sound.is_stray
        is_heard = sound.energy > least / (_SWEEP_CERTAINTY if self._sweep else 1)
        return bool((is_an_echo or is_a_swell) and is_heard and not is_a_tail)

    def _soft_start(self, start: int, least: float) -> int:
        """A little earlier, if a sound sets in there. A band limit's ring has no such start."""
        reach = 3 * self._block
        if start < 2 * reach:
            return start
        before, ahead = self.power[start - 2 * reach : start].reshape(2, reach)
        so_far = np.cumsum(ahead)
        if so_far[-self._block // 2] < max(least, 30 * before.sum()):
            return start
        return start - reach + int(np.searchsorted(so_far, 3 * before.sum() + least / 100))

    def end(self, peak: int) -> tuple[int, int]:
        """Where it sinks into the noise, and where the first stray sound after that starts."""
        is_loud, clear = self._levels > self._threshold, len(self.power)
        top, end = peak // self._block, len(self._levels)
        is_loud[top], large = True, _LARGE / 10 * self._levels.sum()
        for _ in range(_MOST_TRIES):
            begin, end = _island(is_loud, int(np.flatnonzero(is_loud)[-1]), gap=30)
            if (stray := self._stray_at_end(max(begin, top + 1), end)) is not None:
                is_loud[stray:end], clear = False, stray * self._block
                continue
            sound = self._sound(begin, end) if begin > top else None
            # A thin slice of a stray sound has no slope to tell it by.
            least = np.inf if clear < min((end + 10) * self._block, len(self.power)) else large
            if sound is None or (sound.is_response and (sound.is_wide or sound.energy > least)):
                break
            is_loud[begin:end], clear = False, (begin - 10) * self._block
        return min(end * self._block, clear), clear

    def _stray_at_end(self, begin: int, end: int) -> int | None:
        """The valley after which these blocks hold only a stray sound, if there is one."""
        levels = np.convolve(np.r_[self._levels[begin:end], 0], np.ones(4))[1 : end - begin + 1]
        is_valley = levels < np.maximum.accumulate(levels[::-1])[::-1] / 30
        for first, last in _runs(is_valley)[::-1][:6]:
            valley = begin + first + int(levels[first:last].argmin())
            sound = self._sound(valley, end)
            if sound.is_surely_stray:
                return valley
            if sound.is_response and sound.is_wide:
                break
        return None

    def stray_in_tail(self, end: int) -> Stray | None:
        """A sound that outweighs the response's tail."""
        top, last = int(self._levels.argmax()), end // self._block
        fallen = np.flatnonzero(self._levels[top:last] < self._levels[top] / 100)
        if not len(fallen) or top + fallen[0] + 12 >= last:
            return None
        sound = self._sound(top + int(fallen[0]) + 12, last)
        if sound.is_surely_stray:
            return Stray(sound.frames, sound.energy / self._levels[:last].sum())
        return None

    def is_stray(self, begin: int, end: int) -> bool:
        return self._sound(begin // self._block, end // self._block, overhang=0).is_stray

    def is_surely_stray(self, begin: int, end: int) -> bool:
        return self._sound(begin // self._block, end // self._block).is_surely_stray

    def is_response(self, begin: int, end: int) -> bool:
        sound = self._sound(begin // self._block, end // self._block)
        return sound.is_response and sound.is_wide

    def quiet_after(self, begin: int, end: int, *, longest: bool) -> int:
        """The first frame of these where an earlier sound is over, or the middle of the longest."""
        first = begin // self._block
        levels = self._levels[first : max(end // self._block, first + 1)]
        quiet = levels <= max(self._threshold, 1e-6 * self._levels.max(), 4 * levels.min())
        edges = np.array(_runs(quiet))
        at = edges[np.diff(edges).argmax()].mean() if longest else edges[0, 0]
        return (first + int(at)) * self._block

    def _sound(self, begin: int, end: int, overhang: int = 2) -> _Sound:
        if self._sweep is None:  # Nothing tells a stray sound from an echo.
            return _Sound(self._levels[begin:end].sum(), _LEAST_BANDS, is_wide=True)
        low, high = self._sweep.band
        # A band limit rings at the ends of the sweep, so they are left out.
        edges = np.geomspace(1.5 * low, 0.9 * high, max(9, round(3 * np.log2(0.6 * high / low))))
        first, last, ramp = max(0, begin - 2), end + overhang, 2 * self._block
        piece = self._samples[:, first * self._block : last * self._block]
        energies, lags, noise = self._by_band(fade(piece, fade_in=ramp, fade_out=ramp), edges)
        density = np.where(energies > 3 * noise, energies, 0) / np.diff(edges)
        heard = density > 1e-3 * density.max()
        if heard.sum() < _LEAST_BANDS:
            return _Sound(energies[heard].sum())
        strong = density > 0.03 * np.median(density[heard])
        passed = self._sweep.frames_at(np.sqrt(edges[1:] * edges[:-1]))[strong]
        return _Sound(
            energies[heard].sum(),
            int(heard.sum()),
            is_wide=bool(strong.mean() > 0.6),
            slope=robust_line(passed, lags[strong])[0],
            frames=first * self._block + float(np.median(lags[strong] + passed)),
        )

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

        noise = in_bands(frames * np.interp(np.arange(size // 2 + 1) / size, CYCLES, self._noise))
        energies = in_bands(power_of(spectra)) - noise
        moments = in_bands((timed * spectra.conj()).real.sum(axis=0))
        lags = frames / 2 + moments / np.where(energies > 0, energies, np.inf)
        # A band that holds few cycles strays further from its mean.
        return energies, lags, noise * (1 + 2 / np.sqrt(np.maximum(np.diff(edges) * frames, 0.25)))

    def _plain_harmonics(self, top: int) -> float:
        """How loud the products of distortion may be, if a harmonic sets in just where it should.

        Distortion after a reverb also leaves a hash that rises towards the onset, as a swell does.
        """
        if self._sweep is None or not self._sweep.neper:
            return 0.0
        rise = self._levels[max(0, top - 40) : top + 1]
        attack, heights = top + 1 - len(rise) + int(np.argmax(rise > rise[-1] / 16)), []
        for order in range(2, 6):
            at = attack - round(self._sweep.harmonic_lead(order) / self._block)
            reach = max(4, round(0.3 * self._sweep.neper / (order + 0.5) / self._block))
            before, after = self._levels[at - 1 - reach : at - 1], self._levels[at - 1 : at + reach]
            if at > reach and after[:6].max() > max(2.5 * before.max(), self._threshold):
                heights.append(after.max())
        is_plain = len(heights) > 1 or sum(heights) < _HEAVY_DISTORTION * self._levels[top]
        return min(10 * max(heights, default=0), self._levels[top] / 5) if is_plain else 0.0

    def _is_harmonic(self, begin: int, crest: int, onset: int, peak: int) -> bool:
        """Whether a sound's first or loudest block is where one of the response's would be."""
        if self._sweep is None or not self._sweep.neper:
            return False
        leads = np.array([self._sweep.harmonic_lead(order) for order in range(2, 6)])
        places = (np.array([[onset], [peak]]) - leads) / self._block - 0.5
        is_there = (np.abs(places - [[begin], [crest]]) < [3, 3, 1, 1]).any(axis=0)
        if self._levels[crest] < _HEAVY_DISTORTION * self._levels[peak // self._block]:
            return bool(is_there.any())
        # So much distortion has more than one order. Otherwise this is an echo, there by chance.
        others = [self._levels[max(0, at - 1) : max(1, at + 3)] for at in places[1].astype(int)]
        heights = np.array([each.max() for each in others])[~is_there]
        return bool(is_there.any() and heights.max(initial=0) > self._levels[crest] / 100)


def _loudest_burst(levels: Samples) -> _Burst:
    crest = int(levels.argmax())
    begin, end = _island(levels > levels[crest] * _EDGE, crest, gap=_GAP_BLOCKS)
    is_rising = end > len(levels) - _GAP_BLOCKS and crest - begin > end - crest
    return _Burst(begin, crest, end, float(levels[crest]), is_rising)


def _runs(is_true: NDArray[np.bool_]) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(np.r_[False, is_true, False]))
    runs: list[list[int]] = edges.reshape(-1, 2).tolist()
    return runs


def _island(is_loud: NDArray[np.bool_], at: int, gap: int) -> tuple[int, int]:
    """The run of loud blocks around `at`, across pauses of up to `gap` blocks."""
    loud = np.flatnonzero(is_loud)
    runs = np.r_[0, np.cumsum(np.diff(loud) > gap + 1)]
    members = loud[runs == runs[np.searchsorted(loud, at)]]
    return int(members[0]), int(members[-1]) + 1
