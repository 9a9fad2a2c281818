"""Times in beats. A `_beats` setting is an alternative to one in seconds or milliseconds."""

from typing import TypeVar

from irforge.core.declaration import Declaration
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.units import needs_tempo
from irforge.recipe.validation import build

Part = TypeVar("Part", bound=Declaration)


def in_real_time(part: Part, tempo_bpm: float | None, place: str = "It", key: str = "") -> Part:
    """The same part with its beats turned into the time that it works in."""
    times: Table = {}
    for name, *others in part.alternatives:
        for beats in (other for other in others if other.endswith("_beats")):
            if (count := getattr(part, beats)) is None:
                continue
            if tempo_bpm is None:
                message = f"{place} has {beats}, {needs_tempo()}"
                raise IrforgeError(message, f"{key}.{beats}")
            per_second = 1000 if name.endswith("_ms") else 1
            times |= {name: count * 60 * per_second / tempo_bpm, beats: None}
    return (
        build(type(part), part.table() | times, f"{place}, at {tempo_bpm:g} bpm,", key)
        if times
        else part
    )
