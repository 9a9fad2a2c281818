"""`analyze` and `audition` agree on what is an EQ."""

import numpy as np
import pytest
import scipy.signal

import irforge
from support.commands import report
from support.make import decaying, impulse, known_eq, noise, pink, save
from support.measure import RATE

CABINET = scipy.signal.sosfilt(known_eq(), impulse(frames=RATE // 2))
NOTCHES = [0, 30, 36, 42, 80, 200, 24_000], [1, 1, 0.02, 1, 1, 0.3, 0.1]


def late(samples, seconds):
    return np.pad(samples, ((0, 0), (round(seconds * RATE), 0)))


KINDS = {
    "minimum phase": (CABINET, "eq"),
    "leading silence": (late(CABINET, 0.2), "eq"),
    "leading noise": (late(CABINET, 1) + 1e-5 * noise(1, 3 * RATE // 2), "eq"),
    "linear phase": (scipy.signal.firwin2(65_535, *NOTCHES, fs=RATE)[None], "eq"),
    "a cabinet with its room": (CABINET + 0.07 * decaying(0.25, seconds=0.5), "eq"),
    "a booth": (decaying(0.12), "reverb"),
    "a hall behind its dry sound": (impulse(frames=3 * RATE) + 0.01 * decaying(2), "reverb"),
    "a lone slap": (impulse(RATE // 8, RATE // 4), "echoes"),
}


def judged(name):
    character = report("analyze", name)["results"][0]["character"]
    return character, report("audition", name, "bell")["mix"]


@pytest.mark.parametrize(("samples", "character"), KINDS.values(), ids=KINDS)
def test_only_an_eq_is_heard_without_the_dry_sound(samples, character):
    assert judged(save("ir.wav", samples)) == (character, 1 if character == "eq" else 0.3)


def test_a_designed_slap_is_an_echo_as_a_recipe_and_as_a_file():
    assert (
        judged("sun-slap") == judged(irforge.render("sun-slap").write("a.wav")) == ("echoes", 0.3)
    )


def test_a_late_cabinet_is_still_one_after_a_recipe():
    report("render", "file", "--from", save("cab.wav", late(CABINET, 0.2)), "-o", "a.wav")
    assert judged("a.wav") == ("eq", 1)


@pytest.mark.parametrize("samples", [noise(1, RATE), noise(2, 20 * RATE), pink(1, 5)])
def test_steady_noise_is_no_ir(samples):
    with pytest.warns(irforge.IrforgeWarning, match="probably no IR"):
        assert irforge.analyze(irforge.IR(samples / 100, RATE)).character == "noise"


def test_half_a_second_of_it_is_a_gated_reverb():
    assert irforge.analyze(irforge.IR(noise(1, RATE // 2) / 100, RATE)).character == "gated"


def test_a_wave_in_a_designed_decay_is_not_taken_for_noise():
    found = irforge.analyze(irforge.render("heat-haze", overrides={"decay": 0.85}))
    assert found.noise_floor_db is None
    assert all(band.t30_seconds in (None, pytest.approx(0.85, rel=0.1)) for band in found.bands)
