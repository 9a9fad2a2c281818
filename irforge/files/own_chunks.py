"""irforge's own chunks in a WAV, after the audio: each a CRC-32 and then UTF-8 text.

A comment tag would be simpler, but libsndfile reads a long one back as empty.
"""

import json
import struct
import tomllib
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from irforge.core import limits, notices
from irforge.core.document import RecipeDocument, playback_part
from irforge.core.errors import IrforgeError
from irforge.core.measurement import Measurement
from irforge.core.plain import plain
from irforge.files.paths import check_readable
from irforge.files.riff import append_chunks, chunks, packed_chunk
from irforge.files.safety import note_input

_NUMBER = struct.Struct("<I")
_RECIPE, _ORIGIN = b"irfg", b"irfo"  # TOML, and JSON.


def _append_text(path: Path, name: bytes, text: str) -> None:
    encoded = text.encode("utf-8", errors="replace")
    append_chunks(path, packed_chunk(name, _NUMBER.pack(zlib.crc32(encoded)) + encoded))


def _read_text(path: Path, name: bytes) -> str | None:
    """None if there is no such chunk. A damaged one raises ValueError."""
    with path.open("rb") as file:
        chunk = next((each for each in chunks(file) if each.name == name), None)
        if chunk is None:
            return None
        body = chunk.read(file, limits.RECIPE_BYTES + _NUMBER.size)
    checksum, encoded = body[: _NUMBER.size], body[_NUMBER.size :]
    if checksum != _NUMBER.pack(zlib.crc32(encoded)):
        raise ValueError("The checksum does not fit.")
    return encoded.decode("utf-8", errors="replace")


def append_recipe(path: Path, text: str) -> None:
    if text.encode("utf-8", errors="replace").decode("utf-8") != text:
        notices.warn("A file's name is not Unicode, so the stored recipe loses it. Rename it.")
    _append_text(path, _RECIPE, text)


def read_recipe(path: Path) -> str | None:
    """The recipe that the file carries, if it carries one."""
    check_readable(path)
    note_input(path)
    try:
        return _read_text(path, _RECIPE)
    except ValueError as error:
        raise IrforgeError(
            f"The recipe inside {path} is damaged. Its audio can still be used."
        ) from error


def read_playback(path: Path) -> RecipeDocument | None:
    """Of the recipe that the file carries. Its audio is of use even if that is damaged."""
    try:
        text = _read_text(path, _RECIPE)
        return playback_part(tomllib.loads(text), path.absolute().parent) if text else None
    except (ValueError, RecursionError):
        notices.warn(f"The recipe inside {path} is damaged, so any playback in it is lost.")
        return None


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
    _append_text(path, _ORIGIN, json.dumps(plain(stored)))


def read_origin(path: Path) -> StoredOrigin | None:
    """None also if it is damaged, since nothing depends on it."""
    try:
        stored = json.loads(_read_text(path, _ORIGIN) or "")
        texts = {key: str(stored[key]) for key in ("method", "verdict", "version", "maker")}
        parameters = {str(name): str(value) for name, value in stored["parameters"].items()}
        plugin = stored["plugin"] and str(stored["plugin"])
        return StoredOrigin(**texts, plugin=plugin, parameters=parameters)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None
