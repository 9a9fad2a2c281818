"""Samples that travel with their rate: any audio, and the one IR type."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from irforge.core.document import RecipeDocument
from irforge.core.errors import IrforgeError
from irforge.core.layouts import MONO, ROUTINGS, USUAL_ROUTINGS, Layout, Routing
from irforge.core.measurement import Measurement
from irforge.core.names import choose

Samples = NDArray[np.floating[Any]]
Spectrum = NDArray[np.complexfloating[Any, Any]]
Random: TypeAlias = "np.random.RandomState"  # In quotes, so that only its use imports it.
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
    """Samples and their rate.

    Args:
        samples: `(channels, frames)`, with full scale at 1.0. A 1-D array is taken as mono. They
            are kept as float64.
        sample_rate: In whole hertz.

    Attributes:
        channels: How many rows `samples` has.
        frames: How many columns it has.
        seconds: Its length.

    Raises:
        IrforgeError: The samples are empty, not finite, or seem to be `(frames, channels)`.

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
        """A copy at the same rate that holds `samples` instead."""
        return replace(self, samples=samples)

    def blocks(self, size: int) -> Iterator[Samples]:
        for start in range(0, self.frames, size):
            yield self.samples[:, start : start + size]

    def write(self, path: PathLike, *, bits: Bits | None = None) -> Path:
        """Save as WAV, AIFF or FLAC, whole or not at all. Nothing is ever clipped.

        Args:
            path: The file, whose extension picks the format. One that exists is replaced.
            bits: 16, 24 or "float". By default an IR from a recipe is 24-bit, and anything else is
                float, which keeps its true gain (24-bit in a FLAC). A 16-bit IR is always
                peak-normalised. Other samples past full scale are lowered, with a warning.

        Returns:
            The path. If it is a WAV of an IR from a recipe, the file carries that recipe.

        Raises:
            IrforgeError: The format cannot hold it, or the file cannot be written.

        >>> render("sun-slap").write("slap.flac", bits=24).name
        'slap.flac'
        """
        from irforge.files.writing import write_audio

        return write_audio(self, path, bits=bits).file


@dataclass(frozen=True, eq=False)
class Trajectory:
    """A stretch of a dynamical system's path, for its phase portrait.

    Args:
        names: One for each variable.
        points: `(variables, steps)`. The portrait plots the first row against the last.

    Raises:
        IrforgeError: There is not one row for each name.

    >>> turn = np.linspace(0, 2 * np.pi, 100)
    >>> circle = Trajectory(("x", "y"), np.stack([np.cos(turn), np.sin(turn)]))
    """

    names: tuple[str, ...]
    points: Samples

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", points := np.asarray(self.points, dtype=float))
        if points.ndim != 2 or len(points) != len(self.names) or not points.size:
            raise IrforgeError(f"A trajectory has a row for each name, and this is {points.shape}.")


@dataclass(frozen=True, eq=False, repr=False)
class IR(Audio):
    """An impulse response, whether generated, measured or downloaded. It has all that `Audio` has.

    Args:
        samples: `(channels, frames)`: 1 channel for mono, 2 for stereo, or 4 for true stereo in
            the order LL, LR, RL, RR (input, then output). For other layouts, see `in_layout`.
        sample_rate: In whole hertz.
        trajectory: The path of the system that made it, for a phase portrait.

    Attributes:
        layout: "mono", "stereo", "true-stereo", "quad", "5.0", "5.1", "7.1", "7.1.4", or
            "ambisonic-1" to "ambisonic-3".
        inputs: The names of the channels that it takes, such as `("L", "R")`.
        outputs: The names of the channels that it gives.
        recipe: If it was rendered, its `RecipeDocument` with every default filled in.
        measurement: If it was captured, a `Measurement` of how far it can be trusted.

    Raises:
        IrforgeError: It has another number of channels, or is not valid as `Audio`.

    >>> echo = IR(np.eye(1, 4800, 4799), 48_000)
    >>> echo.layout, echo.seconds
    ('mono', 0.1)
    """

    recipe: RecipeDocument | None = field(default=None, kw_only=True)
    trajectory: Trajectory | None = field(default=None, kw_only=True)
    measurement: Measurement | None = field(default=None, kw_only=True)
    routing: Routing = field(default=MONO, kw_only=True)
    # Whether its recipe says that a generator made it, so that steps look for no noise in it.
    generated: bool = field(default=False, kw_only=True)
    # The part of its recipe that says how audio is played through it. It outlasts the rest.
    stored_playback: RecipeDocument | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.routing.channels == self.channels:
            return
        if self.channels not in USUAL_ROUTINGS:
            raise IrforgeError(
                f"An IR has 1, 2 or 4 channels, and this has {self.channels}. "
                "Samples are (channels, frames), and IR.in_layout makes surround and ambisonics."
            )
        object.__setattr__(self, "routing", USUAL_ROUTINGS[self.channels])

    @classmethod
    def in_layout(cls, samples: Samples, sample_rate: int, layout: str) -> Self:
        """An IR whose channels are those of a layout.

        Args:
            samples: `(channels, frames)`, in a WAV's order. Ambisonics is AmbiX (ACN, SN3D).
            sample_rate: In whole hertz.
            layout: Any that `layout` can be, such as "5.1" or "ambisonic-1".

        Returns:
            The IR.

        Raises:
            IrforgeError: There is no such layout, or it has another number of channels.

        >>> IR.in_layout(np.eye(6, 100), 48_000, "5.1").outputs
        ('L', 'R', 'C', 'LFE', 'Ls', 'Rs')
        """
        routing = ROUTINGS[choose(str(layout), ROUTINGS, "layout")]
        if (count := len(np.atleast_2d(samples))) != routing.channels:
            raise IrforgeError(f"{routing.layout} has {routing.channels} channels, not {count}.")
        return cls(samples, sample_rate, routing=routing)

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
        """A copy that holds `samples`, without the recipe or measurement of the old ones."""
        return replace(self, samples=samples, recipe=None, measurement=None)


def checked_ir(ir: object) -> IR:
    """For the public functions, which may be handed anything."""
    if not isinstance(ir, IR):
        raise IrforgeError(f"This takes an IR, not {type(ir).__name__}. Get one from read_ir.")
    if not ir.samples.any():
        raise IrforgeError("The IR is silent.")
    return ir
