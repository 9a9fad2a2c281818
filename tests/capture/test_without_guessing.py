"""A correction is applied only when the take proves it, and the check on an IR can fail."""

import re
import subprocess

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.capture.stimulus.excitations import playable
from support.commands import need, refusal, report, run
from support.make import load, noise, save
from support.measure import RATE, band_levels, db, energy
from support.takes import (
    PLAIN,
    ROOM,
    best_null_db,
    deconvolved,
    drifted,
    gap,
    murmur,
    noisy,
    real,
    real_rooms,
    speaker_in_room,
    sweep,
    through,
    thump,
    two_way,
)

MARKED = playable("exponential", sample_rate=RATE, seconds=3, tail_seconds=1).samples[0]
CLICK = np.r_[gap(1), 1, gap(1)]


@pytest.mark.thorough
@pytest.mark.parametrize("speaker", [np.positive, two_way])
@pytest.mark.parametrize("band", [(20, 20_000), (400, 5000)])
def test_a_real_room_on_one_clock_is_as_it_is_with_drift_off(corpus, band, speaker):
    played, rooms = sweep(3, *band), real_rooms(corpus)
    assert len(rooms) >= 20
    for path in rooms:
        truth = speaker(real(path)[: 3 * RATE])
        truth = truth / np.sqrt(energy(truth)) / 4
        take = noisy(np.r_[gap(0.3), scipy.signal.fftconvolve(played, truth), gap(1)], -100)
        ((found,), _), ((plain,), _) = (
            deconvolved(played, take, drift=each) for each in ("auto", "off")
        )
        assert np.array_equal(found.samples, plain.samples), path.name
        assert best_null_db(found.samples, truth, low=1.3 * band[0] + 50, high=0.8 * band[1]) < -35


@pytest.mark.parametrize("ppm", [30, -120])
def test_drift_that_is_only_suspected_is_advice_and_its_figure_undoes_it(ppm):
    files = save("played.wav", PLAIN), save("take.wav", drifted(through(PLAIN), ppm))
    (plain,) = report("deconvolve", *files, "-o", "plain.wav")["results"]
    figure = plain["suspected_drift_ppm"]
    assert (plain["drift_ppm"], figure) == (None, pytest.approx(ppm, abs=2))
    assert f"--drift at {figure:.1f}" in plain["advice"]
    (undone,) = report("deconvolve", *files, "--drift", f"{ppm} ppm", "-o", "ir.wav")["results"]
    assert (undone["drift_ppm"], "changed the IR's peak by +" in undone["advice"]) == (ppm, True)
    (worse,) = report("deconvolve", *files, "--drift", -ppm, "-o", "worse.wav")["results"]
    assert "changed the IR's peak by -" in worse["advice"]
    assert best_null_db(load("ir.wav"), ROOM) < -45 < -15 < best_null_db(load("plain.wav"), ROOM)


@pytest.mark.parametrize("given", ["off", -40])
def test_markers_speak_up_against_a_drift_that_was_given(given):
    (found,), _ = deconvolved(MARKED, drifted(through(MARKED), 40), drift=given)
    assert found.measurement.suspected_drift_ppm == pytest.approx(40, abs=0.2)
    assert "The markers measure 40.0 ppm" in found.measurement.advice


@pytest.mark.parametrize("typed", ["fast", "nan", "1e9", "3,5", ""])
def test_a_drift_that_is_no_drift_is_refused(inputs_for_every_command, typed):
    said = refusal("deconvolve", "sweep.wav", "take.wav", "--drift", typed, "-o", "ir.wav")
    assert "--drift takes auto, off, or parts in a million" in said


def test_the_markers_null_as_deep_as_their_noise_lets_them():
    (found,), _ = deconvolved(MARKED, through(MARKED, [0.5], noise_db=-60))
    marker = 0.5 * MARKED[RATE // 4 :][: RATE // 20]
    in_band = 1e-6 * RATE / 4 * 3400 / (RATE / 2)  # For 0.25 s, over about the marker's 3.4 kHz.
    assert found.measurement.held_out_db == pytest.approx(db(in_band / energy(marker)), abs=2)


def test_a_phones_automatic_gain_is_caught_by_the_markers():
    take = through(MARKED)
    level = np.sqrt(scipy.signal.lfilter([1e-4], [1, 1e-4 - 1], take**2))
    (found,), said = deconvolved(MARKED, take / (1 + 20 * level))
    assert found.measurement.verdict == "unreliable"
    assert "of the marker chirps, which it was not made from. Turn off any automatic gain" in said


@pytest.mark.parametrize("gain", [3, 30, 300])
@pytest.mark.parametrize("played", [PLAIN, MARKED], ids=["plain", "marked"])
def test_a_door_ahead_of_the_sweep_is_no_pass(played, gain):
    take = noisy(np.r_[gap(2), scipy.signal.fftconvolve(played, ROOM / 300)], -120)
    door = gain * speaker_in_room(0.4, seed=5, tail=1)
    take[RATE // 2 :][: len(door)] += door / 30
    (found,), said = deconvolved(played, take)
    assert best_null_db(found.samples, ROOM / 300) < -35
    assert "Pass" not in said


@pytest.mark.parametrize("seconds", [1.5, 3.3, 3.7])
def test_a_door_during_or_after_the_sweep_is_not_called_distortion(seconds):
    take, door = through(np.r_[PLAIN, gap(1)]), speaker_in_room(0.3, seed=5, tail=1)
    take[round(seconds * RATE) :][: len(door)] += 30 * door
    (found,), said = deconvolved(PLAIN, take)
    assert found.measurement.verdict != "nonlinear"
    assert "stray sound" in said or best_null_db(found.samples, ROOM) < -35


@pytest.mark.parametrize("noise_db", [-55, -70, -400])
@pytest.mark.parametrize("seconds", [2.2, 2.8, 3.5])
def test_a_sound_that_is_lost_part_way_is_no_dull_room(seconds, noise_db):
    take = scipy.signal.fftconvolve(MARKED, ROOM)
    take[round(seconds * RATE) :] = 0
    (found,), said = deconvolved(MARKED, noisy(take, noise_db))
    assert (found.measurement.verdict, "The sound stopped part-way" in said) == ("unreliable", True)


def test_a_tail_that_outlasts_the_pause_is_not_called_a_rattle(corpus):
    hall = real(corpus / "rooms/r1_reactor_omni_48k.wav")[: 7 * RATE]
    played = playable("exponential", sample_rate=RATE, seconds=5, tail_seconds=1).samples[0]
    take = scipy.signal.fftconvolve(played, hall)[: len(played) + RATE // 2]
    said = deconvolved(played, 0.5 * take / abs(take).max())[1]
    assert ("tail_seconds" in said, "rattle" in said) == (True, False)


@pytest.mark.parametrize("name", ["take.m4a", "take.mp3"])
def test_a_codecs_pre_echo_is_no_predelay(corpus, name):
    need("ffmpeg")
    played = playable("exponential", sample_rate=RATE).samples[0]
    take = scipy.signal.fftconvolve(played, real(corpus / "locations/Bunker 1 Entry Near.wav"))
    recorded = save("take.wav", 0.5 * take / abs(take).max())
    subprocess.run(["ffmpeg", "-v", "error", "-i", recorded, "-b:a", "48k", name], check=True)
    (result,) = report("deconvolve", save("played.wav", played), name, "-o", "ir.wav")["results"]
    assert result["onset_samples"] - result["start_samples"] < 0.01 * RATE


def test_a_door_alone_is_no_ir():
    take = noisy(np.r_[gap(4), speaker_in_room(0.02, tail=1), gap(4)], -100)
    with pytest.raises(irforge.IrforgeError, match="not in this recording"):
        deconvolved(PLAIN, take)


@pytest.mark.parametrize("gain", [0.02, 0.9])
@pytest.mark.parametrize("played", [CLICK, np.tile(CLICK, 3)], ids=["one", "three"])
def test_a_thump_ahead_of_a_click_is_left_out_and_named(played, gain):
    take = through(played)
    take[RATE // 10 :][: len(thump())] += gain * thump()
    (found,), said = deconvolved(played, take)
    assert best_null_db(found.samples, ROOM) < -35
    assert said == "A thump at 0.1 s, ahead of the click, was left out."


def test_a_thump_that_rings_on_is_said_to():
    take = through(CLICK)
    take[round(0.7 * RATE) :][: len(thump())] += 0.5 * thump()
    assert "ahead of the click, rings on into the IR" in deconvolved(CLICK, take)[1]


def test_a_click_in_a_real_room_is_one_sound(corpus):
    for path in real_rooms(corpus):
        room = real(path)[: 3 * RATE]
        said = deconvolved(CLICK, through(CLICK, 0.5 * room / abs(room).max()))[1]
        has_another = path.name == "living_room_1.wav"  # It jumps by 22 dB, 0.56 s in.
        assert bool(re.search("separate sounds|thump", said)) == has_another, path.name


def test_another_sound_beside_one_click_is_named_with_its_time():
    take = through(CLICK)
    take[RATE // 2 :][: RATE // 20] += 0.01 * murmur(0.05, band=(300, 8000))
    assert re.search(
        r"separate sounds, from 0\.(49|5\d), (0\.9[89]|1\.0\d) s", deconvolved(CLICK, take)[1]
    )


def test_one_click_is_not_said_to_explain_its_take():
    files = save("click.wav", CLICK), save("take.wav", through(CLICK))
    said = run("deconvolve", *files, "-o", "ir.wav").out
    assert ("explains" in said, "nothing in the take can check it" in said) == (False, True)


def body(seed=5):
    return np.r_[0.4, 0.02 * noise(1, 1919, seed=seed)[0] * np.exp(-np.arange(1919) / 300)]


def hissing(wet, below_db=50):
    return noisy(wet, db(wet.var()) - below_db)


@pytest.fixture
def guitar(corpus):
    return load(corpus / "dry/guitar_di_jazz_hop.wav")[0]


@pytest.mark.parametrize("part", [slice(None), slice(50_000, 300_000)], ids=["whole", "cut out"])
def test_a_guitars_body_comes_back_short_and_clean(guitar, part):
    wet = hissing(scipy.signal.fftconvolve(guitar, body()))
    (found,), said = deconvolved(guitar[part], wet[part])
    assert found.seconds < 0.1
    assert best_null_db(found.samples, body(), low=20, high=4000) < -40
    assert found.measurement.held_out_db == pytest.approx(-50, abs=4)
    assert (found.measurement.verdict, "still loud" in said) == ("unchecked", False)


@pytest.mark.thorough
def test_two_microphones_on_a_guitar_keep_their_lengths_and_are_lined_up(guitar):
    dry, long = guitar[: 6 * RATE], np.r_[body(6), gap(0.03), 0.2 * body(7)]
    left, right = (
        hissing(scipy.signal.fftconvolve(dry, each)) for each in (body(), np.r_[gap(0.02), long])
    )
    (found,), _ = deconvolved(dry, left, right)
    assert abs(found.samples).argmax(axis=1) == pytest.approx(abs(found.samples[0]).argmax(), abs=2)
    assert best_null_db(found.samples[1], long, low=80, high=4000) < -35
    (alone,), said = deconvolved(dry, np.array([left, 0 * left]))
    assert best_null_db(alone.samples[0], body(), low=80, high=4000) < -35
    assert (alone.samples[1].any(), "Channel 2 of the recording is silent" in said) == (False, True)


@pytest.mark.thorough
def test_a_guitar_gives_a_real_room(guitar, corpus):
    room = real(corpus / "rooms/living_room_1.wav")
    (found,), _ = deconvolved(guitar, hissing(scipy.signal.fftconvolve(guitar, room)))
    assert best_null_db(found.samples, room, low=80, high=3000) < -35


@pytest.mark.thorough
def test_what_a_guitar_does_not_cover_rolls_off_and_a_hissing_dry_take_is_named(guitar, corpus):
    cabinet, hz = real(corpus / "irs/celestion.wav")[:4000], [2000, 3150, 4000, 5000, 8000, 12_500]
    wet = hissing(scipy.signal.fftconvolve(guitar, cabinet / 9))
    wanted = band_levels(cabinet[None] / 9, hz, octaves=1 / 3)
    (found,), _ = deconvolved(guitar, wet)
    levels = band_levels(found.samples, hz, octaves=1 / 3)
    assert levels[:4] == pytest.approx(wanted[:4], abs=0.2)
    assert levels[4:].max() < levels[0] - 20
    (found,), _ = deconvolved(noisy(guitar, -60, seed=7), wet)
    off = abs(band_levels(found.samples, hz, octaves=1 / 3) - wanted) > 1.5
    assert off.any()
    for each in np.array(hz)[off]:
        assert any(low < each < high for low, high in found.measurement.uncovered_hz)


@pytest.mark.thorough
@pytest.mark.parametrize("fault", ["fuzz", "a moved microphone"])
def test_playing_that_the_ir_cannot_foretell_fails_the_check(guitar, fault):
    wet = scipy.signal.fftconvolve(guitar, body())
    if fault == "fuzz":
        wet = np.tanh(wet / wet.std()) / 4
    else:
        wet[6 * RATE :] = scipy.signal.fftconvolve(guitar, body(6))[6 * RATE :]
    (found,), _ = deconvolved(guitar, hissing(wet))
    assert (found.measurement.verdict, found.measurement.held_out_db > -15) == ("unreliable", True)


def test_a_b_format_take_with_a_silent_z_is_one_ir():
    paths = [speaker_in_room(0.2, seed=seed) * gain for seed, gain in enumerate([0.7, 0.5, 0.3, 0])]
    take = [scipy.signal.fftconvolve(PLAIN, path) for path in paths]
    played, flags = save("played.wav", PLAIN), ("--as", "ambisonic-1-fuma", "-o", "ir.wav")
    w, x, y, z = paths
    tracks = [save(f"take_{name}.wav", take["WXYZ".index(name)]) for name in "ZWYX"]
    for recorded in ([save("take.wav", np.array(take))], tracks):
        (result,) = report("deconvolve", played, *recorded, *flags)["results"]
        assert result["layout"] == irforge.read_ir("ir.wav").layout == "ambisonic-1"
        assert best_null_db(load("ir.wav"), np.array([np.sqrt(2) * w, y, z, x])) < -60


def test_five_microphones_are_5_1_and_three_are_not():
    take = np.outer([0.1, 0.2, 0.3, 0.4, 0.5], PLAIN)
    (found,), _ = deconvolved(PLAIN, take, layout="5.1")
    gains = np.sqrt(np.square(found.samples).sum(axis=1))
    assert gains / gains[0] == pytest.approx([1, 2, 3, 0, 4, 5], abs=1e-3)
    with pytest.raises(irforge.IrforgeError, match="each of L R C LFE Ls Rs, and there are 3"):
        deconvolved(PLAIN, take[:3], layout="5.1")
