"""Where each control stands on an IR, as measured, and a warning for any that has missed."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from irforge.analysis.analysis import Analysis, DecayMeter
from irforge.chain.controls import MOST_MISS, RATIO_HZ, Controls
from irforge.chain.width import MONO_WIDTH
from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.decay.fixed.times import DecayTimes, middle_of, octave_t30s
from irforge.dsp.levels import pooled_power
from irforge.dsp.spatial.routing import heard_width
from irforge.dsp.temporal.extent import start_of

_UNEVEN = "this IR's decay is too uneven, or too short to measure there. Try a value nearer its own"
# The controls that state a result: the unit of each, a miss that is too small to hear, and why
# it may miss. The others state a change, and `idle` names one that makes none.
MEASURED = {
    "decay_seconds": (" s", 0.005, _UNEVEN),
    "low_decay_ratio": ("", 0.02, _UNEVEN),
    "high_decay_ratio": ("", 0.02, _UNEVEN),
    "width": ("", 0.02, "the IR is all but mono, or is wide in one band only"),
    "predelay_ms": (" ms", 5.0, "this IR has no clear start. A trim or predelay step moves it all"),
    "length_seconds": (" s", 0.001, "the IR is over by then. A longer decay would fill the time"),
}
_FAINTEST = 1e-7  # Of the peak's power.


class Readings:
    """Each is None where it has no meaning, and is measured only if it is asked for."""

    def __init__(self, ir: IR) -> None:
        self._ir = ir

    @cached_property
    def decay_seconds(self) -> float | None:
        return self._meter.mid_t30_seconds() or (middle_of(self._fits) if self._fits else None)

    @property
    def low_decay_ratio(self) -> float | None:
        return self._ratio(RATIO_HZ["low_decay_ratio"])

    @property
    def high_decay_ratio(self) -> float | None:
        return self._ratio(RATIO_HZ["high_decay_ratio"])

    @property
    def width(self) -> float | None:
        return width if (width := heard_width(self._ir)) >= MONO_WIDTH else None

    @property
    def predelay_ms(self) -> float:
        return 1000 * start_of(self._ir) / self._ir.sample_rate

    @property
    def first_heard_ms(self) -> float:
        power = pooled_power(self._ir.samples)
        return 1000 * int(np.argmax(power > _FAINTEST * power.max())) / self._ir.sample_rate

    @property
    def length_seconds(self) -> float:
        return self._ir.seconds

    @cached_property
    def _meter(self) -> DecayMeter:
        return DecayMeter(self._ir)

    @cached_property
    def _fits(self) -> DecayTimes:
        return octave_t30s(self._ir)

    def _ratio(self, hz: int) -> float | None:
        if hz not in self._fits:
            return None
        return self._fits[hz] / middle_of(self._fits)


def warn_of_misses(controls: Controls, ir: IR, said: Sequence[str], cut_by: str | None) -> None:
    """Measure what the controls have made, but for those that have `said` why they did nothing.

    `cut_by` is the place of a step that has ended the tail.
    """
    readings = Readings(ir)
    for name, (unit, least, why) in MEASURED.items():
        if controls.length_seconds and "decay" in name:  # A cut tail has no T30 to go by.
            continue
        if any(f"control {name} does nothing" in each for each in said):
            continue
        if (asked := getattr(controls, name)) is None or (got := getattr(readings, name)) is None:
            continue
        if name == "length_seconds" and cut_by:
            why = f"the {cut_by} ends the IR first. Lengthen that step, or remove it"
        if name == "predelay_ms" and readings.first_heard_ms <= asked + least:
            got = min(got, asked)  # A swell may be said to start anywhere on its way up.
        if abs(got - asked) > max(MOST_MISS * asked, least):
            # The finish will trim it further, so that figure would not be the file's.
            result = (
                "is not reached"
                if name == "length_seconds"
                else f"came out at {got:.3g}{unit}, not {asked:.3g}{unit}"
            )
            notices.warn(f"{name} {result}: {why}.")


def knob_positions(ir: IR, found: Analysis) -> Table:
    """Where each control would leave an IR as it is. `found` is the IR's analysis."""
    mid_t30, t30s = found.mid_t30_seconds, {band.hz: band.t30_seconds for band in found.bands}
    readings = Readings(ir)
    ratios = {
        name: seconds / mid_t30 if (seconds := t30s.get(hz)) and mid_t30 else None
        for name, hz in RATIO_HZ.items()
    }
    return ratios | {
        "decay_seconds": mid_t30,
        "size": 1,
        "predelay_ms": round(readings.predelay_ms),
        "attack_ms": 0,
        "early_db": 0,
        "width": round(min(readings.width or 0, 2), 3),
        "length_seconds": ir.seconds,
    }
