"""What a chaotic system tells the rest of irforge, so that it can be mapped and steered."""

from abc import abstractmethod
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from irforge.core.audio import Samples
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.parts import Generator

Behaviour = Literal["settles", "repeats", "chaotic", "diverges"]
BEHAVIOURS: tuple[Behaviour, ...] = get_args(Behaviour)
SETTLES, REPEATS, CHAOTIC, DIVERGES = range(4)


class NoReverbError(IrforgeError):
    """A system gives no tail at its values. The `offer` has values that do, once they are found."""

    def __init__(self, message: str, behaviour: Behaviour = "settles") -> None:
        super().__init__(message)
        self.behaviour = behaviour
        self.offer: Table = {}


@dataclass(frozen=True)
class Coordinate:
    """A number in a system that can be an axis of its map."""

    key: str  # In full, as `--set` takes it.
    label: str
    middle: float  # Its value at 1 kHz.
    path: tuple[float, ...]  # Its value in each third of an octave, from bass to treble.
    span: tuple[float, float]  # What a map shows of it, unless it is told.
    bounds: tuple[float, float]
    by_frequency: bool = False

    @property
    def is_swept(self) -> bool:
        return len(set(self.path)) > 1


@dataclass(frozen=True)
class Survey:
    """For each of some places, its index in `BEHAVIOURS`, and how diffuse its tail is."""

    behaviour: NDArray[np.int_]
    diffusion: Samples


class System(Generator):
    """A generator that has a map."""

    @property
    @abstractmethod
    def coordinates(self) -> list[Coordinate]: ...

    @property
    @abstractmethod
    def identity(self) -> Hashable:
        """All that its map depends on, but for the values of its coordinates."""

    @abstractmethod
    def usual_axes(self) -> list[str]:
        """The keys of its coordinates, with those that make the best axes first."""

    @abstractmethod
    def survey(self, places: Mapping[str, Samples], seed: int = 0) -> Survey:
        """What it does with these values, by key. The others are as they are at 1 kHz."""
