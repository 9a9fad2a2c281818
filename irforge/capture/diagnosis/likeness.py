"""Judging the IR of a time-varying effect as a listener would, since it cannot null."""

from collections.abc import Callable

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.core.measurement import Likeness
from irforge.decay.figures import MeasuredBands
from irforge.dsp.levels import peak, power_to_db, remaining_energy
from irforge.dsp.spectral.fourier import frequencies
from irforge.dsp.spectral.loudness import k_weighting
from irforge.dsp.temporal.convolution import convolve_whole
from irforge.dsp.temporal.cutting import fix_length, pad

_BURSTS = 3
_BURST_SECONDS = 1.0
_LATER_SECONDS = 0.371
_OCTAVES_HZ = (125, 8000)
_HEARD_DB = 30.0
_SHORTEST_DECAY_SECONDS = 0.15
# Just noticeable, after ISO 3382-1.
_NOTICEABLE = Likeness(decay_percent=5.0, tone_db=1.0, loudness_db=1.0)


class ListeningTest:
    """Bursts of pink noise through the effect, twice: they show its tone, and then its decay."""

    def __init__(
        self, play: Callable[[Samples], Samples], channels: int, level: float, rate: int, tail: int
    ) -> None:
        self._rate, self._tail = rate, tail
        self._bursts = [level * _pink(channels, rate, seed) for seed in range(_BURSTS)]
        later = round(_LATER_SECONDS * rate)
        self._heard = self._figures([play(each) for each in self._bursts])
        again = [play(pad(each, later))[:, later:] for each in self._bursts]
        self.own_likeness = self._against(again)

    def likeness(self, ir: IR) -> Likeness:
        return self._against([convolve_whole(each, ir) for each in self._bursts])

    def _against(self, outputs: list[Samples]) -> Likeness:
        (hz, own_levels, own_decays), (_, levels, decays) = self._heard, self._figures(outputs)
        heard = own_levels > own_levels.max() - _HEARD_DB
        totals = power_to_db([10 ** (each / 10) @ k_weighting(hz) for each in (levels, own_levels)])
        loudness_db = float(totals[0] - totals[1])
        rings = heard & (own_decays > _SHORTEST_DECAY_SECONDS)
        decay = np.abs(decays[rings] / own_decays[rings] - 1).mean() if rings.sum() > 2 else None
        tone_db = float(np.abs(levels - own_levels - loudness_db)[heard].mean())
        return Likeness(None if decay is None else 100 * float(decay), tone_db, loudness_db)

    def _figures(self, outputs: list[Samples]) -> tuple[Samples, Samples, Samples]:
        """Each octave's frequency, level in dB, and decay time after the burst."""
        frames = self._bursts[0].shape[1] + self._tail
        every = np.concatenate([fix_length(each, frames) for each in outputs])
        rows = []
        for band in MeasuredBands(every, self._rate, 0).octaves():
            if band.hz and _OCTAVES_HZ[0] <= band.hz <= _OCTAVES_HZ[1]:
                after = band.power[round((_BURST_SECONDS + 0.03) * band.rate) :]
                rows.append((band.hz, power_to_db(band.power.sum()), _t30(after, band.rate)))
        hz, levels, decays = np.array(rows, float).T
        return hz, levels, decays


def is_good(likeness: Likeness, own: Likeness) -> bool:
    """Whether it is off by less than is noticeable, beyond how much the effect itself wanders."""
    return all(
        abs(getattr(likeness, name) or 0) <= limit + abs(getattr(own, name) or 0)
        for name, limit in vars(_NOTICEABLE).items()
    )


def unlikeness(likeness: Likeness) -> float:
    """In just noticeable differences."""
    return float(
        sum(abs(getattr(likeness, name) or 0) / limit for name, limit in vars(_NOTICEABLE).items())
    )


def _pink(channels: int, rate: int, seed: int) -> Samples:
    frames = round(_BURST_SECONDS * rate)
    hz = frequencies(frames, rate)
    phases = np.random.RandomState(seed).uniform(0, 2 * np.pi, (channels, len(hz)))
    noise: Samples = np.fft.irfft(np.exp(1j * phases) * (hz > 40) / np.sqrt(hz + 1), frames)
    return noise / peak(noise)


def _t30(power: Samples, rate: float) -> float:
    remaining = remaining_energy(power)
    db = power_to_db(remaining / (remaining[0] or 1))
    span = np.flatnonzero((db < -5) & (db > -35))
    return (
        float(-60 / min(np.polyfit(span / rate, db[span], 1)[0], -1e-3)) if len(span) > 9 else 0.0
    )
