"""Reading the first half of a signal's spectrum as an IR: bin k becomes frame k."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from irforge.core import limits
from irforge.core.audio import IR, Samples, Spectrum, Trajectory
from irforge.core.declaration import setting
from irforge.core.errors import IrforgeError
from irforge.core.parts import Context, Generator
from irforge.dsp.levels import peak
from irforge.dsp.spectral.fourier import spectrum_of
from irforge.dsp.spectral.tone import equalise, flattening_db, tone_grid
from irforge.dsp.temporal.cutting import fade

from .conditioning import balanced, levelled, parts_as_sides, tapered, without_mean

_USUAL_FLATTEN = 0.8
_COLOUR_SECONDS = 0.1
_FEWEST_FRAMES = 16


@dataclass(frozen=True)
class Sources:
    """The signals that a `SpectrumGenerator` hands over, to be read as spectra.

    Args:
        signals: `(sources, frames)`, one or two of them. The IR has half as many frames.
        sample_rate: Theirs in hertz, where it is not the recipe's.
        steady: Whether they are level and join end to end already. If so, conditioning only
            removes their mean.
        bins: Ends the IR after this many frames.
        trajectory: A path for the phase portrait.

    >>> tone = Sources(np.sin(np.arange(4800) * np.pi / 8)[None], steady=True)
    """

    signals: Samples
    sample_rate: int | None = None
    steady: bool = False
    bins: int | None = None
    trajectory: Trajectory | None = None


@dataclass(frozen=True)
class MeasuredSources(Sources):
    """Steady ones, whose spectra with no mean have been taken already."""

    spectra: Spectrum | None = None


class SpectrumGenerator(Generator):
    """A generator that supplies only source signals, whose spectrum irforge reads as the IR.

    Subclass it, and write `sources`. It adds the keys `part`, `slice`, `condition` and `flatten`.

    >>> class Hiss(SpectrumGenerator):
    ...     "Noise, whose spectrum is a level diffuse field."
    ...
    ...     def sources(self, context: Context, count: int) -> Sources:
    ...         return Sources(context.random().standard_normal((count, context.sample_rate)))
    >>> Hiss().part
    'complex'
    """

    part: Literal["complex", "power", "magnitude"] = setting(
        "complex",
        help="complex sends real left and imaginary right; power is the classic, spikier method",
        advanced=True,
    )
    slice: tuple[float, float] = setting(
        (0.0, 1.0),
        help="[low, high], the fractions of the spectrum to keep: low has echoes, high is diffuse",
        advanced=True,
    )
    condition: bool = setting(
        True,
        help="Remove the source's mean, trim its silence and level it; false takes it as it is",
        advanced=True,
    )
    flatten: float | None = setting(
        None,
        within=(0, 1),
        help="How far the tone is evened out: 0.8, or 0 if unconditioned or under 0.1 s long",
        advanced=True,
    )

    @model_validator(mode="after")
    def _slice_is_in_order(self) -> Self:
        if not 0 <= self.slice[0] < self.slice[1] <= 1:
            raise ValueError(
                f"has slice = {list(self.slice)}. It takes [low, high], rising, from 0 to 1."
            )
        return self

    @model_validator(mode="after")
    def _tables_have_an_axis(self) -> Self:
        tables = [
            name
            for name, declared in self.settings().items()
            if declared.by_frequency and isinstance(getattr(self, name), dict)
        ]
        if tables and self.part != "complex":
            raise ValueError(
                f'has {tables[0]} by frequency, which part = "{self.part}" would smear over all '
                'frequencies. Use part = "complex".'
            )
        return self

    @abstractmethod
    def sources(self, context: Context, count: int) -> Sources:
        """`count` signals, 1 or 2. If only one comes back, a second is derived from it."""

    def generate(self, context: Context) -> IR:
        sources, rate = self.sources(context, self._source_count(context)), context.sample_rate
        samples = self._read(self._prepared(sources, context), sources, context)
        ir = IR(samples, rate, trajectory=sources.trajectory)
        if amount := self._flatten(sources, context):
            flat = equalise(samples, rate, tone_grid(rate), amount * flattening_db(ir))
            ir = ir.with_samples(flat[:, : ir.frames])
        if self.condition and not sources.steady:
            # A recording's noise would otherwise run level to the end, and stop dead.
            ir = ir.with_samples(fade(ir.samples, fade_out=ir.frames // 3))
            if self.part == "complex" and ir.layout != "mono":
                ir = balanced(ir)
        return ir

    def _source_count(self, context: Context) -> int:
        if self.part == "complex":
            return 2 if context.layout == "true-stereo" else 1
        if context.layout == "true-stereo":
            raise IrforgeError(
                f'part = "{self.part}" gives one channel for each of two sources, and true stereo '
                'needs four. Use part = "complex", or channels = "stereo".'
            )
        return 2 if context.layout == "stereo" else 1

    def _prepared(self, sources: Sources, context: Context) -> Samples:
        signals = np.atleast_2d(sources.signals)
        if self.condition and signals.size:
            signals = without_mean(signals)
        if peak(signals) <= 1e-12 * peak(sources.signals):
            raise IrforgeError("The source is silent, so it has no spectrum. Choose another.")
        if self.condition and not sources.steady:
            signals = levelled(signals, sources.sample_rate or context.sample_rate)
            signals = tapered(without_mean(signals))
        if signals.shape[1] < _FEWEST_FRAMES:
            raise IrforgeError(
                f"The source has only {signals.shape[1]} frames of sound, and a spectrum needs "
                f"{_FEWEST_FRAMES}. Use a longer one."
            )
        if context.layout == "true-stereo" and len(signals) == 1:
            return np.concatenate([signals, _decorrelated(signals, context)])
        return signals

    def _read(self, signals: Samples, sources: Sources, context: Context) -> Samples:
        half = min(signals.shape[1] // 2, sources.bins or signals.shape[1])
        low = min(round(self.slice[0] * half), half - 1)
        high = max(round(self.slice[1] * half), low + 1)
        limits.check_ir_length(high - low, context.sample_rate, "Shorten the source or its slice.")
        known = sources.spectra if isinstance(sources, MeasuredSources) and self.condition else None
        if known is None or len(known) < len(signals):
            known = spectrum_of(signals, signals.shape[1])
        spectra = known[:, low:high]
        if np.abs(spectra).max() < 1e-9 * peak(signals):
            raise IrforgeError(f"The spectrum is empty in slice = {list(self.slice)}. Widen it.")
        if self.part == "complex":
            sides = parts_as_sides(spectra)
            return sides[:1] if context.layout == "mono" else sides
        values: Samples = np.abs(spectra) ** (2 if self.part == "power" else 1)
        return values[[0, -1]] if context.layout == "stereo" else values

    def _flatten(self, sources: Sources, context: Context) -> float:
        if self.flatten is not None:
            return self.flatten
        seconds = sources.signals.shape[-1] / (sources.sample_rate or context.sample_rate)
        amount = _USUAL_FLATTEN if self.condition and seconds >= _COLOUR_SECONDS else 0.0
        context.settle(flatten=amount)
        return amount


def _decorrelated(signals: Samples, context: Context) -> Samples:
    """The same partials with new phases: the same echoes, from other directions."""
    spectrum = np.fft.rfft(signals)
    turns = np.exp(2j * np.pi * context.random(stream=100).random_sample(spectrum.shape))
    copy: Samples = np.fft.irfft(spectrum * turns, signals.shape[1])
    return copy
