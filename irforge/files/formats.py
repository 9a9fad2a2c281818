"""What a file's own bytes say of its format and length, where libsndfile is not to be believed."""

import os
import re
from dataclasses import dataclass
from typing import BinaryIO

from irforge.files.riff import chunks

# What programs that write to a pipe put for a size that they cannot know yet.
_PLACEHOLDER_SIZES = (range(0x7F00_0000, 0x8000_1000), range(0xFFFF_0000, 2**32))
_SHORTFALL = re.compile(r"(?m)^ *(?:SSND|data|Data Size|riff) *: (\d+) \(should be (\d+)\)")
_MP3_TAG = re.compile(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f].{4}(.{4})", re.DOTALL)
_OGG_PAGE = re.compile(rb"OggS\0.{9}(.{4})", re.DOTALL)
_WINDOW = 1 << 16


@dataclass(frozen=True)
class Format:
    """`demuxer` is ffmpeg's name for it. `description` is of the files that need ffmpeg."""

    signature: bytes
    demuxer: str
    description: str
    native: bool = False  # Whether libsndfile reads the usual ones.


_FORMATS = (
    Format(rb"(RIF[FX]|RF64|BW64)....WAVE", "wav", "a WAV of a rare kind, or unfinished", True),
    Format(rb"FORM....AIF", "aiff", "an AIFF of a rare kind, or unfinished", True),
    Format(rb"fLaC", "flac", "a FLAC whose header gives no length, as a pipe leaves it", True),
    Format(rb"caff", "caf", "a CAF file in a codec such as ALAC or AAC", True),
    Format(rb"OggS", "ogg", "an Ogg file of a rare kind, or unfinished", True),
    Format(rb"....ftyp", "mov", "an MP4 or M4A file (AAC or ALAC)"),
    Format(rb"\xff[\xf0\xf1\xf8\xf9]", "aac", "an AAC stream"),
    Format(rb"\0*\xff[\xe2-\xff]", "mp3", "an MP3 of a rare kind", True),
    Format(rb"\x1a\x45\xdf\xa3", "matroska", "a WebM or Matroska file"),
    Format(rb"\x30\x26\xb2\x75", "asf", "a Windows Media file"),
    Format(rb"wvpk", "wv", "a WavPack file"),
)


def format_of(file: BinaryIO) -> Format | None:
    head = _window(file, _past_id3(file))
    return next((each for each in _FORMATS if re.match(each.signature, head, re.DOTALL)), None)


def length_is_a_guess(file: BinaryIO, subtype: str) -> bool:
    """libsndfile stops where an MP3's first frame suggests, and at the first of joined Oggs."""
    start, end = _past_id3(file), file.seek(0, os.SEEK_END)
    head = _window(file, start)
    if subtype.startswith("MPEG"):
        tag = _MP3_TAG.search(head)
        return not tag or end - start > int.from_bytes(tag[1], "big") + 1024
    first, last = _OGG_PAGE.match(head), _OGG_PAGE.findall(_window(file, max(0, end - _WINDOW)))
    return bool(first and last and first[1] != last[-1])


def is_cut_short(file: BinaryIO, log: str) -> bool:
    """Whether the header promises more. libsndfile mends that quietly, and at most logs it."""
    end = file.seek(0, os.SEEK_END)
    sizes = [(chunk.size, end - chunk.start) for chunk in chunks(file) if chunk.name == b"data"]
    logged = [(int(said), int(real)) for said, real in _SHORTFALL.findall(log)]
    return "lacks an end-of-stream" in log or any(
        said > real + 1 and not any(said in each for each in _PLACEHOLDER_SIZES)
        for said, real in sizes[:1] or logged or _caf_sizes(file, end)
    )


def _caf_sizes(file: BinaryIO, end: int) -> list[tuple[int, int]]:
    head = _window(file, 0)
    found = re.search(rb"data(\0\0.{6})", head, re.DOTALL) if head.startswith(b"caff") else None
    return [(int.from_bytes(found[1], "big"), end - found.end())] if found else []


def _past_id3(file: BinaryIO) -> int:
    head = _window(file, 0)
    if not head.startswith(b"ID3"):
        return 0
    return 10 + sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[9:5:-1]))


def _window(file: BinaryIO, start: int) -> bytes:
    file.seek(start)
    return file.read(_WINDOW)
