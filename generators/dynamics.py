"""Running a system, and telling whether it settles, repeats, is chaotic or blows up."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.fields import ByFrequency, NumberOrAuto
from irforge.core.quantities import hertz
from irforge.core.systems import NoReverbError
from irforge.dsp.spectral.filters import octave_centres
from irforge.runtime.native import check_runtime

from .flow import Flow
from .frequency_axis import at_hertz
from .spectrum import SpectrumGenerator

BLOWN_UP = 1e9
HAIR = 1e-9  # How far apart twins start.

_MOST_STEPS = 1_000_000_000
_PATIENCE = 10
_SWEPT_HZ = (1000, 20, 200, 5000, 20_000)
_BLOWS_UP = "The system blows up: its values run off to infinity"
_STANDSTILL = "The system settles to a standstill, which has no spectrum"


class Dynamics(SpectrumGenerator):
    chaos_advice: ClassVar[str]

    if TYPE_CHECKING:  # Each system declares these with its own choices and defaults.
        variables: tuple[str, ...]
        start: tuple[float, ...]
        step: NumberOrAuto

    @property
    @abstractmethod
    def flow(self) -> Flow: ...

    @property
    @abstractmethod
    def pilot_time(self) -> float:
        """Long enough for a steady spectrum."""

    @property
    def values(self) -> list[ByFrequency]:
        """Of the flow's parameters, in their order."""
        return [getattr(self, name) for name in self.flow.parameters]

    @property
    def forcing(self) -> Samples:
        return np.zeros(0)

    @property
    def exact_step(self) -> float:
        assert self.step != "auto", "It is found before anything runs."
        return self.step

    @property
    def heard_rows(self) -> list[int]:
        """Those of the state that become the IR."""
        return [
            self.flow.variables.index(name) for name in self.variables or self.flow.variables[:2]
        ]

    def find_step(self) -> float:
        """The step for "auto". Where values are swept, it suits every octave."""
        values = np.concatenate(
            [self._parameters_at(hz) for hz in _SWEPT_HZ[: 1 + 4 * self.is_swept]]
        )
        starts = np.tile(self.initial_state(0), (len(values), 1))
        return float(self._longest_steps(self.flow, starts, values).min())

    def _longest_steps(self, flow: Flow, starts: Samples, parameters: Samples) -> Samples:
        check_runtime("llvmlite")
        from .stepping import longest_steps

        declared = self.settings()["step"]
        return np.clip(longest_steps(flow, starts, parameters), declared.low, declared.high)

    def initial_state(self, seed: int) -> Samples:
        """`start` itself for seed 0, and a point close by for any other."""
        state = np.zeros(self.flow.state_size)
        state[: len(self.start)] = self.start
        if seed:
            state[0] += (np.random.RandomState(seed).random_sample() - 0.5) / 64
        return state

    @property
    def is_swept(self) -> bool:
        """Whether any parameter is a table by frequency."""
        return any(isinstance(value, dict) for value in self.values)

    def run(
        self, state: Samples, frames: int, stride: int = 1, parameters: Samples | None = None
    ) -> Samples:
        """The state every `stride` steps, with a row for each variable.

        `parameters` has a row for each of some equal stretches. By default they are as at 1 kHz.
        """
        states: Samples = self.run_together(state[None], frames, stride, parameters)[0]
        return states

    def run_together(
        self, starts: Samples, frames: int, stride: int = 1, parameters: Samples | None = None
    ) -> Samples:
        """As `run`, from each row of `starts`. `parameters` may have a table for each."""
        if frames * stride > _MOST_STEPS:
            raise IrforgeError(
                f"That takes {frames * stride:.2g} steps, and the limit is {_MOST_STEPS:.0g}. "
                "Raise step, or ask for a shorter decay."
            )
        check_runtime("llvmlite")
        from .solver import solve

        values = self._parameters_at(1000) if parameters is None else parameters
        states = solve(self.flow, starts, frames, stride, self.exact_step, values, self.forcing)
        if not (np.abs(states[..., -1]) < BLOWN_UP).all():
            raise NoReverbError(f"{_BLOWS_UP}. {self.chaos_advice}", "diverges")
        return states

    def _parameters_at(self, hz: float) -> Samples:
        return np.array([[at_hertz(value, hz) for value in self.values]])

    def _settled(self, state: Samples, hz: float) -> Samples:
        return self.run(state, 2, self._settling_steps, self._parameters_at(hz))[:, -1]

    @property
    def _settling_steps(self) -> int:
        return self._steps(self.pilot_time / 10)

    def _chaotic_octaves(self, state: Samples, rate: int) -> list[float]:
        octaves = np.array(octave_centres(rate))
        values = np.array([self._parameters_at(hz) for hz in octaves])
        starts = np.tile(state, (len(octaves), 1))
        starts = self.run_together(starts, 2, self._settling_steps, values)[..., -1]
        paths = self.run_together(starts, 1024, 4, values)[:, 0]
        still = is_still(np.ptp(paths, axis=1), paths[:, -1])
        if still.all():
            raise NoReverbError(f"{_STANDSTILL}. {self.chaos_advice}", "settles")
        if still.any():
            places = ", ".join(map(hertz, octaves[still]))
            notices.warn(f"{_STANDSTILL}, at {places}. {self.chaos_advice}")
        return [*octaves[~still][self._are_chaotic(starts[~still], values[~still])].tolist()]

    def _is_chaotic(self, state: Samples, *, patient: bool = False) -> bool:
        """Weak chaos parts twins so slowly that it shows only to one who is `patient`."""
        starts, values = state[None], self._parameters_at(1000)[None]
        waits = (1, _PATIENCE) if patient else (1,)
        return any(self._are_chaotic(starts, values, wait)[0] for wait in waits)

    def _are_chaotic(self, starts: Samples, values: Samples, wait: int = 1) -> NDArray[np.bool_]:
        """For each start, whether a twin that starts a hair away ends up somewhere else."""
        both = np.concatenate([starts, starts + HAIR * np.eye(starts.shape[1])[0]])
        stride = max(1, self._settling_steps // 256) * wait
        runs = self.run_together(both, 256, stride, np.concatenate([values, values]))
        paths, twins = np.split(runs[:, 0], 2)
        close_up = self.run_together(starts, 1024, 1, values)[:, 0]
        spreads = np.ptp(close_up, axis=1) + np.ptp(paths, axis=1)
        if is_still(spreads, paths[:, -1]).any():
            raise NoReverbError(f"{_STANDSTILL}. {self.chaos_advice}", "settles")
        parted: NDArray[np.bool_] = np.abs(paths - twins).max(axis=1) > 1e-3 * spreads
        return parted

    def _steps(self, time: float) -> int:
        return max(1, round(time / self.exact_step))


def is_still(spreads: Samples, ends: Samples) -> NDArray[np.bool_]:
    return np.asarray(spreads < 1e-4 * (1 + np.abs(ends)))
