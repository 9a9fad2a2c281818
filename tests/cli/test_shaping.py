"""Controls, --add and plain IR files on the command line."""

import tomllib
from pathlib import Path

import pytest

from support.commands import refusal, report
from support.make import load, room, save
from support.measure import middle_t30, onset_ms


def test_set_takes_a_control_by_its_bare_name_on_a_plain_file():
    save("room.wav", room())
    made = report("render", "room.wav", "--set", "decay=3", "--set", "predelay_ms=0.03 s")
    assert (Path(made["file"]).name, made["warnings"]) == ("room-shaped.wav", [])
    assert middle_t30(load(made["file"])) == pytest.approx(3, rel=0.05)
    assert onset_ms(load(made["file"])) == pytest.approx(30, abs=0.5)


def test_recipes_keeps_what_was_set_and_added_with_the_comments():
    changes = ("--set", "width=0.5", "--add", 'lowpass_filter cutoff_frequency_hz="2 kHz"')
    report("recipes", "small-hours", *changes, "-o", "mine.toml")
    text = Path("mine.toml").read_text(encoding="utf-8")
    assert "#" in text
    assert tomllib.loads(text)["controls"] == {"width": 0.5}
    assert tomllib.loads(text)["chain"][-1]["type"] == "lowpass_filter"
    report("render", "mine.toml", "-o", "a.wav")
    report("render", "small-hours", *changes, "-o", "b.wav")
    assert (load("a.wav") == load("b.wav")).all()


def test_controls_are_kept_in_the_wav():
    report("render", "small-hours", "--set", "predelay=20", "-o", "a.wav")
    report("render", "a.wav", "-o", "b.wav")
    assert Path("a.wav").read_bytes() == Path("b.wav").read_bytes()


@pytest.mark.parametrize(
    ("flag", "value", "said"),
    [
        ("--set", "decy=3", "decay"),
        ("--set", "decay=900", "0.03 to 60"),
        ("--add", "restor", "restore"),
        ("--add", "restore direct", "KEY=VALUE"),
    ],
)
def test_a_slip_is_named(flag, value, said):
    assert said.lower() in refusal("render", "sun-slap", flag, value).lower()


def test_a_setting_that_a_later_step_cancels_names_the_step_and_the_control():
    made = report("render", "velvet-chamber", "--set", "generator.decay_seconds=6")
    (warning,) = made["warnings"]
    assert "(decay)" in warning
    assert "control decay_seconds" in warning
