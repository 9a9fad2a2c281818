"""Forge, measure, compare and audition impulse responses.

Only the names in `__all__` and the generator interface in `irforge.generators` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from irforge.analysis.analysis import Analysis, analyze
    from irforge.analysis.comparison import Comparison, compare
    from irforge.audition.through import play_through
    from irforge.capture.device import capture_device
    from irforge.capture.plugin import capture_plugin
    from irforge.capture.recordings import deconvolve
    from irforge.convolution import convolve
    from irforge.core.audio import IR, Audio
    from irforge.core.document import RecipeDocument
    from irforge.core.errors import IrforgeError, IrforgeWarning
    from irforge.core.measurement import Measurement
    from irforge.library.finding import Found, find
    from irforge.mapping.chart import ChaosMap, chaos_map
    from irforge.matching.match import Match, match
    from irforge.reading import read_audio, read_ir
    from irforge.recipe.loading import parse_recipe
    from irforge.rendering.render import render
    from irforge.rendering.shape import shape
    from irforge.speech.estimate import RoomEstimate

__version__ = "0.2.0"

__all__ = [
    "IR",
    "Analysis",
    "Audio",
    "ChaosMap",
    "Comparison",
    "Found",
    "IrforgeError",
    "IrforgeWarning",
    "Match",
    "Measurement",
    "RecipeDocument",
    "RoomEstimate",
    "analyze",
    "capture_device",
    "capture_plugin",
    "chaos_map",
    "compare",
    "convolve",
    "deconvolve",
    "find",
    "match",
    "parse_recipe",
    "play_through",
    "read_audio",
    "read_ir",
    "render",
    "shape",
]

# Imported on first use, so that `irforge --help` does not wait for numpy.
_HOMES = {
    "IR": "core.audio",
    "Analysis": "analysis.analysis",
    "analyze": "analysis.analysis",
    "Comparison": "analysis.comparison",
    "compare": "analysis.comparison",
    "Measurement": "core.measurement",
    "capture_plugin": "capture.plugin",
    "capture_device": "capture.device",
    "deconvolve": "capture.recordings",
    "ChaosMap": "mapping.chart",
    "chaos_map": "mapping.chart",
    "Found": "library.finding",
    "find": "library.finding",
    "Match": "matching.match",
    "match": "matching.match",
    "RoomEstimate": "speech.estimate",
    "Audio": "core.audio",
    "IrforgeError": "core.errors",
    "IrforgeWarning": "core.errors",
    "convolve": "convolution",
    "play_through": "audition.through",
    "read_audio": "reading",
    "read_ir": "reading",
    "render": "rendering.render",
    "shape": "rendering.shape",
    "parse_recipe": "recipe.loading",
    "RecipeDocument": "core.document",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'irforge' has no attribute {name!r}")
    return getattr(import_module(f"irforge.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
