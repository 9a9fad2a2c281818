"""Finding the delays and gains of a network of taps, all-passes and combs from a dry and wet pair.

A beam search adds one section at a time. Correlations score every delay at once, and the gains
are refitted after each move. It then swaps sections, since a tap is easily mistaken for a comb.
"""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from irforge.core import notices
from irforge.core.audio import Samples, Spectrum

SectionKind = Literal["tap", "allpass", "comb", "feedback"]

_BEAM = 3
_CANDIDATES = 2
_LOOP_GAINS = (-0.85, -0.7, -0.5, -0.25, 0.25, 0.5, 0.7, 0.85)
_REPEATS = 12
_MOST_GAIN = 0.999
_SWAP_ROUNDS = 8
_EXACT = 1e-12


@dataclass(frozen=True)
class Section:
    kind: SectionKind
    delay: int
    gain: float

    @property
    def family(self) -> str:
        return "comb" if self.kind == "feedback" else self.kind


@dataclass(frozen=True)
class Model:
    """`error` is the share of the weighted wet signal that it leaves unexplained."""

    direct: float
    sections: tuple[Section, ...]
    error: float = 1.0

    def without(self, *dropped: Section) -> "Model":
        return replace(self, sections=tuple(each for each in self.sections if each not in dropped))

    def count(self, family: str) -> int:
        return sum(each.family == family for each in self.sections)


class Search:
    """On the spectra of the two takes, already weighted by how far each bin can be trusted."""

    def __init__(self, dry: Spectrum, wet: Spectrum, longest_delay: int) -> None:
        self._dry, self._wet = dry, wet
        self._size = 2 * (len(dry) - 1)
        self._delays = np.arange(1, max(2, min(longest_delay, self._size // 2)))
        self._circle = np.exp(-2j * np.pi * np.arange(self._size) / self._size)
        self._total = float(np.vdot(wet, wet).real)

    def find(self, wanted: Mapping[str, int]) -> Model:
        beam = [self.refitted(Model(1.0, ()))]
        with notices.progress("Fitting", sum(wanted.values()) + 2) as advance:
            for _ in range(sum(wanted.values())):
                grown = [
                    bigger
                    for model in beam
                    for family, count in wanted.items()
                    if model.count(family) < count
                    for bigger in self._grown(model, family)
                ]
                shapes = {
                    frozenset((s.kind, s.delay) for s in each.sections): each for each in grown
                }
                beam = sorted(shapes.values(), key=lambda model: model.error)[:_BEAM]
                advance(1)
            best = beam[0]
            for _ in range(_SWAP_ROUNDS):
                better = (
                    each for each in self._neighbours(best) if each.error < 0.995 * best.error
                )
                if best.error < _EXACT or (found := next(better, None)) is None:
                    break
                best = found
        return self.refitted(best, rounds=12)

    def response(self, model: Model) -> Spectrum:
        line, rest = self._parts(model)
        return line * rest

    def refitted(self, model: Model, rounds: int = 4, dry_noise: float = 0) -> Model:
        """With its gains at their least-squares values, by Gauss-Newton.

        Noise on the dry take pulls every gain towards zero, unless the misfit is divided by the
        noise that the model lets through. `dry_noise` is its power over the wet take's noise.
        """
        best = replace(model, error=np.inf)
        for _ in range(rounds + 1):
            response, slopes = self._slopes(model)
            spread = np.sqrt(1 + dry_noise * np.abs(response) ** 2) if dry_noise else 1
            misfit = (self._wet - self._dry * response) / spread
            error = float(np.vdot(misfit, misfit).real) / self._total
            if not error < best.error:
                break
            best, jacobian = replace(model, error=error), slopes * (self._dry / spread)
            if dry_noise:
                jacobian += misfit * dry_noise * (response.conj() * slopes).real / spread**2
            real = jacobian.view(float)
            normal, pull = real @ real.T, real @ misfit.view(float)
            direct, *moves = np.linalg.lstsq(normal, pull, rcond=1e-12)[0]
            sections = tuple(_moved(*pair) for pair in zip(model.sections, moves, strict=True))
            model = Model(model.direct + direct, sections)
        return best

    def _delay(self, frames: int) -> Spectrum:
        turns: Spectrum = self._circle[np.arange(len(self._dry)) * frames % self._size]
        return turns

    def _parts(self, model: Model) -> tuple[Spectrum, Spectrum]:
        """The tapped line's response, and that of everything after it."""
        line, rest = np.full_like(self._dry, model.direct), np.ones_like(self._dry)
        for each in model.sections:
            z, g = self._delay(each.delay), each.gain
            if each.kind == "tap":
                line += g * z
            elif each.kind == "comb":
                rest *= 1 + g * z
            else:
                rest *= (z - g if each.kind == "allpass" else 1) / (1 - g * z)
        return line, rest

    def _slopes(self, model: Model) -> tuple[Spectrum, Spectrum]:
        """The response, and its derivative by the direct gain and then by each section's."""
        line, rest = self._parts(model)
        response, slopes = line * rest, [rest]
        for each in model.sections:
            z, g = self._delay(each.delay), each.gain
            if each.kind == "tap":
                slopes.append(rest * z)
            elif each.kind == "allpass":
                slopes.append(response * (z / (1 - g * z) - 1 / (z - g)))
            else:
                slopes.append(response * z / (1 + g * z if each.kind == "comb" else 1 - g * z))
        return response, np.stack(slopes)

    def _grown(self, model: Model, family: str) -> Iterator[Model]:
        """The most promising ways to add one section, each refitted."""
        line, rest = self._parts(model)
        source = self._dry * (rest if family == "tap" else line * rest)
        target = self._wet - self._dry * line * rest if family == "tap" else self._wet
        cross = np.fft.irfft(target * source.conj())
        auto = np.fft.irfft(np.abs(source) ** 2) + 1e-300
        for kind in ("comb", "feedback") if family == "comb" else (family,):
            scores, gains, scales = _scores(kind, cross, auto, self._delays)
            for _ in range(1 if kind == "feedback" else _CANDIDATES):
                best = int(scores.argmax())
                scores[max(0, best - 2) : best + 3] = -1
                scaled = [
                    _moved(s, s.gain * (scales[best] - 1)) if s.kind == "tap" else s
                    for s in model.sections
                ]
                added = _moved(Section(kind, int(self._delays[best]), 0), gains[best])
                yield self.refitted(Model(model.direct * scales[best], (*scaled, added)), rounds=2)

    def _neighbours(self, model: Model) -> Iterator[Model]:
        for each in model.sections:
            yield from self._grown(self.refitted(model.without(each), rounds=2), each.family)
        for pair in itertools.combinations(model.sections, 2):
            bare = self.refitted(model.without(*pair), rounds=2)
            for first, second in dict.fromkeys(
                itertools.permutations(each.family for each in pair)
            ):
                half = min(self._grown(bare, first), key=lambda grown: grown.error)
                yield from self._grown(half, second)


def _moved(section: Section, move: float) -> Section:
    limit = np.inf if section.kind == "tap" else _MOST_GAIN
    return replace(section, gain=float(np.clip(section.gain + move, -limit, limit)))


def _scores(
    kind: str, cross: Samples, auto: Samples, delays: np.ndarray
) -> tuple[Samples, Samples, Samples]:
    """By delay: the energy that a section there explains, its gain, and the line's new scale."""
    if kind == "tap":
        return cross[delays] ** 2, cross[delays] / auto[0], np.ones(len(delays))
    at = np.outer(np.arange(1, _REPEATS + 1), delays)
    inside = at < len(cross) // 2
    crosses, autos = cross[at * inside] * inside, auto[at * inside] * inside
    overlaps, energies = [], []
    for g in _LOOP_GAINS:
        powers = g ** np.arange(_REPEATS)
        if kind == "comb":
            overlaps.append(cross[0] + g * crosses[0])
            energies.append((1 + g * g) * auto[0] + 2 * g * autos[0])
        elif kind == "allpass":
            overlaps.append(-g * cross[0] + (1 - g * g) * powers @ crosses)
            energies.append(np.full(len(delays), auto[0]))
        else:
            overlaps.append(cross[0] + g * powers @ crosses)
            energies.append((auto[0] + 2 * g * powers @ autos) / (1 - g * g))
    scales = np.stack(overlaps) / np.maximum(np.stack(energies), 1e-3 * auto[0])
    explained = scales * np.stack(overlaps)
    best, column = explained.argmax(axis=0), np.arange(len(delays))
    return explained[best, column], np.array(_LOOP_GAINS)[best], scales[best, column]
