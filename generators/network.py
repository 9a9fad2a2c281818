import math
from typing import Annotated

import numpy as np
from pydantic import Field

from irforge.core import limits
from irforge.core.audio import IR, Samples
from irforge.core.declaration import Declaration, setting
from irforge.core.parts import Context, Generator
from irforge.dsp.spatial.converting import to_layout
from irforge.dsp.temporal.cutting import stack_channels
from irforge.dsp.temporal.extent import without_added_silence

_AT_MOST = Field(max_length=64)
_RANGE_DB = 130


class Tap(Declaration):
    """One delayed copy."""

    delay_ms: float = setting(within=(0.001, 10_000), log=True, help="Rounded to a whole frame")
    gain: float = setting(within=(-1000, 1000), help="Negative inverts it")


class Loop(Tap):
    """A delay that may feed back, which its gain's range keeps stable."""

    gain: float = setting(within=(-0.999, 0.999), help="Nearer 1 rings longer")


class Comb(Loop):
    """1 + g z^-d, or with feedback 1 / (1 - g z^-d)."""

    feedback: bool = setting(False, help="Repeat for ever, not once")


class Network(Generator):
    """A classic digital reverb: a tapped delay line into all-passes and combs."""

    direct_gain: float = setting(1.0, within=(-1000, 1000), help="The tap at no delay")
    taps: Annotated[tuple[Tap, ...], _AT_MOST] = setting(
        (), help="Early reflections: [{ delay_ms = 43, gain = 0.7 }, ...]"
    )
    allpasses: Annotated[tuple[Loop, ...], _AT_MOST] = setting(
        (), help="Diffusers, written as taps are. They thicken the echoes and keep the tone"
    )
    combs: Annotated[tuple[Comb, ...], _AT_MOST] = setting(
        (), help="Written as taps are; add feedback = true for one that rings"
    )
    parallel_combs: bool = setting(False, help="Sum the combs, as Schroeder did, not chain them")
    spread_ms: float = setting(
        0.0, within=(0, 10), help="Added to the right side's all-passes and combs, for width"
    )

    def generate(self, context: Context) -> IR:
        spreads = (0,) if context.layout == "mono" else (0, self.spread_ms)
        sides = stack_channels(
            [self._side(context.sample_rate, spread)[None] for spread in spreads]
        )
        return to_layout(IR(without_added_silence(sides, 1), context.sample_rate), context.layout)

    def _side(self, rate: int, spread_ms: float) -> Samples:
        def frames(section: Tap) -> int:
            spread = spread_ms * isinstance(section, Loop)
            return max(1, round((section.delay_ms + spread) * rate / 1000))

        loops = [*self.allpasses, *(comb for comb in self.combs if comb.feedback)]
        rings = [frames(loop) / -(20 * math.log10(abs(loop.gain))) for loop in loops if loop.gain]
        onward = max(map(frames, self.taps), default=0) + sum(
            map(frames, self.allpasses + self.combs)
        )
        limits.check_ir_length(onward + 60 * max(rings, default=0), rate, "Lower the loops' gains.")
        signal: Samples = np.zeros(
            min(onward + round(_RANGE_DB * sum(rings)) + 1, limits.IR_SECONDS * rate + 1)
        )
        signal[0] = self.direct_gain
        for tap in self.taps:
            signal[frames(tap)] += tap.gain
        for allpass in self.allpasses:
            delay, gain = frames(allpass), allpass.gain
            signal = _fed_back(_delayed(signal, delay) - gain * signal, delay, gain)
        if self.parallel_combs and self.combs:
            return sum((_combed(signal, frames(comb), comb) for comb in self.combs), 0 * signal)
        for comb in self.combs:
            signal = _combed(signal, frames(comb), comb)
        return signal


def _delayed(signal: Samples, delay: int) -> Samples:
    return np.pad(signal, (delay, 0))[: len(signal)]


def _combed(signal: Samples, delay: int, comb: Comb) -> Samples:
    if comb.feedback:
        return _fed_back(signal, delay, comb.gain)
    return signal + comb.gain * _delayed(signal, delay)


def _fed_back(signal: Samples, delay: int, gain: float) -> Samples:
    """1 / (1 - u) is (1 + u)(1 + u²)(1 + u⁴)..., which needs no loop over the frames."""
    signal = signal.copy()
    while delay < len(signal) and abs(gain) > 1e-12:
        signal[delay:] += gain * signal[:-delay]
        delay, gain = 2 * delay, gain * gain
    return signal
