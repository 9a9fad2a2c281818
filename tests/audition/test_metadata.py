import json
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import soundfile

from support.commands import need, report
from support.make import decaying, noise, save


def tags(path):
    need("ffprobe")
    line = ["ffprobe", "-v", "error", "-show_format", "-of", "json", str(path)]
    return json.loads(subprocess.run(line, capture_output=True).stdout)["format"]["tags"]


def chunk(path, name):
    rest = Path(path).read_bytes().rpartition(name)[2]
    return rest[4 : 4 + struct.unpack("<I", rest[:4])[0]]


def test_a_field_recorders_take_keeps_its_description_and_time_stamp(corpus):
    take = corpus / "formats" / "wavinfo_A101_3.WAV"
    report("audition", save("ir.wav", decaying()), take, "-o", "wet.wav")
    before, after = tags(take), tags("wet.wav")
    assert {"comment", "time_reference"} <= before.keys()
    assert before.items() <= after.items()
    old, new = (ElementTree.fromstring(chunk(p, b"iXML").strip(b"\0")) for p in (take, "wet.wav"))
    for name in ("SCENE", "TAKE", "TRACK_LIST/TRACK/NAME"):
        assert new.findtext(name) == old.findtext(name) is not None
    assert new.find("FILE_UID") is None is not old.find("FILE_UID")


def test_tags_are_kept_and_what_no_longer_holds_is_not():
    with soundfile.SoundFile("door.wav", "w", 48_000, 1, "PCM_24") as file:
        file.title, file.artist, file.software = "Door", "Café", "Their editor"
        file.write(0.1 * noise()[0])
    bext = b"Slam".ljust(346, b"\0") + struct.pack("<H64s5h", 2, b"id", *[-2300] * 5) + bytes(180)
    xml = b"<BWFXML><NOTE>Oak</NOTE><TRACK_LIST>1</TRACK_LIST></BWFXML>"
    with Path("door.wav").open("ab") as file:
        for name, body in ((b"bext", bext), (b"iXML", xml)):
            file.write(name + struct.pack("<I", len(body)) + body)
    for _ in range(2):  # The second time, it must know the file for its own.
        report("audition", "sun-slap", "door.wav")
    wet = "door-sun-slap.wav"
    wanted = {"title": "Door", "artist": "Café", "comment": "Slam", "encoder": "irforge audition"}
    assert wanted.items() <= tags(wet).items()
    assert struct.unpack_from("<64s5h", chunk(wet, b"bext"), 348) == (bytes(64), *[0x7FFF] * 5)
    assert chunk(wet, b"iXML") == b"<BWFXML><NOTE>Oak</NOTE></BWFXML>"
    assert "left out" in report("audition", "sun-slap", "door.wav", "-o", "a.flac")["warnings"][0]
