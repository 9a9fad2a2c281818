import json
import re
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import soundfile

import irforge
from irforge.files.labels import Label, read_label
from support.commands import need, report
from support.make import decaying, recipe, save

ODD = 'Käse & <b>"data"</b> PEAK, format : pcm (Ambisonic B)'
SLAP = {"type": "periodic", "echo_ms": 20}


def chunks_of(name):
    data, found, position = Path(name).read_bytes(), {}, 12
    while position < len(data):
        tag, size = struct.unpack_from("<4sI", data, position)
        found[tag] = data[position + 8 :][:size]
        position += 8 + size + size % 2
    return found


def with_chunk(name, tag, body):
    data = (
        Path(name).read_bytes() + struct.pack("<4sI", tag, len(body)) + body + bytes(len(body) % 2)
    )
    Path(name).write_bytes(data[:4] + struct.pack("<I", len(data) - 8) + data[8:])


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff"])
def test_ffprobe_shows_the_description(name):
    need("ffprobe")
    report("render", recipe(description=ODD, generator=SLAP), "-o", name)
    command = ["ffprobe", "-v", "error", "-show_format", "-of", "json", name]
    tags = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["format"]
    assert ODD in tags["tags"].values()


@pytest.mark.parametrize(
    ("layout", "config"),
    [("mono", "Mono"), ("5.1", "5.1"), ("ambisonic-1", "Ambisonic"), ("true-stereo", "Unknown")],
)
def test_a_rendered_wav_has_the_fields_that_sound_libraries_read(layout, config):
    tags = ["small room", "r&b"]
    report("render", recipe(description=ODD, tags=tags, channels=layout, generator=SLAP))
    found = chunks_of("recipe.wav")
    assert (len(found[b"bext"]), found[b"bext"][:256].rstrip(b"\0").decode()) == (602, ODD)
    xml = ElementTree.fromstring(found[b"iXML"])
    fields = [xml.findtext(f"ASWG/{name}") for name in ("contentType", "catId", "channelConfig")]
    assert fields == ["impulse", "IR", config]
    assert (xml.findtext("NOTE"), xml.findtext("USER/KEYWORDS")) == (ODD, "small room, r&b")
    assert read_label(Path("recipe.wav")) == Label(ODD, tuple(tags))
    assert irforge.read_ir("recipe.wav").layout == layout


@pytest.mark.parametrize("name", ["a.wav", "a.aiff"])
def test_no_description_harms_the_file(name):
    description = ODD + "\x00\n\x1b" + 700 * "ü"
    report("render", recipe(description=description, generator=SLAP), "--bits", "float", "-o", name)
    assert report("analyze", name)["warnings"] == []
    assert read_label(Path(name)).description.startswith(f"{ODD} üü")
    (time,) = re.findall(rb"(?s)PEAK.{4}[\0\1]{4}(.{4})", Path(name).read_bytes())
    assert time == bytes(4)


def test_hardware_and_a_sound_with_nothing_to_say_get_no_chunk():
    report("export", "sun-slap", "--for", "helix", "-o", "bare.wav")
    assert chunks_of("bare.wav").keys() == {b"fmt ", b"data"}
    report("render", recipe(generator=SLAP))
    assert not {b"bext", b"iXML"} & chunks_of("recipe.wav").keys()


def test_other_peoples_fields_are_read():
    path = Path(save("theirs.wav", decaying(0.1)))
    with_chunk(path, b"bext", "Église, nave\0junk".encode("cp1252").ljust(602, b"\0"))
    assert read_label(path) == Label("Église, nave")
    xml = "<BWFXML><USER><KEYWORDS><![CDATA[stone; R&B]]></KEYWORDS></USER><ASWG>"
    with_chunk(path, b"iXML", f"{xml}<fxName>Crypt &amp; choir</fxName><unclosed>".encode())
    assert read_label(path) == Label("Église, nave", ("stone", "R&B"), "Crypt & choir")
    with soundfile.SoundFile("theirs.flac", "w", 48_000, 1) as file:
        file.title, file.comment = "Silo", "From the top"
        file.write(decaying(0.1).T)
    assert read_label(Path("theirs.flac")) == Label("From the top", (), "Silo")


@pytest.mark.parametrize("suffix", ["wav", "aiff", "caf", "flac", "ogg", "mp3", "m4a"])
def test_what_ffmpeg_tags_is_read_and_survives_an_export(suffix):
    need("ffmpeg")
    save("plain.wav", decaying(0.1))
    for name, more in {"both": ["-metadata", "comment=From the top"], "titled": []}.items():
        command = ["ffmpeg", "-v", "error", "-i", "plain.wav", "-metadata", "title=Silo", *more]
        subprocess.run([*command, f"{name}.{suffix}"], check=True)
    assert read_label(Path(f"both.{suffix}")) == Label("From the top", (), "Silo")
    report("export", f"titled.{suffix}", "-o", "out.wav")
    assert read_label(Path("out.wav")) == Label("Silo")


def test_a_field_recorders_note_is_read(corpus):
    assert read_label(corpus / "formats" / "wavinfo_A101_3.WAV").description
