"""Which input reaches which output through each channel of an IR."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

Layout = Literal[
    "mono", "stereo", "true-stereo",
    "quad", "5.0", "5.1", "7.1", "7.1.4",
    "ambisonic-1", "ambisonic-2", "ambisonic-3",
]  # fmt: skip
# How a file's channels may be read: as a layout, or as ambisonics in some convention.
FileLayout = Literal[Layout, "fuma", "ambix", "n3d", "ambisonic-1-fuma"]
Direction = tuple[float, float]  # Degrees to the left, and up.

LFE = "LFE"


@dataclass(frozen=True)
class Routing:
    """`paths` has the (input, output) of each channel, in file order.

    Surround has the `directions` of its speakers and their WAVE `mask`, and ambisonics its `order`.
    """

    layout: Layout
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    paths: tuple[tuple[int, int], ...]
    directions: tuple[Direction | None, ...] = ()
    mask: int = 0
    order: int = 0

    @property
    def is_immersive(self) -> bool:
        """Surround or ambisonic: what one source sounds like from all around."""
        return bool(self.directions or self.order)

    @property
    def sounding(self) -> list[int]:
        """All the channels but an LFE."""
        return [channel for channel, name in enumerate(self.channel_names) if name != LFE]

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

# Each speaker's bit in a WAVE mask, and its place after ITU-R BS.2051.
_FRONT = {"L": (0x1, (30, 0)), "R": (0x2, (-30, 0))}
_CENTRE = {"C": (0x4, (0, 0))}
_LFE = {LFE: (0x8, None)}
_SURROUNDS = {"Ls": (0x10, (110, 0)), "Rs": (0x20, (-110, 0))}
_BACKS_AND_SIDES = {
    **{"Lb": (0x10, (135, 0)), "Rb": (0x20, (-135, 0))},
    **{"Ls": (0x200, (90, 0)), "Rs": (0x400, (-90, 0))},
}
_HEIGHTS = {
    **{"Ltf": (0x1000, (45, 45)), "Rtf": (0x4000, (-45, 45))},
    **{"Ltb": (0x8000, (135, 45)), "Rtb": (0x20000, (-135, 45))},
}
_ACN_LETTERS = "WYZXVTRSUQOMKLNP"


def _surround(layout: Layout, *groups: Mapping[str, tuple[int, Direction | None]]) -> Routing:
    speakers = {name: speaker for group in groups for name, speaker in group.items()}
    names, (bits, directions) = tuple(speakers), zip(*speakers.values(), strict=True)
    return Routing(layout, names, names, _straight(len(names)), directions, sum(bits))


def _ambisonic(layout: Layout, order: int) -> Routing:
    names = tuple(_ACN_LETTERS[: (order + 1) ** 2])
    return Routing(layout, names, names, _straight(len(names)), order=order)


def _straight(count: int) -> tuple[tuple[int, int], ...]:
    return tuple((channel, channel) for channel in range(count))


ROUTINGS: dict[str, Routing] = {
    each.layout: each
    for each in (
        MONO,
        STEREO,
        TRUE_STEREO,
        _surround("quad", _FRONT, _SURROUNDS),
        _surround("5.0", _FRONT, _CENTRE, _SURROUNDS),
        _surround("5.1", _FRONT, _CENTRE, _LFE, _SURROUNDS),
        _surround("7.1", _FRONT, _CENTRE, _LFE, _BACKS_AND_SIDES),
        _surround("7.1.4", _FRONT, _CENTRE, _LFE, _BACKS_AND_SIDES, _HEIGHTS),
        _ambisonic("ambisonic-1", 1),
        _ambisonic("ambisonic-2", 2),
        _ambisonic("ambisonic-3", 3),
    )
}
AMBISONICS = {each.channels: each for each in ROUTINGS.values() if each.order}

# What a count of channels is taken for when nothing says otherwise.
USUAL_ROUTINGS = {each.channels: each for each in (MONO, STEREO, TRUE_STEREO)}
