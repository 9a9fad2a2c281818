"""A sound library's tags, carried to the wet file as far as they still hold for it.

The wet file has the same rate, so descriptions, time stamps and markers hold, or move with a dry
sound that is delayed. Its loudness, its identity, its loops and perhaps its channels are new.
"""

import re
from pathlib import Path

from irforge.files.riff import chunks, info_tags, packed_chunk

_KEPT = (b"bext", b"iXML", b"LIST", b"cue ", b"id3 ", b"ID3 ", b"_PMX")
_MOST_BYTES = 16 << 20

# EBU Tech 3285: the UMID takes 64 bytes from 348, and five loudness values follow it.
_VERSION, _UMID, _LOUDNESS = slice(346, 348), slice(348, 412), slice(412, 422)
_NOT_MEASURED = b"\xff\x7f"
_TIME = slice(338, 346)  # Of the first frame, in frames since midnight.
_CUE_BYTES, _CUE_FRAMES = 24, (4, 20)  # A marker, and where in it its frame stands.

# iXML's copies of the time stamp, and its own markers. bext's and the cues are moved instead.
_TIME_TAGS = (
    *(b"BWF_TIME_REFERENCE_LOW", b"BWF_TIME_REFERENCE_HIGH", b"SYNC_POINT_LIST"),
    *(b"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO", b"TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI"),
)

_STALE_TAGS = (
    *(b"FILE_UID", b"LOUDNESS", b"BWF_UMID", b"BWF_LOUDNESS_VALUE", b"BWF_LOUDNESS_RANGE"),
    *(b"BWF_MAX_TRUE_PEAK_LEVEL", b"BWF_MAX_MOMENTARY_LOUDNESS", b"BWF_MAX_SHORT_TERM_LOUDNESS"),
    b"AUDIO_BIT_DEPTH",
)


def carried_chunks(source: Path, *, software: str, same_channels: bool, delay: int) -> bytes:
    """The source's tags as whole chunks, with `software` as their maker. Empty if it has none.

    `delay` is how many frames into the new file the source starts.
    """
    with source.open("rb") as file:
        found = [each for each in chunks(file) if each.name in _KEPT and each.size <= _MOST_BYTES]
        bodies = [(each.name, each.read(file, each.size)) for each in found]
    info, others = b"", b""
    for name, body in bodies:
        if name == b"LIST" and body.startswith(b"INFO"):
            info += b"".join(packed_chunk(*tag) for tag in info_tags(body) if tag[0] != b"ISFT")
        elif name == b"bext":
            others += packed_chunk(name, _as_new_material(body, delay))
        elif name == b"iXML":
            stale = _STALE_TAGS if same_channels else (*_STALE_TAGS, b"TRACK_LIST")
            others += packed_chunk(name, _without(body, (*stale, *_TIME_TAGS * bool(delay))))
        elif name == b"cue ":
            others += packed_chunk(name, _later_cues(body, delay))
        else:
            others += packed_chunk(name, body)
    if not (info or others):
        return b""
    # One list for both, since some programs read only the first.
    maker = packed_chunk(b"ISFT", software.encode() + b"\0")
    return packed_chunk(b"LIST", b"INFO" + maker + info) + others


def _later_cues(body: bytes, delay: int) -> bytes:
    fields = bytearray(body)
    for start in range(4, len(body) - _CUE_BYTES + 1, _CUE_BYTES):
        for place in (slice(start + at, start + at + 4) for at in _CUE_FRAMES):
            frame = int.from_bytes(fields[place], "little") + delay
            fields[place] = min(frame, 2**32 - 1).to_bytes(4, "little")
    return bytes(fields)


def _as_new_material(bext: bytes, delay: int) -> bytes:
    fields = bytearray(bext.ljust(602, b"\0"))
    fields[_TIME] = max(0, int.from_bytes(fields[_TIME], "little") - delay).to_bytes(8, "little")
    fields[_UMID] = bytes(64)
    if int.from_bytes(fields[_VERSION], "little") >= 2:
        fields[_LOUDNESS] = 5 * _NOT_MEASURED
    return bytes(fields)


def _without(xml: bytes, tags: tuple[bytes, ...]) -> bytes:
    for tag in tags:
        xml = re.sub(rb"<%b>.*?</%b>" % (tag, tag), b"", xml, count=1, flags=re.DOTALL)
    return xml
