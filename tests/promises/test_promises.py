import json
import runpy
from pathlib import Path

import pytest

import irforge
from irforge.chain import STEPS
from irforge.desktop import launching, running
from irforge.library.folders import list_file
from irforge.playback.settings import EFFECTS, PlaybackSettings
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import find_recipe
from irforge.recipe.registry import generator_names
from promises.pins import (
    HERE,
    SOUNDS,
    STORED,
    SURFACE,
    WET_SOUNDS,
    assert_keeps_its_sound,
    render_pinned,
    surface,
)
from support.commands import move_home, report
from support.factory import factory_ir
from support.make import UNFINISHED, decaying, load, save
from support.measure import null_db
from support.speech import babble


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.stem)
def test_a_stored_recipe_keeps_its_sound(path):
    """The factory recipes are held to their pins in tests/recipes, which renders them anyway."""
    render_pinned(f"{path.parent.name}/{path.name}", path)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda samples: samples * 1.00003, "could not be heard"),
        (lambda samples: samples[::-1], "another take"),
        (lambda samples: samples * 1.5, "could be heard: an octave is 3.5 dB off"),
    ],
)
def test_a_broken_pin_says_whether_the_change_could_be_heard(change, words):
    ir = factory_ir("drum-room")
    with pytest.raises(AssertionError, match=words):
        assert_keeps_its_sound("drum-room", ir.with_samples(change(ir.samples)))


def test_every_factory_recipe_generator_and_step_is_pinned():
    pins = json.loads(SOUNDS.read_text(encoding="utf-8"))
    assert pins.keys() == {*factory_paths(), *(f"{p.parent.name}/{p.name}" for p in STORED)}
    recipes = [find_recipe(path).tables() for path in STORED]
    used = {part["type"] for each in recipes for part in (each["generator"], *each["chain"])}
    assert used == {*generator_names(), *STEPS} - {"plugin"}


def test_every_effect_and_playback_setting_is_pinned():
    pinned = json.loads(WET_SOUNDS.read_text(encoding="utf-8"))
    tables = [find_recipe(factory_paths().get(n, HERE / n)).tables()["playback"] for n in pinned]
    effects = {
        e["type"] for each in tables for side in ("before", "after") for e in each.get(side, ())
    }
    assert effects == EFFECTS.keys() - {"plugin"}
    assert {key for each in tables for key in each} > PlaybackSettings.settings().keys()


def test_a_recipe_that_was_stored_with_a_factory_recipes_earlier_text_renders_in_silence():
    released = "f430072930018fe84af324d5435dd127762735f01f01c0d7dd78c34575a2db56"
    generator = {"type": "file", "path": "next-door", "sha256": released}
    ir = irforge.render({"generator": generator, "output": UNFINISHED})
    assert null_db(ir.samples, factory_ir("next-door").samples) < -200


def test_a_stored_wav_gives_its_recipe_and_that_its_audio():
    stored = HERE / "format-1" / "rendered.wav"
    assert report("render", stored, "-o", "again.wav")["warnings"] == []
    assert null_db(load("again.wav"), load(stored)) < -90


def test_nothing_public_goes_and_nothing_comes_unlisted():
    listed = set(SURFACE.read_text(encoding="utf-8").splitlines())
    assert listed - surface() == set(), "These were released, and must keep working."
    assert surface() - listed == set(), "To release these, run tests/promises/pins.py."


FILE = "file sample_rate channels frames bits"
CAPTURE = f"{FILE} layout latency_samples peak_to_noise_db drift_ppm null_db verdict"
ALIGNMENT = "null_db delay_samples gain_db inverted"


@pytest.mark.parametrize(
    ("command", "inside", "keys"),
    [
        ("render sun-slap", None, f"{FILE} layout seconds decay_seconds peak_db loudness_gain_db"),
        ("render sun-slap", None, "mid_t30_seconds"),
        ("analyze room.wav", "results", "character doubt mid_t30_seconds"),
        ("render sun-slap --for pair", None, f"{FILE} layout results"),
        ("audition room.wav drums", None, "mix raw"),
        ("audition room.wav drums", None, "playback delay_seconds"),
        ("render sun-slap", None, "playback"),
        ("steps", "effects", "name description parameters alternatives"),
        ("audition room.wav drums", "results", f"{FILE} peak_db lowered_db"),
        ("map lorenz --grid 2", None, "x y behaviour diffusion file"),
        ("generators", None, "systems"),
        ("recipes", "recipes", "name generator description"),
        ("recipes sun-slap", None, "name toml"),
        ("generators", "generators", "name description parameters alternatives"),
        ("steps", "steps", "name description parameters alternatives"),
        ("analyze room.wav", "results", "name sample_rate channels frames layout broadband bands"),
        ("compare room.wav room.wav", "results", f"name {ALIGNMENT} spectrum_rms_db"),
        ("null room.wav room.wav -o a.wav", None, f"{FILE} {ALIGNMENT} peak_db"),
        ("capture plugin chain.toml -o a.wav", "results", CAPTURE),
        ("sweep -o a.wav", None, f"{FILE} kind"),
        ("deconvolve sweep.wav take.wav -o a.wav", "results", CAPTURE),
        ("match room.wav -o a.toml", None, "file comparison"),
        ("fit room.wav --taps 1 -o a.toml", None, "file network null_db"),
        ("pack sun-slap --count 1 -o pack", None, "index dropped"),
        ("pack sun-slap --count 1 -o pack", "results", f"{FILE} layout name settings t30_seconds"),
        ("export room.wav --for nam", "results", f"{FILE} layout energy_lost"),
        ("join room.wav room.wav -o a.wav", None, f"{FILE} layout"),
        ("compare room.wav room.wav", "results", "distance rank"),
        ("compare room.wav room.wav", None, "reference ranking"),
        ("render sun-slap --name {name}", "results", f"{FILE} layout name reused mid_t30_seconds"),
        ("export room.wav", "results", "gain_db"),
        ("join . -o joined", None, "results left_alone"),
        ("deconvolve sweep.wav take.wav -o a.wav", "results", "suspected_drift_ppm held_out_db"),
        ("doctor", "checks", "name found advice"),
        ("library", None, "folders unreadable"),
        ("find --in .", None, "total folders unreadable"),
        ("find --in .", "folders", "folder count away"),
        ("find --like room.wav", "results", "name file files description character layout"),
        ("find --like room.wav", "results", "mid_t30_seconds words distance"),
    ],
)
@pytest.mark.usefixtures("inputs_for_every_command")
def test_json_keeps_its_keys(command, inside, keys):
    for side in "LR" * command.startswith("join ."):
        save(f"pair {side}.wav", load("room.wav"))
    data = report(*command.split())
    assert "warnings" in data
    assert set(keys.split()) <= (data[inside][0] if inside else data).keys()


def test_an_icon_that_a_user_has_still_starts_the_studio(new_library, monkeypatch):
    """Its command line is stored in it, and no upgrade rewrites that."""
    move_home(".", monkeypatch)
    assert {"file", "folder", "log"} <= report("shortcut").keys()
    assert report("shortcut", "--remove")["removed"]
    flags = ["--folder", str(Path("work").absolute()), "--export-to", str(Path("daw").absolute())]
    monkeypatch.setattr("sys.argv", ["", *flags])
    monkeypatch.setattr(launching, "open_window", lambda _: running.quit_running())
    with pytest.raises(SystemExit, match=r"^0$"):
        runpy.run_module("irforge.desktop", run_name="__main__")
    assert Path("work/work.json").exists() and Path("daw").is_dir()


def test_a_stored_list_of_library_folders_is_read(new_library):
    Path("irs").mkdir()
    save("irs/a.wav", decaying())
    list_file().parent.mkdir(parents=True)
    list_file().write_text(json.dumps({"folders": [str(Path("irs").resolve())]}), encoding="utf-8")
    assert (list_file().name, report("library")["folders"][0]["count"]) == ("library.json", 1)


def test_the_json_of_speech_keeps_its_keys():
    data = report("match", save("take.wav", babble(4)), "-o", "a.toml")
    assert {"file", "channels", "warnings"} <= data.keys()
    assert {"mid_t30_seconds", "t30_range_seconds", "c50_db", "bands"} <= data["estimate"].keys()
