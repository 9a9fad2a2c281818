"""What each loader takes."""

from dataclasses import dataclass
from typing import Literal

from irforge.core.names import choose


@dataclass(frozen=True)
class Target:
    """One with `frames` is for guitar: mono, starting at the onset, and peak-normalised."""

    loader: str
    sample_rate: int | None = None
    bits: Literal[16, 24] = 24
    frames: int | None = None
    least_channels: int = 1
    split: bool = False  # Into a stereo file for each input, with names that end in L and R.
    suffix: str = ".wav"
    true_stereo_caveat: str = ""
    advice: str = ""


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
}


def find_target(name: str) -> Target:
    return TARGETS[choose(name, TARGETS, "target")]
