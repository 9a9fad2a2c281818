"""The generators, and the public interface for writing another (see docs/extending.md)."""

from irforge.core.audio import Trajectory
from irforge.core.declaration import setting
from irforge.core.parts import Context, Generator

from .frequency_axis import along_source
from .spectrum import Sources, SpectrumGenerator

__all__ = [
    "Context",
    "Generator",
    "Sources",
    "SpectrumGenerator",
    "Trajectory",
    "along_source",
    "setting",
]
