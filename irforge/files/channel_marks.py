"""How a file says what its channels are: a WAV's mask or B-format flag, and irforge's own mark.

The mark follows irforge's name in the software tag, which AIFF and FLAC have too.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from irforge.core.layouts import ROUTINGS, Routing
from irforge.files.riff import chunks

_EXTENSIBLE = b"\xfe\xff"
_MASK_AT, _GUID_AT = 20, 28  # In the fmt chunk. The GUID's first four bytes say PCM or float.
_B_FORMAT = bytes.fromhex("2107d3118644c8c1ca000000")
_BACK, _SIDE = 0x30, 0x600


@dataclass(frozen=True)
class Marks:
    """What a surround or ambisonic file is to say."""

    routing: Routing
    is_fuma: bool = False

    def __str__(self) -> str:
        return f"[{self.routing.layout}{' fuma' * self.is_fuma}]"

    def write_into(self, wav: Path) -> None:
        """libsndfile has written a mask that it guessed from the count."""
        with wav.open("r+b") as file:
            start = next(chunk.start for chunk in chunks(file) if chunk.name == b"fmt ")
            file.seek(start + _MASK_AT)
            file.write(struct.pack("<I", self.routing.mask))
            if self.is_fuma:
                file.seek(start + _GUID_AT)
                file.write(_B_FORMAT)


def own_marks(software: str, channels: int) -> Marks | None:
    found = re.search(r"\[([\w.-]+)( fuma)?\]", software)
    routing = ROUTINGS.get(found[1]) if found else None
    if not (found and routing and routing.channels == channels):
        return None
    return Marks(routing, bool(found[2]))


def routing_by_mask(file: BinaryIO, channels: int) -> Routing | None:
    header = next((each.read(file, 24) for each in chunks(file) if each.name == b"fmt "), b"")
    if not header.startswith(_EXTENSIBLE):
        return None
    mask = int.from_bytes(header[_MASK_AT:], "little")
    if mask & (_BACK | _SIDE) == _SIDE:  # With one pair of surrounds, programs name it either way.
        mask ^= _BACK | _SIDE
    fitting = (each for each in ROUTINGS.values() if each.channels == channels and each.mask)
    return next((each for each in fitting if each.mask == mask), None)
