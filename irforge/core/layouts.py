"""Which input reaches which output through each channel of an IR."""

from dataclasses import dataclass
from typing import Literal

Layout = Literal["mono", "stereo", "true-stereo"]
FileLayout = Literal[Layout, "fuma", "ambix"]


@dataclass(frozen=True)
class Routing:
    """`paths` has the (input, output) of each channel, in file order."""

    layout: Layout
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    paths: tuple[tuple[int, int], ...]

    @property
    def channels(self) -> int:
        return len(self.paths)

    @property
    def is_crossed(self) -> bool:
        """Whether each input reaches every one of several outputs, and not only its own."""
        return self.channels > len(self.outputs)

    @property
    def channel_names(self) -> tuple[str, ...]:
        return tuple(
            self.inputs[source] * self.is_crossed + self.outputs[output]
            for source, output in self.paths
        )

    @property
    def direct_channels(self) -> list[int]:
        """The channels that lead from an input to the output of the same name."""
        return [channel for channel, (source, output) in enumerate(self.paths) if source == output]

    def channels_to(self, output: int) -> list[int]:
        return [channel for channel, path in enumerate(self.paths) if path[1] == output]


MONO = Routing("mono", ("M",), ("M",), ((0, 0),))
STEREO = Routing("stereo", ("L", "R"), ("L", "R"), ((0, 0), (1, 1)))
TRUE_STEREO = Routing("true-stereo", ("L", "R"), ("L", "R"), ((0, 0), (0, 1), (1, 0), (1, 1)))

ROUTINGS: dict[str, Routing] = {each.layout: each for each in (MONO, STEREO, TRUE_STEREO)}

# What a count of channels is taken for when nothing says otherwise.
USUAL_ROUTINGS = {each.channels: each for each in (MONO, STEREO, TRUE_STEREO)}
