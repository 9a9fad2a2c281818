import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

import irforge
from support.commands import refusal, report, run
from support.make import decaying, delayed, load, noise, room, save, stepped
from support.measure import RATE, db, energy, octave

ROOM = np.pad(decaying(0.5, channels=2), ((0, 0), (1000, 0)))


def compared(first, second, rate=RATE):
    return irforge.compare(irforge.IR(first, RATE), irforge.IR(second, rate))


def test_a_delayed_inverted_quieter_copy_is_reported_as_just_that():
    files = save("a.wav", ROOM), save("b.wav", -(10**-0.3) * delayed(ROOM, 37.4))
    (result,) = report("compare", *files)["results"]
    assert (result["delay_samples"], result["gain_db"]) == pytest.approx((37.4, -6), abs=0.001)
    assert result["inverted"]
    assert result["null_db"] < -60
    assert result["spectrum_rms_db"] < 0.01
    assert (
        "B is 37.4 samples (0.8 ms) later, 6.00 dB quieter, inverted." in run("compare", *files).out
    )


def test_one_sample_is_singular():
    files = save("a.wav", ROOM), save("b.wav", delayed(ROOM, 1))
    assert "B is 1 sample (0.0 ms) later" in run("compare", *files).out


@settings(max_examples=15)
@given(st.floats(-900, 900), st.sampled_from([125, 1000, 16_000]))
def test_any_delay_is_found_even_in_a_narrow_band(delay, hz):
    band = octave(ROOM[:, :12_000] * np.hanning(12_000), hz)
    assert compared(band, delayed(band, delay)).delay_samples == pytest.approx(delay, abs=0.01)


def test_rates_and_layouts_may_differ():
    mono = ROOM[:1]
    doubled = scipy.signal.resample(mono, 2 * mono.shape[1], axis=1) / 2
    result = compared(mono, np.tile(doubled, (2, 1)), 96_000)
    assert (result.delay_samples, result.gain_db) == pytest.approx((0, 0), abs=0.01)
    assert result.null_db < -60


def test_two_takes_of_one_space_are_said_to_differ_only_by_chance():
    first, second = (irforge.render("liquid-hall", overrides={"seed": seed}) for seed in (1, 2))
    result = irforge.compare(first, second)
    assert not (result.related or result.inverted)
    assert abs(result.gain_db) < 0.1
    assert result.sentences[0] == "B differs from A no more than two takes of one space do."


def test_every_figure_past_its_threshold_is_named_with_its_octave():
    first = room()
    table = {"125": [0, 0, -9], "250": [0, 0, 0]}
    second = stepped(first, "relief", times_seconds=[0, 0.06, 0.1], gains_db=table)
    result = compared(first, second)
    assert result.bands[1].c80_db > 4
    said = {each.split(" is ")[0]: each for each in result.sentences}
    assert "higher" in said["B's clarity (C80)"]
    assert all("125 Hz" in said[f"B's {name}"] for name in ("clarity (C80)", "C50"))
    assert "kHz" not in said["B's clarity (C80)"]


def test_the_sentences_name_what_differs_and_where():
    first = irforge.render("lorenz", overrides={"generator.decay_seconds": 1.5}).samples
    longer = stepped(first, "decay", t60_seconds={"250": 1.9, "500": 1.5})
    assert compared(first, longer).sentences[0] == "B rings 0.4 s longer up to 250 Hz."
    darker = stepped(first, "high_shelf_filter", cutoff_frequency_hz=2800, gain_db=-3.3)
    assert compared(first, darker).sentences == ("B is 3 dB darker from 4 kHz up.",)


def test_null_leaves_what_was_added():
    music, extra = noise(2, RATE) / 10, noise(2, RATE, seed=1) / 1000
    files = save("a.wav", music), save("b.wav", 2 * np.pad(music + extra, ((0, 0), (100, 0))))
    result = report("null", *files, "-o", "residual.wav")
    assert (result["null_db"], result["gain_db"]) == pytest.approx((-40, 6.02), abs=0.05)
    assert result["delay_samples"] == pytest.approx(100, abs=0.001)
    assert db(energy(load("residual.wav")) / energy(extra)) == pytest.approx(0, abs=0.01)
    assert report("null", *files, "--no-align")["null_db"] == pytest.approx(db(5), abs=0.1)


def test_a_perfect_null_is_a_number():
    path = save("a.wav", ROOM)
    assert report("null", path, path).items() >= {"null_db": -200, "peak_db": -200}.items()
    assert "silent" in refusal("null", path, save("b.wav", 0 * ROOM))


def test_a_faster_start_is_named_even_when_the_tails_agree():
    tail = decaying(2, seed=1)
    boosted = decaying(2) * (1 + 1.5 * np.exp(-np.arange(tail.size) / (0.15 * RATE)))
    said = " ".join(irforge.compare(irforge.IR(tail, RATE), irforge.IR(boosted, RATE)).sentences)
    assert "falls faster at first (EDT -" in said


@pytest.mark.parametrize(("down", "words"), [(6, "above 4 kHz"), (2, "above 12 kHz")])
def test_treble_that_a_low_rate_has_lost_is_named(down, words):
    copy = down * scipy.signal.resample_poly(ROOM, 1, down, axis=1)
    assert f"B has no treble {words}" in compared(ROOM, copy, RATE // down).sentences[0]
    swapped = irforge.compare(irforge.IR(copy, RATE // down), irforge.IR(ROOM, RATE))
    assert f"A has no treble {words}" in swapped.sentences[0]


def test_a_low_rate_that_loses_nothing_is_not_blamed():
    dark = scipy.signal.sosfilt(scipy.signal.butter(8, 4000, fs=RATE, output="sos"), ROOM)
    for samples, up, down in ((dark, 1, 2), (ROOM, 147, 160)):
        copy = scipy.signal.resample_poly(samples, up, down, axis=1)
        assert "treble" not in " ".join(compared(samples, copy, RATE * up // down).sentences)
