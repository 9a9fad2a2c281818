"""The recipe inside a WAV: an `irfg` chunk after the audio, holding a CRC-32 and UTF-8 TOML.

A comment tag would be simpler, but libsndfile reads a long one back as empty.
"""

import struct
import zlib
from pathlib import Path

from irforge.core import limits, notices
from irforge.core.errors import IrforgeError
from irforge.files.paths import check_readable
from irforge.files.riff import append_chunks, chunks, packed_chunk
from irforge.files.safety import note_input

_ID = b"irfg"
_NUMBER = struct.Struct("<I")


def append_recipe(path: Path, text: str) -> None:
    encoded = text.encode("utf-8", errors="replace")
    if encoded.decode("utf-8") != text:
        notices.warn("A file's name is not Unicode, so the stored recipe loses it. Rename it.")
    body = _NUMBER.pack(zlib.crc32(encoded)) + encoded
    append_chunks(path, packed_chunk(_ID, body))


def read_recipe(path: Path) -> str | None:
    """The recipe that the file carries, if it carries one."""
    check_readable(path)
    note_input(path)
    with path.open("rb") as file:
        for chunk in chunks(file):
            if chunk.name == _ID:
                return _checked(chunk.read(file, limits.RECIPE_BYTES + _NUMBER.size), path)
    return None


def _checked(body: bytes, path: Path) -> str:
    checksum, encoded = body[: _NUMBER.size], body[_NUMBER.size :]
    if checksum != _NUMBER.pack(zlib.crc32(encoded)):
        raise IrforgeError(f"The recipe inside {path} is damaged. Its audio can still be used.")
    return encoded.decode("utf-8", errors="replace")
