"""Samples that travel with their rate: any audio, and the one IR type."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from irforge.core.document import RecipeDocument
from irforge.core.errors import IrforgeError
from irforge.core.layouts import MONO, USUAL_ROUTINGS, Layout, Routing
from irforge.core.measurement import Measurement

Samples = NDArray[np.floating[Any]]
Spectrum = NDArray[np.complexfloating[Any, Any]]
Bits = Literal[16, 24, "float"]
PathLike = str | os.PathLike[str]


class Stream(Protocol):
    """Audio that can be read in blocks, from the start each time, however long it is."""

    @property
    def sample_rate(self) -> int: ...
    @property
    def channels(self) -> int: ...
    @property
    def frames(self) -> int: ...
    def blocks(self, size: int) -> Iterator[Samples]: ...


@dataclass(frozen=True, eq=False, repr=False)
class Audio:
    """Samples as `(channels, frames)`, full scale at 1.0. A 1-D array is taken as mono.

    >>> Audio(np.zeros((2, 24_000)), 48_000).seconds
    0.5
    """

    samples: Samples
    sample_rate: int

    def __post_init__(self) -> None:
        samples = np.atleast_2d(np.asarray(self.samples, dtype=np.float64))
        if samples.ndim != 2 or samples.size == 0:
            raise IrforgeError(f"Samples must be (channels, frames), not {samples.shape}.")
        if len(samples) > max(64, samples.shape[1]):
            raise IrforgeError(
                f"That is {len(samples)} channels, which is more than its frames. "
                "Samples are (channels, frames): transpose them."
            )
        if not np.isfinite(samples).all():
            raise IrforgeError("The samples hold NaN or infinite values.")
        if not (self.sample_rate > 0 and float(self.sample_rate).is_integer()):
            raise IrforgeError(f"A sample rate is a whole number of hertz, not {self.sample_rate}.")
        object.__setattr__(self, "samples", samples)
        object.__setattr__(self, "sample_rate", int(self.sample_rate))

    def __repr__(self) -> str:
        shape = f"{self.channels} x {self.frames} frames at {self.sample_rate} Hz"
        return f"<{type(self).__name__}: {shape}>"

    @property
    def channels(self) -> int:
        return int(self.samples.shape[0])

    @property
    def frames(self) -> int:
        return int(self.samples.shape[1])

    @property
    def seconds(self) -> float:
        return self.frames / self.sample_rate

    def with_samples(self, samples: Samples) -> Self:
        return replace(self, samples=samples)

    def blocks(self, size: int) -> Iterator[Samples]:
        for start in range(0, self.frames, size):
            yield self.samples[:, start : start + size]

    def write(self, path: PathLike, *, bits: Bits | None = None) -> Path:
        """Save as WAV, AIFF or FLAC, by the extension, whole or not at all.

        An IR rendered from a recipe is 24-bit by default, and as a WAV it carries that recipe.
        Anything else is float, which keeps its true gain (24-bit in a FLAC).
        """
        from irforge.files.writing import write_audio

        return write_audio(self, path, bits=bits).file


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A stretch of a dynamical system's path, `(variables, steps)`, for its phase portrait."""

    names: tuple[str, ...]
    points: Samples

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", points := np.asarray(self.points, dtype=float))
        if points.ndim != 2 or len(points) != len(self.names) or not points.size:
            raise IrforgeError(f"A trajectory has a row for each name, and this is {points.shape}.")


@dataclass(frozen=True, eq=False, repr=False)
class IR(Audio):
    """An impulse response, whether generated, measured or downloaded.

    It has 1 channel (mono), 2 (stereo) or 4 (true stereo: LL, LR, RL, RR; input, then output).
    """

    recipe: RecipeDocument | None = field(default=None, kw_only=True)
    trajectory: Trajectory | None = field(default=None, kw_only=True)
    measurement: Measurement | None = field(default=None, kw_only=True)
    routing: Routing = field(default=MONO, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.routing.channels == self.channels:
            return
        if self.channels not in USUAL_ROUTINGS:
            raise IrforgeError(
                f"An IR has 1, 2 or 4 channels, and this has {self.channels}. "
                "Samples are (channels, frames)."
            )
        object.__setattr__(self, "routing", USUAL_ROUTINGS[self.channels])

    @property
    def layout(self) -> Layout:
        return self.routing.layout

    @property
    def inputs(self) -> tuple[str, ...]:
        return self.routing.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        return self.routing.outputs

    def with_samples(self, samples: Samples) -> Self:
        """The same rate with other samples, which its recipe or measurement no longer describes."""
        return replace(self, samples=samples, recipe=None, measurement=None)


def checked_ir(ir: object) -> IR:
    """For the public functions, which may be handed anything."""
    if not isinstance(ir, IR):
        raise IrforgeError(f"This takes an IR, not {type(ir).__name__}. Get one from read_ir.")
    if not ir.samples.any():
        raise IrforgeError("The IR is silent.")
    return ir
