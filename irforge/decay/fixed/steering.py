"""Stretching an IR's decay until each octave has the T30 that is wanted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

import numpy as np

from irforge.core.audio import IR, Samples
from irforge.decay.character import Judge
from irforge.decay.fixed.regrowth import Regrowth
from irforge.decay.fixed.times import DecayTimes, middle_of, octave_t30s
from irforge.dsp.levels import energy
from irforge.dsp.spatial.spreading import spread_reflections
from irforge.dsp.spectral.curves import geometric_over_log_frequency
from irforge.dsp.spectral.subbands import with_gains
from irforge.dsp.temporal.cutting import fix_length
from irforge.dsp.temporal.extent import onset_frame

_ROUNDS, _MOST_ROUNDS = 5, 14  # It goes on past the first while the result is poor.
_POOR = 0.1  # As a share of the wanted times, as the next is.
_CLOSE_ENOUGH = 0.012
_FURTHEST = 2.5  # From the first guess. Past that, the T30 is not following the decay at all.
_MOST_KEPT_SAMPLES = 2_000_000
_SKETCH_RANGE_DB = 60.0
_SKETCHED_SECONDS = 0.4  # After that, few reflections can be told apart.
_WEIGHTS = {63: 0.1, 125: 0.5, 16_000: 0.1}  # The outer octaves are ragged, and matter less.


@dataclass(frozen=True)
class Steered:
    ir: IR
    reached: DecayTimes


class OwnDecay:
    """What is worked out about an IR's decay before it is changed. `decay_of` gives one."""

    def __init__(self, ir: IR, seed: int) -> None:
        self._ir, self._seed = ir, seed
        self._resized: tuple[float, Regrowth] | None = None
        self._sketched: tuple[DecayTimes, IR] | None = None
        self._tailed: OwnDecay | None = None

    def with_tail(self, make: Callable[[IR], IR]) -> "OwnDecay":
        """The decay of what that makes of the IR. It is made once."""
        self._tailed = self._tailed or OwnDecay(make(self._ir), self._seed)
        return self._tailed

    @cached_property
    def regrowth(self) -> Regrowth:
        return Regrowth(self._ir, self._seed)

    @cached_property
    def why_none(self) -> str | None:
        """What the IR does instead, if it has no decay to change."""
        return self.judge.why_no_decay

    @cached_property
    def judge(self) -> Judge:
        return Judge(self._ir, lambda: self.regrowth, may_be_programme=not self._ir.generated)

    @cached_property
    def restored(self) -> IR:
        return self.regrowth.grow()

    @cached_property
    def t30s(self) -> DecayTimes:
        return octave_t30s(self.restored)

    def sketch_at_size(self, ratio: float, wanted: DecayTimes) -> IR:
        """Only its first reflections are spread. The tail is the same all through a drag."""
        if self._sketched is None or self._sketched[0] != wanted:
            self._sketched = (
                wanted,
                steer_decay(self.regrowth, self.t30s, wanted, is_sketch=True).ir,
            )
        ir = self._sketched[1]
        onset, rate = onset_frame(ir.samples), ir.sample_rate
        early = round(min(_SKETCHED_SECONDS * rate, (ir.frames - onset) * min(ratio, 1)))

        def undoing_db(hz: float, seconds: Samples) -> Samples:
            """Spreading will make the decay that much longer too."""
            t30 = geometric_over_log_frequency(wanted, np.array([hz]))
            gains: Samples = 60 * (1 - ratio) * np.clip((seconds - onset / rate) / t30, 0, 1)
            return gains

        source = with_gains(
            ir.with_samples(ir.samples[:, : onset + round(early / ratio)]), undoing_db
        )
        spread = fix_length(
            spread_reflections(source, ratio, is_sketch=True).samples, onset + early
        )
        own = ir.samples[:, : onset + early]
        turn = np.pi / 2 * np.clip(2 * (np.arange(onset + early) - onset) / early - 1, 0, 1)
        head = spread * np.cos(turn) * np.sqrt(energy(own) / energy(spread)) + own * np.sin(turn)
        return ir.with_samples(np.hstack([head, ir.samples[:, onset + early :]]))

    def is_ready_for(self, ratio: float) -> bool:
        """Whether `regrowth_at_size` has nothing to work out."""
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
    *,
    is_sketch: bool = False,
) -> Steered:
    """`own` are the T30s as it is. They are measured again once `afterwards` has been applied.

    A sketch is stretched once, and not measured.
    """
    hz = np.array(list(wanted))
    goal = np.log(list(wanted.values()))
    weights = np.array([_WEIGHTS.get(each, 1) for each in hz])
    first = goal - np.log(geometric_over_log_frequency(own, hz))
    logs, best = first, None
    previous: tuple[Samples, Samples] | None = None
    for rounds in range(1, _MOST_ROUNDS + 1):
        table = dict(zip(hz, np.exp(logs).round(4), strict=True))
        stretches = partial(geometric_over_log_frequency, table)
        if is_sketch:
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
        if rounds >= _ROUNDS and best[0] < _POOR:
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
