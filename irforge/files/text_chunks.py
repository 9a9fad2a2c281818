"""irforge's own chunks in a WAV, after the audio: each a CRC-32 and then UTF-8 text.

A comment tag would be simpler, but libsndfile reads a long one back as empty.
"""

import struct
import zlib
from pathlib import Path

from irforge.core import limits
from irforge.files.riff import append_chunks, chunks, packed_chunk

_NUMBER = struct.Struct("<I")


def append_text(path: Path, name: bytes, text: str) -> None:
    encoded = text.encode("utf-8", errors="replace")
    append_chunks(path, packed_chunk(name, _NUMBER.pack(zlib.crc32(encoded)) + encoded))


def read_text(path: Path, name: bytes) -> str | None:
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
