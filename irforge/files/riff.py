"""The chunks of a little-endian WAV, for what libsndfile does not tell or does not read."""

import os
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

CHUNK_HEADER = struct.Struct("<4sI")
_SIZE_IS_IN_DS64 = 0xFFFF_FFFF


@dataclass(frozen=True)
class Chunk:
    """`size` is what its header says, which the file may not bear out."""

    name: bytes
    start: int
    size: int

    def read(self, file: BinaryIO, most: int) -> bytes:
        file.seek(self.start)
        return file.read(min(self.size, most))


def chunks(file: BinaryIO) -> Iterator[Chunk]:
    """None, if it is another kind of file."""
    file.seek(0)
    head, position, long_size = file.read(12), 12, None
    if head[:4] not in (b"RIFF", b"RF64") or head[8:] != b"WAVE":
        return
    while len(header := file.read(CHUNK_HEADER.size)) == CHUNK_HEADER.size:
        name, size = CHUNK_HEADER.unpack(header)
        if not name.strip(b"\0"):
            return
        if name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:14], "little")
        elif name == b"data" and size == _SIZE_IS_IN_DS64 and long_size:
            size = long_size
        position += CHUNK_HEADER.size
        yield Chunk(name, position, size)
        position = file.seek(position + size + size % 2)  # Chunks start on even bytes.


def info_tags(body: bytes) -> Iterator[tuple[bytes, bytes]]:
    """The name and value of each tag in a LIST INFO chunk."""
    position = 4
    while position + CHUNK_HEADER.size <= len(body):
        name, size = CHUNK_HEADER.unpack_from(body, position)
        position += CHUNK_HEADER.size
        if not name.isalnum():
            return
        yield name, body[position : position + size]
        position += size
        position += body[position : position + 1] == b"\0" and size % 2  # Not all writers pad.


def packed_chunk(name: bytes, body: bytes) -> bytes:
    return CHUNK_HEADER.pack(name, len(body)) + body + bytes(len(body) % 2)


def append_chunks(path: Path, packed: bytes) -> None:
    """Add whole chunks after a WAV's audio."""
    with path.open("r+b") as file:
        is_long = file.read(4) == b"RF64"
        padding = bytes(file.seek(0, os.SEEK_END) % 2)
        file.write(padding + packed)
        size = file.tell() - 8
        file.seek(20 if is_long else 4)  # RF64 has the size in its ds64 chunk, which comes first.
        file.write(size.to_bytes(8 if is_long else 4, "little"))
