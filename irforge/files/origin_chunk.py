"""Where a captured WAV came from: an `irfo` chunk of JSON."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from irforge.core.measurement import Measurement
from irforge.core.plain import plain
from irforge.files.text_chunks import append_text, read_text

_ID = b"irfo"


@dataclass(frozen=True)
class StoredOrigin:
    """A recording has no plugin."""

    method: str
    verdict: str
    plugin: str | None = None
    version: str = ""
    maker: str = ""
    parameters: dict[str, str] = field(default_factory=dict)


def append_origin(path: Path, found: Measurement) -> None:
    stored = StoredOrigin(found.method, found.verdict, **(plain(found.origin) or {}))
    append_text(path, _ID, json.dumps(plain(stored)))


def read_origin(path: Path) -> StoredOrigin | None:
    """None also if it is damaged, since nothing depends on it."""
    try:
        stored = json.loads(read_text(path, _ID) or "")
        texts = {key: str(stored[key]) for key in ("method", "verdict", "version", "maker")}
        parameters = {str(name): str(value) for name, value in stored["parameters"].items()}
        plugin = stored["plugin"] and str(stored["plugin"])
        return StoredOrigin(**texts, plugin=plugin, parameters=parameters)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
