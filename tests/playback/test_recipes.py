"""Playback as it is written, set, stored and listed, and the factory recipes that have it."""

import json
import tomllib
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import irforge
from irforge.recipe.factory import factory_paths, listings
from promises.pins import has_playback
from support.commands import refusal, report, run, usually
from support.make import impulse, load, noise, pink, recipe, save
from support.measure import RATE, band_levels, db, energy, lufs, null_db
from support.playing import between, hall, played, sine

TEXT = """\
seed = 4
tempo_bpm = 120

[generator]
type = "periodic"
waveform = "noise"
duration_seconds = 0.3

# How it plays.
[playback]
mix = 0.6       # Mostly wet.
motion = 0.5

# Grit.
[[playback.before]]
type = "distortion"
drive_db = 12   # Not much.

[[playback.after]]
type = "delay"
id = "echo"
delay_beats = 0.25

[vary]
"playback.before.distortion.drive_db" = { from = 6, to = 18 }
"""
DEVICES = [each.name for each in listings() if each.category == "device"]


@pytest.fixture(autouse=True)
def _files():
    Path("mine.toml").write_text(TEXT, encoding="utf-8")
    save("dry.wav", 0.05 * noise(1, 9000))


def wet(ir, *flags):
    said = report("audition", ir, "dry.wav", "--bits", "float", "-o", "wet.wav", *flags)
    assert said["warnings"] == []
    return load("wet.wav")


def test_a_rendered_file_holds_the_ir_alone_and_sounds_the_same_when_it_is_auditioned():
    said = run("render", "mine.toml", "-o", "mine.wav").out
    assert "IR alone, without its playback (mix, motion, distortion, delay)" in said
    Path("bare.toml").write_text(TEXT[: TEXT.index("# How")], encoding="utf-8")
    assert report("render", "bare.toml")["playback"] == []
    assert (load("mine.wav") == load("bare.wav")).all()
    assert null_db(wet("mine.wav"), wet("mine.toml")) < -90
    in_python = irforge.play_through(irforge.read_audio("dry.wav"), irforge.read_ir("mine.wav"))
    assert null_db(in_python.samples, wet("mine.wav")) < -120
    report("render", "mine.wav", "-o", "again.wav")
    assert Path("again.wav").read_bytes() == Path("mine.wav").read_bytes()


def test_flags_and_arguments_say_what_a_recipe_does():
    Path("bare.toml").write_text(TEXT[: TEXT.index("# How")], encoding="utf-8")
    report("render", "bare.toml")
    flags = ("--set", "mix=60%", "--set", "Motion=0.5", "--before", "distortion drive=12dB")
    flags += ("--after", "delay delay=1/16")
    assert (wet("bare.toml", *flags) == wet("mine.toml")).all()
    assert null_db(wet("bare.wav", *flags), wet("mine.toml")) < -90
    echo = {"type": "delay", "delay_beats": 0.25}
    options = {"before": [{"type": "distortion", "drive_db": 12}], "after": [echo]}
    got = played(load("dry.wav"), irforge.read_ir("bare.wav"), mix=0.6, motion=0.5, **options)
    assert null_db(got, wet("mine.toml")) < -90


def test_the_mix_flag_wins_and_raw_leaves_it_all_out():
    assert report("audition", "mine.toml", "dry.wav")["mix"] == 0.6
    assert report("audition", "mine.toml", "dry.wav", "--mix", 0.2)["mix"] == 0.2
    exact = irforge.convolve(irforge.read_audio("dry.wav"), irforge.render("mine.toml"))
    assert null_db(wet("mine.toml", "--raw"), exact.samples) < -120
    for flags in (("--set", "motion=1"), ("--after", "chorus"), ("--headphones",)):
        assert "exact convolution" in refusal("audition", "mine.toml", "--raw", *flags)


def test_playback_on_a_file_needs_nothing_that_the_file_was_made_from():
    report("render", "--from", save("source.wav", hall(0.3)), "-o", "made.wav")
    Path("source.wav").unlink()
    assert null_db(wet("made.wav", "--set", "mix=1"), wet("made.wav", "--mix", 1)) < -120


def test_the_seed_and_the_tempo_are_not_idle_when_only_playback_uses_them():
    room = save("room.wav", hall(0.4))
    flags = ("--set", "motion=1", "--after", "delay delay_beats=1", "--set", "tempo_bpm=300")
    one, other = (wet(room, *flags, "--set", f"seed={seed}")[:, :9000] for seed in (1, 2))
    assert null_db(one, other) > -20
    assert null_db(one[:, :500], other[:, :500]) < -100
    said = report("audition", room, "dry.wav", "--set", "duck=-3", "--set", "seed=2")
    assert "seed changes nothing" in said["warnings"][0]


@pytest.mark.parametrize("name", ["walkie-talkie", "video-call"])
def test_audio_that_never_opens_a_gate_is_not_called_silent_or_passed_in_silence(name):
    outcome = run("audition", name, save("faint.wav", 1e-4 * noise()))
    assert "next to none of it came through the noise_gate" in outcome.err


def test_changes_keep_the_comments_and_the_ranges():
    flags = ("--set", "duck=-6", "--set", "after.echo.feedback=0.3", "--before", "distortion")
    text = report("recipes", "mine.toml", *flags)["toml"]
    for comment in ("# How it plays.\n[playback]", "# Mostly wet.", "# Grit.\n[[", "# Not much."):
        assert comment in text
    tables = tomllib.loads(text)
    assert tables["playback"]["duck_db"] == -6
    assert tables["playback"]["after"][0]["feedback"] == 0.3
    assert [each["type"] for each in tables["playback"]["before"]] == ["distortion"] * 2
    assert list(tables["vary"]) == ["playback.before.1.drive_db"]


def test_a_presets_path_follows_the_recipe():
    Path("other").mkdir()
    effect = "plugin name=Any preset=mine.vstpreset"
    report("recipes", "mine.toml", "--after", effect, "-o", "other/moved.toml")
    moved = tomllib.loads(Path("other/moved.toml").read_text(encoding="utf-8"))
    assert moved["playback"]["after"][1]["preset"] == "../mine.vstpreset"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"playback": {"moton": 1}}, 'Did you mean "motion"?'),
        ({"playback": {"befor": []}}, 'Did you mean "before"?'),
        ({"playback": {"duck_db": 9}}, "outside its range: -60 to 0 dB"),
        ({"playback": {"before": "chorus"}}, "playback.before step 1 must be a table"),
        ({"playback": {"after": [{"type": "corus"}]}}, 'Did you mean "chorus"?'),
        ({"playback": {"after": [{"type": "delay", "mixx": 1}]}}, "after step 1 (delay) has no"),
        ({"playback": {"before": [{"type": "codec"}]}}, 'needs kind = "gsm"'),
        ({"playback": {"before": [{"type": "codec", "kind": "gsm", "sample_rate": 9000}]}}, "8000"),
        ({"playback": [{"mix": 1}]}, "[playback] must be a table"),
        ({"motion": 1}, "Put it under [playback]"),
        ({"controls": {"motion": 1}}, "Put it under [playback]"),
        ({"output": {"duck_db": -3}}, "Put it under [playback]"),
        ({"playback": {"after": [{"type": "chorus", "motion": 1}]}}, "ahead of any effect"),
        ({"playback": {"decay_seconds": 3}}, "Put it under [controls]"),
        ({"playback": {"tempo_bpm": 90}}, "Put it at the top"),
        ({"before": [{"type": "chorus"}]}, "Put it under [[playback.before]]"),
        ({"chain": [{"type": "codec", "kind": "gsm"}]}, "an IR cannot hold it"),
        ({"vary": {"motion": {"from": 0, "to": 2}}}, "outside its range"),
    ],
)
def test_a_slip_is_named(tables, words):
    assert words in refusal("render", recipe(**tables, generator={"type": "periodic"}))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--set", "shimmer_semitones=7"), "changes nothing without shimmer"),
        (("--set", "duck_release=1s"), "changes nothing without duck_db"),
        (("--after", "chorus mix=0"), "chorus changes nothing while its mix is 0"),
        (("--mix", 0), "only the dry sound is heard, and not motion, distortion, delay"),
        (("--after", "codec sample_rate=48k"), "The codec changes nothing"),
        (("--set", "channels=ambisonic-1", "--after", "compressor"), "bends directions"),
    ],
)
def test_what_cannot_work_says_so(flags, words):
    (warning,) = report("audition", "mine.toml", "dry.wav", *flags)["warnings"]
    assert words in warning


def test_a_damaged_recipe_in_a_file_leaves_its_audio_and_a_word():
    report("render", "mine.toml")
    Path("bad.wav").write_bytes(Path("mine.wav").read_bytes().replace(b"motion", b"mot1on"))
    assert "playback in it is lost" in report("audition", "bad.wav", "dry.wav")["warnings"][0]


def test_the_schema_and_the_listings_have_it():
    schema = report("recipes", "--schema")["schema"]
    jsonschema.validate(tomllib.loads(TEXT), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(tomllib.loads(TEXT.replace('"delay"', '"reverse"')), schema)
    assert {"duck_db", "codec", "chorus"} <= set(run("steps", "playback").out.split())
    assert "vbr_quality" in run("steps", "codec").out
    for name in ("chorus", "phaser", "pitch_shift", "distortion", "bitcrush"):
        assert "playback" in report("steps", name)["steps"][0]["description"]


def test_a_pack_varies_playback_keeps_each_and_previews_it():
    made = report("pack", "mine.toml", "--vary", "after.echo.mix=0,1", "-o", "pack", "--jobs", 1)
    assert (len(made["results"]), made["dropped"]) == (2, [])
    at_once, late = (load(path) for path in sorted(Path("pack/previews").glob("*.mp3")))
    assert null_db(at_once[:, :RATE], late[:, :RATE]) > -10
    assert "have the IR alone" in Path("pack/index.html").read_text(encoding="utf-8")
    script = next(Path("pack/previews").glob("*.js")).read_text(encoding="utf-8")
    assert json.loads(script[script.index("{") : -2])["mix"] == 0.6


def test_a_pack_keeps_an_ir_whose_plugin_is_missing():
    flags = ("--after", "plugin name=Absent", "--count", 1, "--jobs", 1)
    made = report("pack", "mine.toml", *flags, "-o", "pack")
    assert len(made["results"]) == 1
    assert "preview is of the IR alone" in made["warnings"][0]


@pytest.mark.parametrize("name", ["landline", "mobile-phone"])
def test_a_telephone_is_30_db_down_at_100_hz_and_6_khz(name):
    ir = irforge.render(name)
    low, middle, high = (
        db(energy(between(played(sine(hz, level=0.1), ir, mix=None), 0.2, 0.9)))
        for hz in (100, 1000, 6000)
    )
    assert max(low, high) < middle - 30
    low, middle, high = band_levels(
        played(0.1 * noise(), ir, mix=None), [100, 1000, 6000], RATE, 0.3
    )
    assert max(low, high) < middle - 30


def test_next_door_lets_no_word_through():
    save("dry.wav", dry := 0.05 * noise())
    assert band_levels(wet("next-door"), [2800]) < band_levels(dry, [2800]) - 15


@pytest.mark.parametrize("name", ["ghost-whisper", "snare-inhale"])
def test_a_factory_preverb_crests_on_the_click(name):
    ir = irforge.render(name)
    dry, swell = (np.square(played(impulse(), ir, mix=mix)).sum(axis=0) for mix in (1e-9, 1))
    crest = np.convolve(swell, np.hanning(960), "same").argmax()
    assert dry.argmax() == pytest.approx(crest, abs=0.005 * RATE)


@pytest.mark.parametrize(
    "name", usually(["megaphone"], of=[each for each in factory_paths() if has_playback(each)])
)
def test_a_factory_recipe_plays_at_another_rate_in_silence_and_at_a_fit_level(name):
    dry = pink(2, 2)
    dry *= 10 ** ((-20 - lufs(dry, 22_050)) / 20)
    save("dry.wav", dry, 22_050)
    assert lufs(wet(name), 22_050) == pytest.approx(-20, abs=7)


def test_there_are_devices_and_each_is_all_wet():
    assert len(DEVICES) >= 8
    for name in DEVICES:
        assert tomllib.loads(factory_paths()[name].read_text("utf-8"))["playback"]["mix"] == 1
