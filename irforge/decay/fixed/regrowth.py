"""Carrying an IR's decay on past its noise floor or its end, and stretching that decay in time.

Each band is divided by its traced level, which leaves a steady texture. Past the seam, that goes on
in grains of its own late part, so colour, width and a spring's chirps carry on with it. The level
is then put back, as it was or slower or faster.
"""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from irforge.core import limits
from irforge.core.audio import IR, Samples, Spectrum
from irforge.decay.fixed.trace import Trace, trace_decay
from irforge.dsp.levels import power_to_db
from irforge.dsp.spectral.fourier import power_of
from irforge.dsp.spectral.subbands import Subband, Subbands, amplitudes
from irforge.dsp.temporal.cutting import fade
from irforge.dsp.temporal.extent import first_sound, onset_frame
from irforge.runtime.threads import in_parallel

Stretches = Callable[[Samples], Samples]  # For these frequencies, how many times as long.

_RANGE_DB = 95.0
_LONGEST_GRAIN_SECONDS = 0.4
_SLOWEST = 3.0  # A band's late decay time over the middle's. Anything slower is rumble or hum.
_MOST_EVENING_DB = 6.0
_SOURCE = (0.3, 0.92)  # The part of the way to the seam from which grains are taken.
_SIZES_PER_OCTAVE = 3  # Of the transform, so that nearby lengths share their textures.
_MOST_KEPT_SAMPLES = 1_500_000  # About 100 MB of textures.


@dataclass(frozen=True)
class _Texture:
    """One band at a steady level: its own sound, and the grains that take over from it."""

    kept: Spectrum
    added: Spectrum
    seconds: Samples
    own: Samples  # The traced power, which it was divided by.
    direct_share: Samples
    tail: Samples  # Its power, less the direct sound's.
    waves_db: Samples


_Textures = tuple[Subbands, Callable[[int], _Texture]]


class Regrowth:
    """One IR, with each band's decay traced."""

    def __init__(self, ir: IR, seed: int = 0) -> None:
        self._ir, self._seed = ir, seed
        self._kept: dict[int, _Textures] = {}
        self._onset = onset_frame(ir.samples) / ir.sample_rate
        end = (np.flatnonzero(ir.samples.any(axis=0))[-1] + 1) / ir.sample_rate
        bank = Subbands(ir.frames, ir.sample_rate)
        spectrum = bank.ease_nyquist(bank.spectrum(ir.samples))

        def heard(band: Subband) -> tuple[Samples, float]:
            power = power_of(band.envelope(spectrum))
            return power[round(self._onset * band.rate) : int(end * band.rate)], band.rate

        powers = in_parallel(heard, bank.bands)
        traces = [
            trace_decay(*power, band.width_hz)
            for power, band in zip(powers, bank.bands, strict=True)
        ]
        self.hz = np.array([band.hz for band in bank.bands])
        self.traces = self._goals = _with_gaps_filled(
            _with_steadier_slopes(traces, self.hz), powers
        )
        # A bloom keeps its pace: only what follows its crest is stretched.
        self._crest = float(np.median([trace.crest for trace in self._middle()] or [0]))

    @property
    def has_decay(self) -> bool:
        return any(self._middle())

    @property
    def noise_from_seconds(self) -> float | None:
        """When most of the middle bands have met a noise floor, if they do."""
        seams = [trace.seam if trace.noise else np.inf for trace in self._middle()]
        seam = float(np.median(seams)) if seams else np.inf
        return self._onset + seam if np.isfinite(seam) else None

    def grow(self, stretches: Stretches = np.ones_like, range_db: float = _RANGE_DB) -> IR:
        """With no noise floor, falling for `range_db`, and with each band's energy as it was."""
        ir, ratios = self._ir, stretches(self.hz)
        frames = self._frames(ratios, range_db)
        limits.check_ir_length(frames, ir.sample_rate, "Ask for a shorter decay.")
        bank, texture_of = self._textures(max(frames, ir.frames))

        def regrown_bins(index: int, band: Subband) -> Spectrum:
            texture = texture_of(index)
            gains = self._gains(index, texture, ratios[index])
            bins = band.bins_of(texture.kept * gains)
            bins += band.bins_of(texture.added * gains, is_unrelated=True)
            return bins

        total = bank.sum_bands(ir.channels, regrown_bins)
        samples = bank.samples(bank.ease_ends(total), frames)
        samples[:, : first_sound(ir.samples)] = 0
        return ir.with_samples(fade(samples, fade_out=frames // 50))

    def decaying_like(self, other: "Regrowth") -> "Regrowth":
        """The same texture under another IR's levels. The two share a rate."""
        twin = copy.copy(self)
        twin._goals, twin._crest, twin._kept = other.traces, other._crest, {}
        return twin

    def _original_seconds(self, seconds: Samples, ratio: float) -> Samples:
        return np.where(
            seconds < self._crest, seconds, self._crest + (seconds - self._crest) / ratio
        )

    def _middle(self) -> list[Trace]:
        pairs = zip(self.hz, self.traces, strict=False)
        return [trace for hz, trace in pairs if not trace.borrowed and 200 < hz < 4000]

    def _frames(self, ratios: Samples, range_db: float) -> int:
        traced = list(zip(self._goals, ratios, strict=True))
        floor = max(trace.db[0] - power_to_db(ratio) for trace, ratio in traced) - range_db
        seconds = 0.1
        for trace, ratio in traced:
            far = trace.seconds[-1] + 400 / -trace.slope
            times = np.r_[trace.seconds, far]
            lasts = np.interp(-floor, power_to_db(ratio) - trace.level_db(times), times)
            seconds = max(seconds, float(f"{self._crest + ratio * lasts:.2g}"))
        return round(min(self._onset + seconds, limits.IR_SECONDS) * self._ir.sample_rate)

    def _textures(self, frames: int) -> _Textures:
        """Small ones are kept: steering and a knob both ask again and again."""
        room = math.ceil(
            2 ** (math.ceil(_SIZES_PER_OCTAVE * math.log2(frames)) / _SIZES_PER_OCTAVE)
        )
        if found := self._kept.get(room):
            return found
        bank = Subbands(room, self._ir.sample_rate)
        spectrum = bank.ease_nyquist(bank.spectrum(self._ir.samples))

        def texture_of(index: int) -> _Texture:
            return self._texture(index, bank.bands[index], bank.bands[index].envelope(spectrum))

        if room * self._ir.channels > _MOST_KEPT_SAMPLES:
            return bank, texture_of
        found = bank, cache(texture_of)
        self._kept = dict([*self._kept.items()][-1:]) | {
            room: found
        }  # A sketch's, and its final's.
        return found

    def _texture(self, index: int, band: Subband, envelope: Spectrum) -> _Texture:
        seconds, trace = band.seconds - self._onset, self.traces[index]
        own = amplitudes(2 * trace.level_db(seconds))
        traced = own.max() if trace.borrowed else np.maximum(own, own[seconds < trace.seam].min())
        steady = envelope * (1 / np.sqrt(traced + trace.noise))
        grain = min(_LONGEST_GRAIN_SECONDS, trace.seam * (_SOURCE[1] - _SOURCE[0]) / 2)
        handover = np.pi / 2 * np.clip((seconds - trace.seam) / (grain / 2) + 1, 0, 1)
        kept = steady * np.where(seconds < trace.seam, np.cos(handover), 0)
        added = self._grains(index, band, steady, trace, grain) * np.sin(handover)
        power = power_of(kept) + power_of(added)
        # The direct sound is no part of the tail, so its share of the start stays as it is.
        near = np.abs(seconds) < trace.start
        direct = max(0, 1 - trace.start * band.rate / max(power[near].sum(), 1e-30))
        at_start = np.clip(3 - 2 * seconds / trace.start, 0, 1) * direct
        waves = _waves_db(power, seconds - trace.start - self._crest, band)
        return _Texture(kept, added, seconds, own, at_start, power * (1 - at_start), waves)

    def _gains(self, index: int, texture: _Texture, ratio: float) -> Samples:
        levels = self._goals[index].level_db(self._original_seconds(texture.seconds, ratio))
        if ratio > 1:  # A slower decay would turn the texture's waves into swells.
            levels -= (1 - 1 / ratio) * texture.waves_db
        wanted, own, at_start = amplitudes(2 * levels), texture.own, texture.direct_share
        # A longer tail is quieter by as much, which keeps the tone and the decay curve's shape.
        wanted *= (texture.tail * own).sum() / max((texture.tail * wanted).sum(), 1e-300)
        gains: Samples = np.sqrt(at_start * own + (1 - at_start) * wanted)
        return gains

    def _grains(
        self, index: int, band: Subband, texture: Spectrum, trace: Trace, grain_seconds: float
    ) -> Spectrum:
        """Overlapping pieces of the late texture, turned in phase, for all of the band's length."""
        first, stop = (round((self._onset + part * trace.seam) * band.rate) for part in _SOURCE)
        source = _level_texture(texture[:, first : max(stop, first + 3)], band)
        hop = int(np.clip(grain_seconds * band.rate / 2, 1, (source.shape[1] - 1) // 2))
        count = band.steps // hop + 2
        # All bands go by the same draws, so that what they hold at one moment stays together.
        wanted = np.random.RandomState([self._seed, 200]).random_sample(count) * self._latest_seam
        places = ((self._onset + wanted) * band.rate - first).astype(int)
        places %= source.shape[1] - 2 * hop + 1
        turns = np.random.RandomState([self._seed, 201 + index]).random_sample(count)
        window = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop))
        grains: Spectrum = sliding_window_view(source, 2 * hop, axis=1)[:, places]
        grains *= np.exp(2j * np.pi * turns)[:, None] * window
        joined: Spectrum = grains[:, 1:, :hop] + grains[:, :-1, hop:]
        return joined.reshape(len(source), -1)[:, : band.steps]

    @property
    def _latest_seam(self) -> float:
        return max(trace.seam for trace in self.traces)


def _local_means(power: Samples, band: Subband) -> Samples:
    """Over a tenth of a second, or longer in a band so narrow that chance would rule that."""
    steps, reach = np.arange(len(power)), round(max(0.05, 5 / band.width_hz) * band.rate)
    sums = np.cumsum(np.concatenate([np.zeros(reach + 1), power, np.zeros(reach)]))
    counts = np.minimum(steps + reach, len(power)) - np.maximum(steps - reach, 0)
    means: Samples = (sums[2 * reach : -1] - sums[: len(power)]) / counts
    return means.clip(min=1e-4 * means.max() + 1e-30)


def _level_texture(texture: Spectrum, band: Subband) -> Spectrum:
    """At a power of 1 all along, or a late echo would come back in grain after grain."""
    power = power_of(texture)
    means = _local_means(power, band)
    unit: Spectrum = texture * (1 / np.sqrt(means * ((power / means).mean() + 1e-30)))
    return unit


def _waves_db(power: Samples, seconds: Samples, band: Subband) -> Samples:
    """How far the texture's level wanders. `seconds` count from where its decay starts."""
    waves_db = power_to_db(_local_means(np.where(seconds > 0, power, 1), band))
    faded_in: Samples = np.clip(seconds / 0.1 - 0.5, 0, 1) * np.maximum(waves_db, -_MOST_EVENING_DB)
    return faded_in


def _with_steadier_slopes(traces: list[Trace | None], hz: Samples) -> list[Trace | None]:
    """Each late slope averaged with its neighbours', by how far and how long each was followed."""
    if not any(traces):
        return traces
    weights = np.array([trace.range_db**2 * trace.seam if trace else 0 for trace in traces]) * hz
    slopes = np.array([np.log(-trace.slope) if trace else 0 for trace in traces])
    kernel = np.array([1, 3, 1])
    steady = np.convolve(weights * slopes, kernel, "same")
    steady /= np.maximum(np.convolve(weights, kernel, "same"), 1e-30)
    middle = (weights > 0) & (hz > 200) & (hz < 4000)
    slowest = np.median(steady[middle if middle.any() else weights > 0]) - np.log(_SLOWEST)
    return [
        trace and replace(trace, slope=-float(np.exp(max(slope, slowest))))
        for trace, slope in zip(traces, steady, strict=True)
    ]


def _with_gaps_filled(
    traces: list[Trace | None], powers: list[tuple[Samples, float]]
) -> list[Trace]:
    """A band that holds only noise, or nothing, dies away from its level as its neighbour does."""
    found = [index for index, trace in enumerate(traces) if trace]
    filled = []
    for index, (power, rate) in enumerate(powers if found else ()):
        trace = traces[min(found, key=lambda other: abs(other - index))]
        assert trace
        if traces[index] is None:
            late = power[round(_SOURCE[0] * trace.seam * rate) : round(trace.seam * rate)]
            level = power_to_db(late.mean() if len(late) else 0)
            trace = replace(trace, db=trace.db - trace.db[0] + level, noise=0.0, borrowed=True)
        filled.append(trace)
    return filled
