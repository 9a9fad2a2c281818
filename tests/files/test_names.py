import os
import sys
from pathlib import Path

import pytest

from irforge.cli.main import with_wildcards
from irforge.files.paths import safe_name
from support.commands import refusal, report, run
from support.make import decaying, load, save

NAMES = ["LOUD.WAV", "a b, c.Aiff", "Café é.flac", "[take 1] (2).wav", "-12 dB.wav", "50%.x.wav"]
if sys.platform == "linux":
    NAMES.append(os.fsdecode(b"caf\xe9.wav"))  # From a zip made in another code page.


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_any_name_works_as_ir_audio_source_and_output(name):
    plain = f"plain{Path(name).suffix}"
    Path(name).write_bytes(Path(save(plain, decaying(), subtype="PCM_24")).read_bytes())
    assert report("analyze", name)["results"][0]["frames"] == load(plain).shape[1]
    assert Path(report("audition", name, name)["results"][0]["file"]).exists()
    report("render", "--from", plain, "-o", "wanted.wav")
    Path(report("render", "--from", name)["file"]).rename("got.wav")
    assert (load("got.wav") == load("wanted.wav")).all()
    assert run("render", "sun-slap", "-o", name).code == 0
    assert report("analyze", name)["results"][0]["layout"] == "stereo"


def test_a_folder_skips_what_macos_leaves_in_it():
    Path("irs").mkdir()
    save("irs/Room.WAV", decaying())
    for name in ("._Room.WAV", ".DS_Store", "notes.txt"):
        Path("irs", name).write_bytes(b"\0\5\26\7" + bytes(100))
    found = report("analyze", "irs")
    assert ([Path(each["name"]).name for each in found["results"]], found["warnings"]) == (
        ["Room.WAV"],
        [],
    )


def test_windows_wildcards_are_expanded_and_brackets_are_not():
    for name in ("take1.wav", "take[1].wav"):
        Path(name).touch()
    words = ["take[1].wav", "take[*.wav", "take?.wav", "none*"]
    assert with_wildcards(words) == ["take[1].wav", "take[1].wav", "take1.wav", "none*"]


@pytest.mark.parametrize(
    ("text", "name"),
    [("a/b:c", "a-b-c"), ("Aux", "_Aux"), ("com1.x", "_com1.x"), ("..", "untitled")],
)
def test_a_made_up_name_is_one_that_windows_takes(text, name):
    assert safe_name(text) == name


@pytest.mark.parametrize(
    "command", ["render sun-slap", "audition sun-slap", "export sun-slap --for nam"]
)
def test_a_slash_makes_the_output_a_folder(command):
    report(*command.split(), "-o", "new/")
    assert len(list(Path("new").glob("*sun-slap*.wav"))) == 1


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("render sun-slap --for pair -o take.wav", "take L.wav exists"),
        ("recipes sun-slap -o take.wav", "End it in .toml"),
        ("capture plugin chain.toml -o take.wav --on take.wav --html a.html", "one of the inputs"),
    ],
)
def test_a_file_that_was_not_meant_is_not_replaced(command, words):
    Path("chain.toml").write_text('[[chain]]\ntype = "highpass_filter"', encoding="utf-8")
    kept = {name: Path(save(name, decaying())).read_bytes() for name in ("take.wav", "take L.wav")}
    assert words in refusal(*command.split())
    assert all(Path(name).read_bytes() == data for name, data in kept.items())


@pytest.mark.parametrize("command", ["render", "export"])
def test_a_default_name_does_not_depend_on_how_the_target_was_spelt(command):
    (made,) = report(command, "sun-slap", "--for", "Axe FX")["results"]
    assert made["file"] == "sun-slap-axe-fx.wav"


def test_a_default_name_that_is_too_long_is_explained():
    assert "Cannot write" in refusal("audition", "sun-slap", save("a" * 250 + ".wav", decaying()))
