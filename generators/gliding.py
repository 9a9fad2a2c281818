"""A system's run laid along the IR's frequency axis, at a pace and with values that change.

The pace is the solver's steps for each hertz, and the decay time there is proportional to it. The
system keeps its own step, and is read back faster or slower. Stored recipes depend on every detail.
"""

import itertools
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from irforge.core.audio import IR, Samples, Spectrum
from irforge.core.fields import ByFrequency
from irforge.decay.fixed.times import octave_t30s
from irforge.dsp.levels import remaining_energy
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.fourier import fast_length, power_spectrum, spectrum_of
from irforge.runtime.threads import in_parallel

from .conditioning import parts_as_sides, tapered
from .frequency_axis import KNOTS_HZ, at_knots, joined, read_at
from .spectrum import MeasuredSources, Sources

_MOST_STRETCHES = 1 << 15
_SHORTEST_CELL, _CELL_GROWTH = 128, 0.19
_QUIETEST = 0.05
_ROUNDS, _SWEPT_ROUNDS = 8, 3
_CLOSE_ENOUGH = 0.04
_CHANCE = 0.2**3
_MOST_TURN = 0.23  # Radians in a frame. The tone of such a turn lasts as long as the tail.
_RINGING = 2.5  # Times as long as the tail. A room's own modes may last twice as long.
_EASING_FRAMES, _MOST_JUMPS = 48, 32
_TONE_DEPTH_DB = 55  # A tone counts if it outweighs its octave's tail before that is so far down.
_LOWEST_OCTAVE = -5  # From 1 kHz.
_UNCHANGED = 1e-6
_PIECE = 1 << 15


class Glide:
    """From 0 Hz to Nyquist, which is half of a source."""

    def __init__(self, paces: Samples, stride: int, frames: int, sample_rate: int) -> None:
        """`paces` are at the knots. The run is sampled every `stride` steps, and gives `frames`."""
        self.stride = stride
        spans = np.diff(KNOTS_HZ) * (paces[1:] + paces[:-1]) / (2 * stride)
        self._knots = np.r_[0, np.cumsum(spans)]
        spacing = sample_rate / 2 / frames
        hz = (np.arange(frames) + 0.5) * spacing
        speeds = _in_pieces(lambda at: joined(hz[at], KNOTS_HZ, paces) * (spacing / stride), frames)
        self._clock = np.r_[0, np.cumsum(speeds)]
        self.run_frames = math.ceil(self._clock[-1]) + 4

    def parameters(self, values: Sequence[ByFrequency]) -> Samples:
        """A row for each of some equal stretches of the run."""
        count = min(self.run_frames, _MOST_STRETCHES)
        middles = (np.arange(count) + 0.5) * (self.run_frames / count)
        columns = [joined(middles, self._knots, at_knots(value)) for value in values]
        return np.reshape(columns, (len(values), count)).T

    def source(self, rising: Samples, falling: Samples) -> "Take":
        """Two runs, both from bass to treble, as one source with the second backwards."""
        read = partial(read_at, clock=self._clock, periodic=False)
        first, second = in_parallel(read, (rising, falling))
        other, angles = _centring(second, first)

        def source_with(angles: Samples) -> Samples:
            def turn(at: slice) -> Samples:
                return other.real[at] * np.cos(angles[at]) - other.imag[at] * np.sin(angles[at])

            one, turned = tapered(np.stack([first, _in_pieces(turn, len(first))]))
            source: Samples = np.r_[one[:-1], turned[:0:-1]][None]
            return source

        speeds, plain = np.diff(self._clock), source_with(angles)
        eased = _without_jumps(angles, speeds / speeds.max())
        return Take(plain, plain if eased is angles else source_with(eased))


@dataclass(frozen=True)
class Take:
    """Sources as they come, and with any jump in their phase eased."""

    plain: Samples
    eased: Samples

    @staticmethod
    def of(takes: Sequence["Take"]) -> "Take":
        plain = np.concatenate([each.plain for each in takes])
        has_jump = any(each.eased is not each.plain for each in takes)
        return Take(plain, np.concatenate([each.eased for each in takes]) if has_jump else plain)

    def without_tone(self, sample_rate: int) -> Samples:
        """A jump in a source rings on in the IR as one pure tone.

        Where the tail hides that, the source stays as it came, so that stored sounds do.
        """
        if self.eased is self.plain:
            return self.plain
        frames = np.arange(size := self.plain.shape[1])
        octaves = np.log2(np.minimum(frames, size - frames).clip(1) * sample_rate / size / 1000)
        has_changed = np.abs(self.plain - self.eased).max(axis=0) > _UNCHANGED
        for octave in np.unique(octaves[has_changed].round().clip(_LOWEST_OCTAVE)):
            window = np.cos(np.pi / 2 * np.clip(octaves - octave, -1, 1)) ** 2
            own, clean = (
                remaining_energy(power_spectrum(each * window, size))
                for each in (self.plain, self.eased)
            )
            if (own > 2 * clean)[clean > clean[0] * 10 ** (-_TONE_DEPTH_DB / 10)].any():
                return self.eased
        return self.plain


def _without_jumps(angles: Samples, paces: Samples) -> Samples:
    """Each quick turn spread out. The slower the pace, the shorter the tail that must cover it."""
    turns = np.diff(angles)
    turns -= 2 * np.pi * np.round(turns / (2 * np.pi))
    haste = np.abs(turns) / paces
    if haste.max() < _RINGING * _MOST_TURN:
        return angles
    for _ in range(_MOST_JUMPS):
        at = int(haste.argmax())
        if haste[at] < _MOST_TURN:
            break
        reach = min(round(_EASING_FRAMES / paces[at]), at, len(turns) - 1 - at)
        near, window = slice(at - reach, at + reach + 1), np.hanning(2 * reach + 3)[1:-1]
        # They add up to what they did, so the phase beyond is untouched.
        turns[near] = turns[near] * (1 - window) + window * (turns[near] @ window) / window.sum()
        haste[near] = 0
    eased: Samples = angles[0] + np.r_[0, np.cumsum(turns)]
    return eased


def _centring(second: Samples, first: Samples) -> tuple[Spectrum, Samples]:
    """Its analytic signal, and the turn that puts what the runs share a quarter of a cycle apart.

    That is an echo in the centre. In phase, it would be on the left alone.
    """
    one, other = in_parallel(_analytic, (first, second))
    cross, power = in_parallel(local_mean, (one * other.conj(), first**2 + second**2))

    def angles(part: slice) -> Samples:
        real, imaginary = (each[part] / (power[part] + 1e-300) for each in (cross.real, cross.imag))
        likeness = real * real + imaginary * imaginary
        # Mere chance is left alone: turning it would only smear the tail.
        turn: Samples = np.arctan2(-real * likeness, _CHANCE + imaginary * likeness)
        return turn

    return other, _in_pieces(angles, len(first))


def _analytic(signal: Samples) -> Spectrum:
    """Its positive frequencies, doubled. So are DC and Nyquist, as stored sounds have them."""
    size, result = fast_length(len(signal)), np.empty(len(signal), complex)
    spectrum = np.fft.rfft(signal, size)
    dc, nyquist = spectrum[0].real / size, spectrum[-1].real / size * (size % 2 == 0)
    result.real[0::2], result.real[1::2] = signal[0::2] + dc + nyquist, signal[1::2] + dc - nyquist
    result.imag = np.fft.irfft(spectrum * -1j, size)[: len(signal)]
    return result


def _in_pieces(work: Callable[[slice], Samples], count: int) -> Samples:
    """`count` values that do not depend on each other, a cache's worth at a time on each core."""
    pieces = (slice(first, first + _PIECE) for first in range(0, count, _PIECE))
    return np.concatenate(in_parallel(work, pieces))


def local_mean(signal: np.ndarray) -> np.ndarray:
    """Over about a quarter of an octave of the IR's spectrum."""
    edges = [0]
    while (edge := edges[-1] + max(_SHORTEST_CELL, int(_CELL_GROWTH * edges[-1]))) < len(signal):
        edges.append(edge)
    bounds = np.r_[edges[:-1] or [0], len(signal)]
    means = np.add.reduceat(signal, bounds[:-1]) / np.diff(bounds)
    middles = (bounds[1:] + bounds[:-1]) / 2
    starts = np.ceil(middles).astype(int)
    smooth = np.empty(len(signal), means.dtype)
    smooth[: starts[0]], smooth[starts[-1] :] = means[0], means[-1]
    for cell, (start, stop) in enumerate(itertools.pairwise(starts)):
        share = np.arange(start, stop, dtype=float)
        share -= middles[cell]
        share /= middles[cell + 1] - middles[cell]
        eased = 3 - 2 * share  # A corner in this curve would ring on in the IR.
        eased *= np.square(share, out=share)
        np.multiply(eased, means[cell + 1] - means[cell], out=smooth[start:stop])
        smooth[start:stop] += means[cell]
    return smooth


def held_level(signal: Samples, scale: float) -> Samples:
    """With no mean and a variance of 1 all along, unless it is far under `scale`."""
    moving = signal - local_mean(signal)
    level: Samples = moving / np.sqrt(local_mean(moving**2) + (_QUIETEST * scale) ** 2 + 1e-300)
    return level


def steered_sources(
    make: Callable[[Samples], Take],
    decay: ByFrequency,
    rate: int,
    channels: int,
    *,
    chaotic_at: Collection[float] | None,
    driven: bool,
) -> tuple[Sources, dict[float, float]]:
    """The best of a few takes, and each octave's T30 over the one that was asked for.

    `make` takes a correction to the pace at each knot. A system whose values are swept passes
    through bare echoes, whose T30 is erratic. So only the octaves that it is `chaotic_at` count,
    and none is steered alone. If it is `driven` too, all are steered as one: the drive's echoes
    would otherwise be bent.
    """
    logs, best, swept = {1000.0: 0.0}, None, chaotic_at is not None
    for _ in range(_SWEPT_ROUNDS if swept else _ROUNDS):
        take = make(at_knots({hz: round(math.exp(each), 3) for hz, each in logs.items()}, log=True))
        spectra = spectrum_of(take.plain, take.plain.shape[1])
        reached = {
            hz: each
            for hz, each in octave_t30s(IR(parts_as_sides(spectra)[:channels], rate)).items()
            if hz > 100 and (chaotic_at is None or hz in chaotic_at)
        }
        hz = np.array(list(reached))
        ratios = np.array(list(reached.values())) / geometric_over_log_frequency(decay, hz)
        misses = np.log(ratios)
        if swept and reached:
            padded = np.pad(misses, 1, "edge")
            misses = np.median([padded[:-2], misses, padded[2:]], axis=0)
            misses = np.full_like(misses, np.median(misses)) if driven else misses
        cost = round(float(np.abs(misses[hz < 10_000]).max(initial=0)), 3)
        if best is None or cost < best[0] or swept:
            best = cost, take, spectra, dict(zip(reached, ratios.tolist(), strict=True))
        if cost < _CLOSE_ENOUGH:
            break
        reach, gain = (2, 1) if swept else (0.5, 0.7)
        logs = {
            each: float(np.clip(_nearest(logs, each) - gain * miss, -reach, reach))
            for each, miss in zip(reached, misses, strict=True)
        }
    assert best
    _, take, spectra, by_octave = best
    if (signals := take.without_tone(rate)) is not take.plain:
        return Sources(signals), by_octave
    spectra[:, 0] = 0  # Their means.
    return MeasuredSources(signals, spectra=spectra), by_octave


def _nearest(table: dict[float, float], hz: float) -> float:
    return table[min(table, key=lambda each: abs(math.log(each / hz)))]
