"""Stretching an IR's decay until each octave has the T30 that is wanted.

It measures with code of its own, apart from `analyze`: stored recipes depend on every detail.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.decay.fixed.regrowth import Regrowth
from irforge.decay.fixed.times import t30_frames
from irforge.dsp.levels import pooled_power, power_to_db, remaining_energy
from irforge.dsp.spatial.spreading import spread_reflections
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.filters import octave_centres, octave_gains
from irforge.dsp.spectral.fourier import fast_length, frequencies, power_of, spectrum_of
from irforge.dsp.temporal.cutting import fix_length
from irforge.dsp.temporal.extent import onset_frame
from irforge.runtime import sketching
from irforge.runtime.threads import in_parallel

DecayTimes = dict[float, float]  # T30 in seconds, by octave.

_ROUNDS, _MOST_ROUNDS = 5, 14
_CLOSE_ENOUGH = 0.012
_FURTHEST = 2.5  # From the first guess. Past that, the T30 is not following the decay at all.
_MOST_KEPT_SAMPLES = 2_000_000
_SKETCH_RANGE_DB = 60.0
_MIDDLE_HZ = (500, 1000)
_WEIGHTS = {63: 0.1, 125: 0.5, 16_000: 0.1}  # The outer octaves are ragged, and matter less.


@dataclass(frozen=True)
class Steered:
    ir: IR
    reached: DecayTimes


def octave_powers(ir: IR) -> list[tuple[int, Samples, float]]:
    """Each octave's centre, its power from the onset on, and that power's rate."""
    onset, margin = onset_frame(ir.samples), ir.sample_rate // 4
    size = fast_length(ir.frames + 2 * margin)
    spectra, hz = spectrum_of(ir.samples, size), frequencies(size, ir.sample_rate)

    def octave(centre: int) -> tuple[int, Samples, float]:
        bins = slice(*np.searchsorted(hz, [centre / 2.5, centre * 2.5]))
        band = spectra[:, bins] * octave_gains(hz[bins], centre, order=7)
        steps = fast_length(max(band.shape[1], 2000 * size // ir.sample_rate))
        power = power_of(np.fft.ifft(fix_length(band, steps))) * (steps / size)
        first, stop = (frame * steps // size for frame in (onset, ir.frames + margin))
        power[first] += power[:first].sum() + power[stop:].sum()  # What rings ahead of the onset.
        return centre, power[first:stop], ir.sample_rate * steps / size

    return in_parallel(octave, octave_centres(ir.sample_rate))


def octave_t30s(ir: IR) -> DecayTimes:
    """Of an IR with no noise floor. Four digits, so that an FFT's last bits do not steer."""
    times = ((hz, t30_frames(power), rate) for hz, power, rate in octave_powers(ir))
    return {hz: float(f"{steps / rate:.4g}") for hz, steps, rate in times if steps}


def middle_of(times: Mapping[float, float]) -> float:
    """The usual one figure for a room: the mean of 500 Hz and 1 kHz."""
    return float(geometric_over_log_frequency(times, np.array(_MIDDLE_HZ)).mean())


def why_no_decay(regrowth: Regrowth, ir: IR) -> str | None:
    """What the IR does instead, if it does not die away."""
    remaining = remaining_energy(pooled_power(ir.samples)[onset_frame(ir.samples) :])
    half, early, middle, late, end = (
        np.count_nonzero(remaining > remaining[0] * 10 ** (db / 10))
        for db in (-3, -5, -15, -25, -35)
    )
    if end < 0.05 * ir.sample_rate:
        return "it is over within 50 ms, like an EQ, a cabinet or a lone echo"
    if half > 0.62 * end:
        return "it rises, and does not decay"
    stops_dead = middle - early > 5 * (end - late) and half > 0.3 * end
    if early > 0.58 * end or (stops_dead and regrowth.noise_from_seconds is None):
        return "it holds its level and then stops, like a gated reverb"
    return None if regrowth.has_decay else "no decay stands out from its noise"


class OwnDecay:
    """What is worked out about an IR's decay before it is changed. `decay_of` gives one."""

    def __init__(self, ir: IR, seed: int) -> None:
        self._ir, self._seed = ir, seed
        self._resized: tuple[float, Regrowth] | None = None

    @cached_property
    def regrowth(self) -> Regrowth:
        return Regrowth(self._ir, self._seed)

    @cached_property
    def why_none(self) -> str | None:
        return why_no_decay(self.regrowth, self._ir)

    @cached_property
    def restored(self) -> IR:
        return self.regrowth.grow()

    @cached_property
    def t30s(self) -> DecayTimes:
        return octave_t30s(self.restored)

    def is_ready_for(self, ratio: float) -> bool:
        """Whether `resized` has nothing to work out."""
        return ratio == 1 or (self._resized is not None and self._resized[0] == ratio)

    def regrowth_at_size(self, ratio: float) -> Regrowth:
        """With its reflections spread in time, under the levels that it had."""
        if ratio == 1:
            return self.regrowth
        if (last := self._resized) is None or last[0] != ratio:
            larger = Regrowth(spread_reflections(self.restored, ratio), self._seed)
            kept = larger.decaying_like(self.regrowth) if larger.has_decay else self.regrowth
            self._resized = last = ratio, kept
        return last[1]


_remembered = lru_cache(maxsize=1)(OwnDecay)


def decay_of(ir: IR, seed: int) -> OwnDecay:
    """A cached stage cannot change, so the work on one is kept while a knob after it turns."""
    can_be_kept = not ir.samples.flags.writeable and ir.samples.size < _MOST_KEPT_SAMPLES
    return (_remembered if can_be_kept else OwnDecay)(ir, seed)


def steer_decay(
    regrowth: Regrowth,
    own: DecayTimes,
    wanted: DecayTimes,
    afterwards: Callable[[IR], IR] = lambda ir: ir,
) -> Steered:
    """`own` are the T30s as it is. They are measured again once `afterwards` has been applied."""
    hz = np.array(list(wanted))
    goal = np.log(list(wanted.values()))
    weights = np.array([_WEIGHTS.get(each, 1) for each in hz])
    first = goal - np.log(geometric_over_log_frequency(own, hz))
    logs, best = first, None
    previous: tuple[Samples, Samples] | None = None
    for rounds in range(1, _MOST_ROUNDS + 1):
        table = dict(zip(hz, np.exp(logs).round(4), strict=True))
        stretches = partial(geometric_over_log_frequency, table)
        if sketching.take_shortcut():
            return Steered(afterwards(regrowth.grow(stretches, _SKETCH_RANGE_DB)), wanted)
        ir = afterwards(regrowth.grow(stretches))
        reached = octave_t30s(ir) or wanted
        misses = goal - np.log(geometric_over_log_frequency(reached, hz))
        middle = abs(np.log(middle_of(reached) / middle_of(wanted)))
        cost = round(2 * middle + float(np.mean(weights * np.abs(misses))), 4)
        if best is None or cost < best[0]:
            best = cost, Steered(ir, reached)
        if middle < _CLOSE_ENOUGH / 2 and (weights * np.abs(misses)).max() < 2 * _CLOSE_ENOUGH:
            break
        if rounds >= _ROUNDS and best[0] < 0.1:
            break
        step = misses * _gains(logs, misses, previous)
        previous, reach = (logs, misses), np.log(_FURTHEST)
        logs = np.clip(logs + np.clip(step, -0.4, 0.4), first - reach, first + reach)
    assert best
    return best[1]


def _gains(logs: Samples, misses: Samples, previous: tuple[Samples, Samples] | None) -> Samples:
    """How far to move for each unit of a miss, by the secant method, kept within reason."""
    if previous is None:
        return np.ones(len(logs))
    moved, mended = logs - previous[0], previous[1] - misses
    clear = (np.abs(moved) > 0.01) & (moved * mended > 0)
    return np.clip(np.divide(moved, mended, out=np.ones(len(logs)), where=clear), 0.3, 2)


def climb_db(ir: IR) -> float:
    """The most by which an octave's level comes up again, within 70 dB of the IR's loudest."""
    bands = []
    for _, power, rate in octave_powers(ir):
        cell = round(max(0.05, len(power) / rate / 40) * rate)
        bands.append(power_to_db(np.add.reduceat(power, np.arange(0, len(power), cell))))
    floor = max(levels.max() for levels in bands) - 70
    heard = [np.maximum(levels, floor) for levels in bands[1:]]
    return float(max((each - np.minimum.accumulate(each)).max() for each in heard))
