"""How a file says what its channels are: by its format's own means, or by irforge's mark.

The mark follows irforge's name in the software tag, which AIFF and FLAC have too.
"""

import re
import struct
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from irforge.core.channels import APPLE_ORDERS, VORBIS_ORDERS, Order, order_of
from irforge.core.layouts import AMBISONICS, ROUTINGS, Routing
from irforge.files.riff import chunks

_EXTENSIBLE = b"\xfe\xff"
_MASK_AT, _GUID_AT = 20, 28  # In the fmt chunk. The GUID's first four bytes say PCM or float.
_B_FORMAT = bytes.fromhex("2107d3118644c8c1ca000000")
_BACK, _SIDE = 0x30, 0x600
_HEADER_BYTES = 1 << 16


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


def stated_order(file: BinaryIO, channels: int) -> Order | None:
    """The speakers that its format says it has, or AmbiX, and where each of their channels is."""
    file.seek(0)
    head = file.read(_HEADER_BYTES)
    if head.startswith(b"OggS"):
        return _ogg_order(head, channels)
    if head.startswith((b"caff", b"FORM")):
        return _apple_order(head, channels)
    if head.startswith(b"fLaC"):
        tag = re.search(rb"(?i)WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x([0-9a-f]+)", head)
        # With no tag, the format fixes the speakers by their number, in WAVE's order.
        usual = next((each.mask for each in ROUTINGS.values() if each.channels == channels), 0)
        return _mask_order(int(tag[1], 16) if tag else usual, channels)
    if head.startswith(b"riff"):  # Wave64, whose chunks have 16 bytes of name and 8 of size.
        header = head[head.find(b"fmt ") + 24 :][:24]
    else:
        header = next((each.read(file, 24) for each in chunks(file) if each.name == b"fmt "), b"")
    mask = int.from_bytes(header[_MASK_AT:], "little") if header.startswith(_EXTENSIBLE) else 0
    return _mask_order(mask, channels)


def _mask_order(mask: int, channels: int) -> Order | None:
    if mask & (_BACK | _SIDE) == _SIDE:  # With one pair of surrounds, programs name it either way.
        mask ^= _BACK | _SIDE
    fitting = (each for each in ROUTINGS.values() if each.channels == channels and each.mask)
    return next((order_of(each.channel_names) for each in fitting if each.mask == mask), None)


def _ogg_order(head: bytes, channels: int) -> Order | None:
    opus = re.search(rb"OpusHead.{10}(.)", head[:128], re.DOTALL)
    family = opus[1][0] if opus else 1 if b"\x01vorbis" in head[:128] else None
    if family == 2 and channels in AMBISONICS:  # RFC 8486
        return order_of(AMBISONICS[channels].channel_names)
    return order_of(VORBIS_ORDERS.get(channels, "").split()) if family == 1 else None


def _apple_order(head: bytes, channels: int) -> Order | None:
    found = re.search(rb"(?:chan\0{6}|CHAN\0\0)..(..)(..)(.{4})", head, re.DOTALL)
    if not found:
        return None
    tag, count, bitmap = (int.from_bytes(each, "big") for each in found.groups())
    if tag == 1:  # Its bitmap is a WAVE mask.
        return _mask_order(bitmap, channels)
    return order_of(APPLE_ORDERS.get(tag, "").split()) if count == channels else None
