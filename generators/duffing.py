import math
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from irforge.core.audio import Samples
from irforge.core.declaration import setting, step_setting
from irforge.core.fields import ByFrequency, NumberOrAuto

from .flow import FORCING, TIME, Flow
from .gliding import held_level, local_mean
from .system import SystemGenerator

# Cosines are rounded to this grid, far coarser than the last bit in which maths libraries differ.
_FORCE_GRID = 2.0**30
_PUSH = f"drive*{FORCING} + asymmetry - damping*velocity"
_SLOPE = f"{_PUSH} + position*(linear - cubic*position*position)"
_PARAMETERS = ("drive", "asymmetry", "damping", "linear", "cubic")
_FLOW = Flow.of({"position": "velocity", "velocity": _SLOPE}, _PARAMETERS, FORCING)
# A table of the forcing suits only one step, so steps are tried on the cosine itself.
_FLOW_AT_ANY_STEP = Flow.of(
    {"position": "velocity", "velocity": _SLOPE.replace(FORCING, f"cos(drive_frequency*{TIME})")},
    (*_PARAMETERS, "drive_frequency"),
    TIME,
)


class Duffing(SystemGenerator):
    """A driven Duffing oscillator's spectrum: a tail that comes in waves, with one slap in it.

    x'' + damping x' - linear x + cubic x^3 = drive cos(drive_frequency t) + asymmetry
    """

    chaos_advice = "With the other values as usual, most drives from 1.5 to 3 are chaotic."
    usual_spans: ClassVar = {
        "drive": (0, 8),
        "damping": (0.02, 0.8),
        "drive_frequency": (0.5, 4),
        "asymmetry": (-2, 2),
        "linear": (-2, 4),
        "cubic": (0.02, 2),
    }

    drive: ByFrequency = setting(
        2.1, within=(0, 50), by_frequency=True, help="Strength of the push; 1.5 to 3 is chaotic"
    )
    slap_db: float = setting(
        -20.0,
        within=(-80, 6),
        help="Energy of the drive's own echo, against the tail's; unused with condition = false",
    )
    drive_frequency: float = setting(
        2.0, within=(0.1, 10), log=True, help="Speed of the push, which places the slap"
    )
    damping: ByFrequency = setting(0.1, within=(0, 2), by_frequency=True, help="Friction")
    linear: float = setting(
        1.0, within=(-10, 10), help="Above 0 there are two wells, below 0 one", advanced=True
    )
    cubic: float = setting(0.25, within=(0, 10), help="How much the spring stiffens", advanced=True)
    asymmetry: ByFrequency = setting(
        0.0,
        within=(-5, 5),
        by_frequency=True,
        help="A steady push, which favours one well",
        advanced=True,
    )
    variables: Annotated[
        tuple[Literal["position", "velocity"], ...], Field(min_length=1, max_length=2)
    ] = setting(
        ("position", "velocity"),
        help="One or two to read: position starts at once, velocity swells in",
        advanced=True,
    )
    start: tuple[float, float] = setting(
        (1.0, 0.0), help="Where [position, velocity] begin; the seed nudges it", advanced=True
    )
    step: NumberOrAuto = step_setting(
        math.pi / 50,
        (0.002, 1),
        "The solver's time step, rounded to divide a cycle of the drive",
        advanced=True,
    )

    @property
    def _cycle_steps(self) -> int:
        return max(2, round(2 * math.pi / self.drive_frequency / super().exact_step))

    @property
    def exact_step(self) -> float:
        return 2 * math.pi / self.drive_frequency / self._cycle_steps

    @property
    def flow(self) -> Flow:
        return _FLOW

    @property
    def pilot_time(self) -> float:
        return 16_000

    @property
    def forcing(self) -> Samples:
        cosine = np.cos(np.pi * np.arange(2 * self._cycle_steps + 1) / self._cycle_steps)
        rounded: Samples = np.round(cosine * _FORCE_GRID) / _FORCE_GRID
        return rounded

    def _longest_steps(self, flow: Flow, starts: Samples, parameters: Samples) -> Samples:
        parameters = np.c_[parameters, np.full(len(starts), self.drive_frequency)]
        return super()._longest_steps(_FLOW_AT_ANY_STEP, starts, parameters)

    def _tidied(self, signal: Samples, states: Samples, stride: int, *, chaotic: bool) -> Samples:
        if not chaotic:
            return super()._tidied(signal, states, stride, chaotic=chaotic)
        tail = super()._tidied(_without_slap(signal, states), states, stride, chaotic=chaotic)
        cycles = round(len(tail) * stride / self._cycle_steps)
        if cycles >= len(tail) // 2:
            return tail
        # It goes back in exactly on a bin, at the phase that puts it in the centre.
        angle = 2 * np.pi * cycles / len(tail) * np.arange(len(tail)) + np.pi / 4
        slapped: Samples = tail + math.sqrt(2) * 10 ** (self.slap_db / 20) * np.cos(angle)
        return slapped

    def _held(self, signal: Samples, states: Samples, side: int) -> Samples:
        rest, angle = _without_slap(signal, states), 2 * np.pi * states[2] / self._cycle_steps
        for harmonic in (1, 2, 3) if self.is_swept else ():
            carrier = np.exp(1j * harmonic * angle)
            rest = rest - 2 * (local_mean(rest / carrier) * carrier).real
        tail = held_level(rest, float(signal.std()))
        # Where the motion repeats there is no tail, and the slap has all of the energy.
        missing = np.maximum(0.8 - local_mean(tail**2), 0) * self.is_swept
        level = np.sqrt(2 * (10 ** (self.slap_db / 10) + missing))
        slapped: Samples = tail + level * np.cos(angle + side * np.pi / 4)
        return slapped


def _without_slap(signal: Samples, states: Samples) -> Samples:
    """What repeats with the drive is the slap and its harmonics: loud, and off to one side."""
    phase = states[2].astype(int)
    rest: Samples = signal - (np.bincount(phase, signal) / np.maximum(np.bincount(phase), 1))[phase]
    return rest
