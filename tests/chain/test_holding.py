"""Each control holds or warns, and whatever the user sets to no effect is named."""

import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import refusal, report
from support.make import (
    decaying,
    delayed,
    impulse,
    load,
    recipe,
    room,
    save,
    shaped,
    stepped,
)
from support.measure import RATE, db, energy, null_db, onset_ms, side_over_mid

HALL = {"type": "lorenz", "decay_seconds": 1}


def said(*arguments):
    return report("render", *arguments, "-o", "out.wav")["warnings"]


@pytest.fixture
def hall():
    return save("hall.wav", room())


@pytest.mark.parametrize(
    ("flags", "frames"),
    [
        (("--set", "length=0.5"), RATE // 2),
        (("--set", "length=0.5", "--rate", 44_100), 22_050),
        (("--set", "length=1/4", "--set", "tempo=100"), 0.6 * RATE),
        (("--set", "length=1", "--set", "decay=4", "--set", "predelay=200"), RATE),
    ],
)
def test_length_ends_the_ir_there_with_a_fade_whatever_else_is_set(hall, flags, frames):
    assert said(hall, *flags) == []
    samples = load("out.wav")
    assert samples.shape[1] == frames
    ending, before = samples[:, -48:], samples[:, -int(frames) // 5 :][:, :48]
    assert db(energy(ending) / energy(before)) < -50


def test_length_leaves_what_comes_before_its_fade():
    samples = decaying(1)
    assert (shaped(samples, length_seconds=0.4)[:, :16_000] == samples[:, :16_000]).all()


def test_a_length_that_the_sound_does_not_fill_or_reach_is_explained(hall):
    assert "over by then" in said(hall, "--set", "length=20")[0]
    flags = ("--set", "length=0.1", "--set", "predelay=200")
    assert "counts the predelay" in refusal("render", hall, *flags)


@pytest.mark.parametrize(
    "step",
    [
        "trim end_seconds=0.7",
        "controls length=0.7",
        "noise_gate threshold_db=-35 ratio=100 release_ms=5",
        "envelope points=[[0.6,0],[0.62,-120]]",
    ],
)
def test_a_step_that_the_decay_undoes_is_named_with_the_control_that_would_hold(hall, step):
    assert said(hall, "--add", step) == []
    (warning,) = said(hall, "--add", step, "--set", "decay=2")
    assert f"step 1 ({step.split()[0]})" in warning
    assert "control length" in warning
    assert said(hall, "--add", step, "--set", "decay=2", "--set", "length=0.7") == []


def test_size_on_a_gate_is_not_said_to_undo_it():
    assert said("slammed-door", "--set", "size=1.3") == []


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (("--add", "tune notes=[D,F,A] scale=minor"), "notes"),
        (("--set", "decay=2", "--set", "decay_beats=1", "--set", "tempo=120"), "decay_seconds"),
    ],
)
def test_of_two_ways_to_ask_for_one_thing_the_one_that_is_dropped_is_named(hall, flags, named):
    (warning,) = said(hall, *flags)
    assert warning.startswith(f"{named} changes nothing")


def test_a_step_that_only_shapes_the_tail_is_not_said_to_be_undone(hall):
    assert said(hall, "--add", "envelope points=[[0,0],[1,-6]]", "--set", "decay=2") == []


def test_width_holds_after_a_cut():
    """The bass is wide and the rest is mono."""
    side = scipy.signal.sosfilt(
        scipy.signal.butter(8, 300, fs=RATE, output="sos"), decaying(seed=1)
    )
    save("a.wav", decaying() + np.array([[8], [-8]]) * side)
    assert said("a.wav", "--set", "width=0.5", "--set", "high_cut=200") == []
    assert side_over_mid(load("out.wav")) == pytest.approx(0.5, rel=0.1)


def test_a_decay_that_cannot_be_reached_says_where_it_came_out():
    found = report("render", "canyon-steps", "--set", "decay=0.05", "-o", "out.wav")
    assert any("decay_seconds came out at" in each for each in found["warnings"])


def test_width_holds_over_dc():
    samples = decaying(0.5, 2, seconds=1.5) + 0.01
    said(save("dc.wav", samples), "--set", "width=0.5")
    heard = scipy.signal.sosfilt(
        scipy.signal.butter(4, 40, "high", fs=RATE, output="sos"), load("out.wav")
    )
    assert side_over_mid(heard) == pytest.approx(0.5, rel=0.03)


@pytest.mark.parametrize("name", ["objects/Conch XY Sweep", "objects/Rusty Steel Sheet"])
def test_width_holds_on_real_irs_that_are_wide_in_some_bands_only(corpus, name):
    assert said(corpus / "library" / f"{name}.wav", "--set", "width=1") == []
    assert side_over_mid(load("out.wav")) == pytest.approx(1, rel=0.1)


def test_a_width_that_is_out_of_reach_says_where_it_came_out():
    samples = decaying() + np.array([[0.01], [-0.01]]) * decaying(seed=1)
    (warning,) = said(save("narrow.wav", samples), "--set", "width=1")
    assert f"width came out at {side_over_mid(load('out.wav')):.2f}" in warning


@pytest.mark.parametrize("flag", [("--set", "width=0.5"), ("--add", "width amount=0")])
def test_sides_in_antiphase_are_named(flag):
    assert "polarity" in refusal("render", save("a.wav", decaying() * [[1], [-1]]), *flag)


def test_size_spaces_a_rhythm_out_and_adds_no_beat():
    samples = np.zeros((1, 2 * RATE))
    for hit in range(7):
        samples[:, hit * 12_000 :][:, :2000] = 0.85**hit * decaying(
            0.04, seconds=2000 / RATE, seed=hit
        )
    level = np.convolve(shaped(samples, size=1.25)[0] ** 2, np.ones(200))
    hits = scipy.signal.find_peaks(level, distance=8000, height=1e-4 * level.max())[0]
    assert np.diff(hits) == pytest.approx([15_000] * 6, abs=200)


@pytest.mark.parametrize("name", ["canyon-steps", "bell-foundry", "moth-wings", "sun-slap"])
def test_predelay_puts_the_first_echo_there(name):
    assert said(name, "--set", "predelay=20") == []
    assert onset_ms(load("out.wav")) == pytest.approx(20, abs=2)


@pytest.mark.parametrize(("name", "control"), [("slammed-door", "length"), ("undertow", "size")])
def test_decay_on_what_has_none_names_the_control_that_would_act(name, control):
    (warning,) = said(name, "--set", "decay=2")
    assert "does nothing" in warning
    assert control in warning


def test_a_tail_that_is_cut_at_the_limit_says_so():
    generator = {"type": "file", "path": save("a.wav", decaying(1, rate=8000), 8000)}
    path = recipe(generator=generator, controls={"decay_seconds": 60, "low_decay_ratio": 4})
    assert any("cut at 120 s" in each for each in said(path))


def test_a_decay_that_needs_too_many_samples_is_refused_before_the_generator_runs(monkeypatch):
    monkeypatch.setattr("irforge.rendering.render.run_stage", None)
    top = {"sample_rate": 192_000, "channels": "ambisonic-3", "controls": {"decay_seconds": 60}}
    assert "million samples" in refusal("render", recipe(generator=HALL, **top))


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (("--set", "seed=2"), "seed"),
        (("--set", "tempo=96"), "tempo_bpm"),
        (("--add", "gain gain_db=-6"), "step 1 (gain)"),
        (("--add", "trim end_seconds=60"), "step 1 (trim)"),
        (("--add", "trim start_seconds=0.1 fade_ms=50"), "chain.1.fade_ms"),
        (("--add", "layer path=sun-slap crossfade_ms=5"), "chain.1.crossfade_ms"),
        (("--add", "fade bypass=true in_ms=50"), "chain.1.in_ms"),
        (("--set", "generator.generated=true"), "generator.generated"),
    ],
)
def test_what_changes_nothing_is_named_once(hall, flags, named):
    (warning,) = said(hall, *flags)
    assert f"{named} changes nothing" in warning.replace("The chain ", "")


def test_a_control_that_changes_nothing_but_the_gain_is_named():
    (warning,) = said(save("cabinet.wav", decaying(0.02)), "--set", "early_db=6")
    assert "early_db changes nothing" in warning


def test_idle_keys_in_a_users_own_file_are_named_too(hall):
    path = recipe(seed=3, generator={"type": "file", "path": hall}, chain=[{"type": "fade"}])
    assert [each.split(" changes")[0] for each in said(path)] == ["seed", "The chain step 1 (fade)"]


@pytest.mark.parametrize(
    "flags",
    [
        ("--set", "seed=2"),
        ("--set", "seed=0", "--set", "channels=stereo", "--set", "generator.decay_seconds=1"),
        ("--set", "tempo=96", "--set", "predelay=1/16"),
        ("--add", "gain gain_db=-6", "--set", "output.normalize=none"),
        ("--add", "gain gain_db=-6", "--add", "distortion"),
        ("--set", "attack=30", "--set", "early_db=-3", "--set", "high_cut=18k"),
    ],
)
def test_what_has_an_effect_or_restates_the_recipe_is_not_named(flags):
    assert said(recipe(generator=HALL), *flags) == []


CABINET = scipy.signal.sosfilt(
    scipy.signal.butter(2, [70, 5000], "band", fs=RATE, output="sos"), impulse(100, 4096)
)


@pytest.mark.parametrize(("frames", "sign"), [(20, -1), (7.4, 1), (-60.5, -1), (900, 1)])
def test_align_makes_two_microphones_add_up_in_full(frames, sign):
    path = save("b.wav", sign * delayed(CABINET, frames)[:, :5000] / 2)
    both = stepped(CABINET, "layer", path=path, align=True)
    assert null_db(both[:, :4096], 2 * CABINET) < -50


def test_invert_flips_the_other():
    path = save("b.wav", CABINET)
    both = stepped(CABINET, "layer", path=path, invert=True, gain_db=db(0.25))
    assert null_db(both, CABINET / 2) < -100


def test_layers_that_cancel_name_align_and_unrelated_ones_do_not():
    save("a.wav", CABINET), save("b.wav", -np.roll(CABINET, 20))
    assert "align = true" in said("a.wav", "--add", "layer path=b.wav")[0]
    save("late.wav", np.roll(CABINET, 23))
    assert "around 1 kHz" in said("a.wav", "--add", "layer path=late.wav")[0]
    assert (
        "leave invert out"
        in said("a.wav", "--add", "layer path=b.wav align=true invert=true gain_db=-1")[0]
    )
    for seed in range(1, 9):
        stepped(decaying(0.3, 2), "layer", path=save("b.wav", decaying(0.3, 2, seed=seed)))


def test_align_says_when_it_had_only_the_onsets_to_go_by():
    own, other = (decaying(0.3, seed=seed) + 0.1 * impulse(0, 21_600) for seed in (0, 1))
    path = save("b.wav", np.pad(other, ((0, 0), (500, 0))))
    with pytest.warns(irforge.IrforgeWarning, match="only the onset"):
        both = stepped(own, "layer", path=path, align=True, match_loudness=False)
    assert null_db(both[:, :21_600], own + other) < -100


def test_a_length_that_a_gate_keeps_it_from_names_the_gate():
    (said,) = report("render", "slammed-door", "--set", "length=0.625")["warnings"]
    assert "chain step 2 (trim) ends the IR first" in said
