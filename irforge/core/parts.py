"""The two kinds of part that a recipe is made of, and what each is given to work with."""

from abc import abstractmethod
from collections.abc import Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Protocol

import numpy as np

from irforge.core.audio import IR, Audio, Samples
from irforge.core.declaration import Declaration, setting
from irforge.core.document import Table
from irforge.core.layouts import ROUTINGS, Layout


@dataclass(frozen=True)
class Take:
    """What an effect put out. It lags by the `latency` that the effect reports."""

    output: Samples
    latency: int = 0
    ended: bool = True
    noise_power: float = 0.0  # In each frame, when nothing is played.


class Effect(Protocol):
    """Something that audio can be run through, with as many outputs as inputs."""

    @property
    def channels(self) -> int: ...

    def take(self, samples: Samples, tail: int | None = None) -> Take:
        """From a clean, settled state: `samples` and `tail` frames more, or all of the tail."""


class HostedEffect(Effect, Protocol):
    """A plugin, which can also be played through without end."""

    def stream(self, samples: Samples) -> Samples:
        """What it has ready, in time with all that it has been streamed. That may be less."""


class Resources(Protocol):
    """The files and plugins that a recipe names. Parts open nothing themselves."""

    def locate(self, path: str) -> Path:
        """The file that a path in the recipe stands for."""

    def digest(self, path: str, expected: str | None) -> str:
        """The file's SHA-256, with a warning if that is not the one expected."""

    def audio(self, path: str, start_seconds: float, seconds: float | None) -> Audio:
        """A stretch of an audio file, or of a rendered recipe."""

    def ir(self, path: str, layout: str | None) -> IR:
        """An IR file, or a rendered recipe."""

    def plugin(
        self,
        name: str | None,
        path: str | None,
        parameters: Mapping[str, object],
        preset: str | None,
        sample_rate: int,
    ) -> AbstractContextManager[HostedEffect]:
        """An installed plugin by name, or one by path if the recipe is trusted."""


@dataclass(frozen=True)
class Context:
    """What a generator or step knows of the recipe that it is in. irforge makes it.

    Attributes:
        sample_rate: The rate to work at, in hertz.
        layout: The layout that is wanted. A generator is asked for "mono", "stereo" or
            "true-stereo", and irforge makes surround and ambisonics of its stereo.
        channels: How many channels that has.
        seed: The recipe's seed. `random` gives numbers from it.
        is_sketch: True if a rough result will do, because it is only played while a knob moves in
            the studio. Only a part whose `has_sketch` is true is ever asked for one.

    >>> def noise(context: Context, seconds: float):
    ...     frames = round(seconds * context.sample_rate)
    ...     return context.random().standard_normal((context.channels, frames))
    """

    sample_rate: int
    layout: Layout
    seed: int
    resources: Resources
    settled: Table = field(default_factory=dict)
    is_sketch: bool = False

    @property
    def channels(self) -> int:
        return ROUTINGS[self.layout].channels

    def random(self, stream: int = 0) -> np.random.RandomState:
        """Random numbers from the seed, unrelated for each `stream`. numpy never changes these."""
        return np.random.RandomState([self.seed, stream])

    def locate(self, path: str) -> Path:
        """The file that `path`, the value of a file setting, stands for."""
        return self.resources.locate(path)

    def settle(self, **values: Any) -> None:
        """Record values that were worked out while rendering, for the recipe that the IR keeps."""
        self.settled.update(values)

    def pinned(self, path: str, sha256: str | None) -> str:
        """`path`, checked against its hash, which is recorded in turn."""
        self.settle(sha256=self.resources.digest(path, sha256))
        return path


class Generator(Declaration):
    """Makes an IR from nothing but its settings and the context.

    Subclass it, declare each field with `setting`, and write `generate`. The first paragraph of the
    subclass's docstring is its line of help. irforge brings the IR to the recipe's rate and layout,
    and to full scale, and may reuse it while the settings and the seed stay the same.

    >>> class Click(Generator):
    ...     "One click, after a wait."
    ...
    ...     wait_ms: float = setting(10.0, within=(0, 1000), help="When it comes")
    ...
    ...     def generate(self, context: Context) -> IR:
    ...         at = round(self.wait_ms * context.sample_rate / 1000)
    ...         return IR(np.eye(1, at + 1, at), context.sample_rate)
    >>> Click(wait_ms=5).wait_ms
    5.0
    """

    # Otherwise the IR enters the chain with its peak at full scale.
    keeps_gain: ClassVar[bool] = False

    @abstractmethod
    def generate(self, context: Context) -> IR:
        """The IR, with all of its randomness from `context.random()`."""

    @property
    def has_plain_tail(self) -> bool:
        """True if it has a `slice`, and a smooth tail that falls for twice its `decay_seconds`."""
        return False

    def is_sure_to_heed(self, key: str) -> bool:
        """True if any change to this setting, or to "seed", changes the IR.

        Otherwise irforge renders a second time, to warn of a change that does nothing.
        """
        return False


class RecordingGenerator(Generator):
    """One that reads a recording, whose spectrum may have no decay for the controls to set."""

    @abstractmethod
    def recording(self, context: Context) -> Audio: ...


class Insert(Declaration):
    """One of a list that a sound runs through: a step of the chain, or an effect in playback."""

    # What it does to audio, as an effect in playback. Empty if it cannot be one.
    on_audio: ClassVar[str] = ""

    id: str | None = setting(None, help="A name for this step, as in chain.NAME.key", advanced=True)
    bypass: bool = setting(False, help="Skip this step", advanced=True)


class Step(Insert):
    """Turns one IR into another, at the same rate and in the same layout."""

    may_shorten: ClassVar[bool] = False
    may_cut_tail: ClassVar[bool] = False
    may_swell: ClassVar[bool] = False

    def least_seconds(self, before: float, sample_rate: int) -> float:
        """The shortest that it can leave an IR this long. It raises if it would refuse that one."""
        return 0.0 if self.may_shorten else before

    @abstractmethod
    def apply(self, ir: IR, context: Context) -> IR: ...


def sha256_setting() -> Any:
    return setting(
        None, help="The file's hash, filled in by rendering; a change is reported", advanced=True
    )
