"""What each loader takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal, NoReturn

from irforge.core import limits
from irforge.core.errors import IrforgeError
from irforge.core.layouts import ROUTINGS, Layout
from irforge.core.names import choose
from irforge.core.quantities import depth, duration

if TYPE_CHECKING:
    from irforge.core.audio import IR, Bits

Normalize = Literal["loudness", "peak", "none"]

_AS_STEREO: dict[Layout, Layout] = {
    each.layout: "stereo" for each in ROUTINGS.values() if each.is_immersive
}
_AMBISONIC = [each.layout for each in ROUTINGS.values() if each.order]


@dataclass(frozen=True)
class Target:
    """One with `frames` is for guitar: mono, starting at the onset, and peak-normalised.

    `layouts` says what becomes of each that it does not take, and `depths` which it takes besides
    its usual `bits`. The last three fields are the user's choices.
    """

    loader: str
    sample_rate: int | None = None
    bits: "Bits" = 24
    frames: int | None = None
    least_channels: int = 1
    split: bool = False  # Into a stereo file for each input, with names that end in L and R.
    suffix: str = ".wav"
    true_stereo_caveat: str = ""
    advice: str = ""
    layouts: Mapping[Layout, Layout] = field(default_factory=lambda: _AS_STEREO)
    mono_files: bool = False
    fuma: bool = False
    depths: "tuple[Bits, ...]" = (16, "float")
    takes_any_rate: bool = True
    layout: Layout | None = None
    length_seconds: float | None = None
    normalize: Normalize | None = None

    def adapt(
        self,
        *,
        sample_rate: int | None = None,
        bits: "Bits | None" = None,
        channels: str | None = None,
        length_seconds: float | None = None,
        normalize: Normalize | None = None,
    ) -> "Target":
        """With the user's choices, or an error if its loader does not allow one."""
        layout = None if channels is None else _layout_named(channels)
        if sample_rate is not None:
            limits.check_rate(sample_rate)
            if not self.takes_any_rate and sample_rate != self.sample_rate:
                self._refuse("--rate", f"only {self.sample_rate} Hz")
        if bits and bits not in (self.bits, *self.depths):
            self._refuse("--bits", f"only {' or '.join(map(depth, (self.bits, *self.depths)))}")
        if layout and layout != self.layout_for(layout):
            taken = (
                each for each in ROUTINGS.values() if each.layout == self.layout_for(each.layout)
            )
            self._refuse("--channels", f"only {', '.join(each.layout for each in taken)}")
        if length_seconds is not None:
            self._check_length(length_seconds, sample_rate or self.sample_rate)
        return replace(
            self,
            sample_rate=sample_rate or self.sample_rate,
            bits=bits or self.bits,
            depths=() if bits else self.depths,
            layout=layout,
            length_seconds=length_seconds,
            normalize=normalize,
        )

    def layout_for(self, layout: Layout) -> Layout:
        """What an IR in this one is written as."""
        if self.frames:
            return "mono"
        layout = self.layouts.get(layout, layout)
        if ROUTINGS[layout].channels < self.least_channels:
            return "true-stereo" if self.split else "stereo"
        return layout

    def shape_of(self, ir: "IR") -> tuple[int, Layout]:
        """The rate and the layout that it is written in."""
        return self.sample_rate or ir.sample_rate, self.layout_for(self.layout or ir.layout)

    def _check_length(self, seconds: float, sample_rate: int | None) -> None:
        if not 0 < seconds <= limits.IR_SECONDS:
            raise IrforgeError(
                f"--length is {seconds:g} s. Give it in seconds, up to {limits.IR_SECONDS}, or "
                "with its unit, as in 500ms."
            )
        if self.frames and sample_rate and seconds > self.frames / sample_rate:
            self._refuse("--length", f"at most {duration(self.frames / sample_rate)}")

    def _refuse(self, flag: str, taken: str) -> NoReturn:
        raise IrforgeError(f"{self.loader} takes {taken}. Change {flag}, or leave it out.")


def _layout_named(channels: str) -> Layout:
    """By its name, or by its count of channels."""
    for routing in ROUTINGS.values():
        if channels.strip() == str(routing.channels):
            return routing.layout
    return ROUTINGS[choose(channels, ROUTINGS, "layout")].layout


_HARDWARE: dict[str, Any] = {"depths": (), "takes_any_rate": False}

PLAIN = Target("Any convolver", suffix="", layouts={})  # In whatever format its name asks for.
TARGETS = {
    "pair": Target("Reverberate", least_channels=4, split=True),
    "easyeffects": Target(
        "EasyEffects",
        48_000,
        least_channels=2,
        suffix=".irs",
        true_stereo_caveat="EasyEffects from before November 2025 takes stereo only.",
    ),
    "webaudio": Target(
        "Web Audio's ConvolverNode",
        48_000,
        advice="Set the node's normalize to false to keep the level.",
    ),
    "helix": Target("Line 6 Helix", 48_000, bits=16, frames=2048, **_HARDWARE),
    "helix-1024": Target("Line 6 Helix, short", 48_000, bits=16, frames=1024, **_HARDWARE),
    "axe-fx": Target("Fractal Axe-Fx", 48_000, frames=2048, **_HARDWARE),
    "axe-fx-fullres": Target("Fractal Axe-Fx, FullRes", 48_000, frames=65_536, **_HARDWARE),
    "nam": Target("Neural Amp Modeler", 48_000, frames=8192),
    "wwise": Target(
        "Wwise Convolution",
        48_000,
        layouts={"true-stereo": "stereo"},
        fuma=True,
        depths=(16,),
        advice=(
            "Wwise advises an IR with no direct sound and no silence before it. "
            "If yours has them, the restore step can take them out."
        ),
    ),
    "fmod": Target(
        "FMOD's convolution reverb",
        48_000,
        bits=16,
        depths=(),
        layouts={"true-stereo": "stereo", **dict.fromkeys(_AMBISONIC, "7.1")},
    ),
    "unreal": Target(
        "Unreal Engine",
        48_000,
        bits=16,
        depths=(),
        layouts={"7.1.4": "7.1", **dict.fromkeys(_AMBISONIC, "7.1")},
        true_stereo_caveat="Mark the asset as true stereo, or Unreal takes it for quad.",
    ),
    "fuma": Target(
        "FuMa B-format",
        suffix=".amb",
        layouts={each.layout: "ambisonic-1" for each in ROUTINGS.values() if not each.order},
        fuma=True,
    ),
    "split": Target("Any that takes a file for each channel", layouts={}, mono_files=True),
}


def find_target(name: str) -> Target:
    return TARGETS[choose(name, TARGETS, "target")]
