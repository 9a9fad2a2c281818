"""A sound's description and tags, where sound libraries look for them: bext, iXML and INFO."""

import html
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.layouts import Routing
from irforge.files.decoding import SOFTWARE, native_tags
from irforge.files.own_chunks import read_recipe
from irforge.files.riff import chunks, info_tags, packed_chunk

_BEXT_BYTES, _DESCRIPTION_BYTES, _ORIGINATOR_BYTES = 602, 256, 32  # EBU Tech 3285
_COMMENT_BYTES = 1000  # libsndfile reads a much longer one back as empty.
_MOST_CHUNK_BYTES = 1 << 20
_MOST_CHARACTERS = 2000

# Fields by their names in iXML (with the ASWG's and Soundminer's), INFO and other formats' tags.
_DESCRIPTIONS = ("description", "note", "notes", "bext", "icmt", "comment")
_TITLES = ("fxname", "tracktitle", "title", "inam")
_TAGS = ("keywords", "ikey")
_NOTES = (
    *("isbj", "library", "album", "iprd", "genre", "ignr"),
    *("category", "subcategory", "usercategory", "vendorcategory", "userdata", "scene"),
    *("location", "location_name", "recordingloc", "impulselocation"),
)
_ELEMENT = re.compile(r"<(\w+)(?:\s[^<>]*)?>(?:\s*<!\[CDATA\[([^\]]*)\]\]>\s*|([^<]*))</\1>")
_UNPRINTABLE = re.compile("[\\s\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")


@dataclass(frozen=True)
class Label:
    """`notes` is what a file's other fields say, such as its title. They are only searched."""

    description: str = ""
    tags: tuple[str, ...] = ()
    notes: str = ""

    @classmethod
    def of_recipe(cls, tables: Table) -> "Label":
        tags = (_as_one_line(str(tag)) for tag in tables.get("tags") or ())
        return cls(_as_one_line(str(tables.get("description", ""))), tuple(filter(None, tags)))

    @property
    def comment(self) -> str:
        """For the one tag that every format has."""
        return _cut(self.description or ", ".join(self.tags), _COMMENT_BYTES).decode()


def label_chunks(label: Label, routing: Routing) -> bytes:
    """A WAV's bext and iXML. They hold no date or file name, so that a render repeats exactly."""
    bext = _cut(label.comment, _DESCRIPTION_BYTES).ljust(_DESCRIPTION_BYTES, b"\0")
    bext += _cut(SOFTWARE, _ORIGINATOR_BYTES)
    description, tags = html.escape(label.description), html.escape(", ".join(label.tags))
    xml = f"""<?xml version="1.0" encoding="UTF-8"?>
<BWFXML><IXML_VERSION>2.10</IXML_VERSION><NOTE>{description}</NOTE>
<USER><DESCRIPTION>{description}</DESCRIPTION><KEYWORDS>{tags}</KEYWORDS></USER>
<ASWG><contentType>impulse</contentType><catId>IR</catId>
<channelConfig>{_channel_config(routing)}</channelConfig>
<notes>{description}</notes><userData>{tags}</userData></ASWG></BWFXML>"""
    return packed_chunk(b"bext", bext.ljust(_BEXT_BYTES, b"\0")) + packed_chunk(
        b"iXML", xml.encode()
    )


def _channel_config(routing: Routing) -> str:
    """The ASWG's word for it. It has none for true stereo, and Quad would mislead."""
    if routing.is_crossed:
        return "Unknown"
    return "Ambisonic" if routing.order else routing.layout.capitalize()


def read_label(path: Path) -> Label:
    """Whoever wrote the file. What is damaged is passed over."""
    fields: dict[str, str] = {}
    with suppress(OSError):
        for name, value in (*_chunk_fields(path), *native_tags(path).items(), *_music_tags(path)):
            if text := _as_one_line(value):
                fields.setdefault(name.lower(), text)
    description = next((fields[name] for name in _DESCRIPTIONS if name in fields), "")
    listed = next((fields[name] for name in _TAGS if name in fields), "")
    own = _label_of_recipe(path)
    if not (description or listed):  # An editor may have changed the fields, but not the recipe.
        description, listed = own.description, ", ".join(own.tags)
    description = description or next((fields[name] for name in _TITLES if name in fields), "")
    others = dict.fromkeys(fields.get(name, "") for name in (*_DESCRIPTIONS, *_TITLES, *_NOTES))
    return Label(
        description,
        tuple(filter(None, map(str.strip, re.split("[,;]", listed)))),
        " ".join(each for each in others if each not in description and each != listed),
    )


def _label_of_recipe(path: Path) -> Label:
    with suppress(IrforgeError, OSError, ValueError, TypeError, RecursionError):
        return Label.of_recipe(tomllib.loads(read_recipe(path) or ""))
    return Label()


def _chunk_fields(path: Path) -> Iterator[tuple[str, str]]:
    with path.open("rb") as file:
        wanted = [each for each in chunks(file) if each.name in (b"bext", b"iXML", b"LIST")]
        bodies = [(each.name, each.read(file, _MOST_CHUNK_BYTES)) for each in wanted]
    for name, body in bodies:
        if name == b"bext":
            yield "bext", _decode(body[:_DESCRIPTION_BYTES])
        elif name == b"iXML":  # No XML parser: recorders write it loosely, and one would give up.
            for tag, raw, escaped in _ELEMENT.findall(_decode(body)):
                yield tag, raw or html.unescape(escaped)
        elif body.startswith(b"INFO"):
            yield from ((tag.decode(), _decode(value)) for tag, value in info_tags(body))


def _music_tags(path: Path) -> Iterator[tuple[str, str]]:
    """ID3, Vorbis and MP4 tags, of which libsndfile reads few or none."""
    from tinytag import TinyTag, TinyTagException  # Writing a file need not wait for it.

    with suppress(TinyTagException):
        for name, values in TinyTag.get(path, duration=False).as_dict().items():
            if isinstance(values, list):
                yield name.lstrip("_"), ", ".join(values)


def _decode(field: bytes) -> str:
    """The standards say ASCII. Programs write UTF-8, or on Windows its own encoding."""
    text = field.partition(b"\0")[0]
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def _as_one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text[:_MOST_CHARACTERS]).strip()


def _cut(text: str, most_bytes: int) -> bytes:
    """As UTF-8, and never in the middle of a character."""
    return text.encode()[:most_bytes].decode(errors="ignore").encode()
