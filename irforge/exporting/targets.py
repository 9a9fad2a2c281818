"""What each loader takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from irforge.core.layouts import ROUTINGS, Layout
from irforge.core.names import choose

_AS_STEREO: dict[Layout, Layout] = {
    each.layout: "stereo" for each in ROUTINGS.values() if each.is_immersive
}
_AMBISONIC = [each.layout for each in ROUTINGS.values() if each.order]


@dataclass(frozen=True)
class Target:
    """One with `frames` is for guitar: mono, starting at the onset, and peak-normalised.

    `layouts` says what becomes of each that it does not take.
    """

    loader: str
    sample_rate: int | None = None
    bits: Literal[16, 24] = 24
    frames: int | None = None
    least_channels: int = 1
    split: bool = False  # Into a stereo file for each input, with names that end in L and R.
    suffix: str = ".wav"
    true_stereo_caveat: str = ""
    advice: str = ""
    layouts: Mapping[Layout, Layout] = field(default_factory=lambda: _AS_STEREO)
    mono_files: bool = False
    fuma: bool = False
    takes_float: bool = True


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
    "helix": Target("Line 6 Helix", 48_000, bits=16, frames=2048),
    "helix-1024": Target("Line 6 Helix, short", 48_000, bits=16, frames=1024),
    "axe-fx": Target("Fractal Axe-Fx", 48_000, frames=2048),
    "axe-fx-fullres": Target("Fractal Axe-Fx, FullRes", 48_000, frames=65_536),
    "nam": Target("Neural Amp Modeler", 48_000, frames=8192),
    "wwise": Target(
        "Wwise Convolution",
        48_000,
        layouts={"true-stereo": "stereo"},
        fuma=True,
        takes_float=False,
        advice="Wwise advises an IR with no direct sound and no silence before it.",
    ),
    "fmod": Target(
        "FMOD's convolution reverb",
        48_000,
        bits=16,
        layouts={"true-stereo": "stereo", **dict.fromkeys(_AMBISONIC, "7.1")},
    ),
    "unreal": Target(
        "Unreal Engine",
        48_000,
        bits=16,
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
