"""Played files from other programs, and takes that are not tidy."""

import re

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.capture.diagnosis import takes
from irforge.capture.stimulus.excitations import playable
from irforge.capture.trimming import cutting
from support.commands import report
from support.make import load, noise, save
from support.measure import RATE, db, energy
from support.takes import (
    PLAIN,
    ROOM,
    best_null_db,
    deconvolved,
    drifted,
    gap,
    murmur,
    noisy,
    rew_tracks,
    speaker_in_room,
    sweep,
    through,
)


def taps(*pairs):
    ir = gap(max(seconds for seconds, _ in pairs) + 0.01)
    for seconds, gain in pairs:
        ir[round(seconds * RATE)] = gain
    return ir


@pytest.mark.parametrize("trim", [True, False])
@pytest.mark.parametrize(
    ("kind", "wait"), [("exponential", 0.75), ("linear", 1.5), ("mls", 0.7), ("impulse", 0.7)]
)
@pytest.mark.thorough
def test_a_late_echo_that_is_louder_does_not_hide_the_direct_sound(kind, wait, trim):
    ir = taps((0.002, 0.2), (wait, 0.6))
    played = playable(kind, sample_rate=RATE, seconds=10, tail_seconds=2).samples[0]
    (found,), said = deconvolved(played, through(played, ir, -120), trim=trim)
    assert best_null_db(found.samples, ir) < -60
    assert (found.measurement.verdict, found.measurement.harmonics_db, said) == (
        "unchecked",
        {},
        "",
    )


def test_nor_does_it_in_a_dry_and_a_wet_take():
    dry, ir = (
        0.1 * np.r_[noise(1, RATE)[0] * np.hanning(RATE), gap(0.1)],
        taps((0, 0.4), (1.4, 0.6)),
    )
    (found,), _ = deconvolved(dry, np.r_[through(dry, ir, -120), gap(0.2)])
    assert best_null_db(found.samples, ir) < -35


def test_an_echo_just_where_a_harmonic_would_be_is_kept_and_a_longer_sweep_is_named():
    ir = taps((0.002, 0.25), (0.002 + 3 * np.log(2) / np.log(1000), 0.6))
    (found,), said = deconvolved(PLAIN, through(PLAIN, ir))
    assert best_null_db(found.samples, ir) < -50
    longer = np.r_[sweep(int(re.search(r"A sweep of (\d+) s", said)[1])), gap(1)]
    assert deconvolved(longer, through(longer, ir))[1] == ""


@pytest.mark.parametrize("bias", [0, 0.1])
@pytest.mark.parametrize(
    ("drive", "is_last"), [(2, False), (10, False), (100, False), (2, True), (10, True), (25, True)]
)
def test_distortion_is_never_taken_for_the_start(drive, bias, is_last):
    def clipped(samples):
        return np.tanh(drive * (samples + bias / drive)) / drive

    take = clipped(through(PLAIN)) if is_last else through(clipped(PLAIN) - clipped(0.0))
    (found,), _ = deconvolved(PLAIN, take)
    # Heavy clipping after a room leaves some hash just ahead of it. The harmonics are 0.3 s ahead.
    slack = RATE // 10 if is_last and drive > 10 else 60
    assert found.measurement.start_samples == pytest.approx(200 - 240, abs=slack)


def test_a_woofers_harmonics_are_reported_and_not_blamed_on_the_take():
    bass = scipy.signal.sosfilt(scipy.signal.butter(2, 200, fs=RATE, output="sos"), PLAIN)
    hall = speaker_in_room(0.8, tail=0.2)
    (found,), said = deconvolved(PLAIN, through(PLAIN + 0.4 * bass**2 + bass**3, hall))
    assert found.measurement.start_samples > -100
    assert 2 in found.measurement.harmonics_db
    assert "explains" not in said


@pytest.mark.parametrize("level", [1, 0.03])
@pytest.mark.parametrize("layout", ["one speaker", "the other speaker", "both, and one"])
@pytest.mark.thorough
def test_rews_timing_chirps_measure_drift_and_stay_out_of_the_ir(layout, level):
    swept, chirps = rew_tracks(sweep(4.4, 10, 23_000))
    chirps = np.where(abs(chirps) < 1e-4, chirps, level * chirps)  # The dither stays as it is.
    other = speaker_in_room(delay=330, seed=5) if layout == "the other speaker" else ROOM
    played = {
        "one speaker": [swept + chirps],
        "the other speaker": [chirps, swept],
        "both, and one": [swept, swept + chirps],
    }[layout]
    wet = (
        through(swept, noise_db=-95)
        + scipy.signal.fftconvolve(chirps, other)[: len(swept) + len(ROOM) - 1]
    )
    (found,), said = deconvolved(np.array(played), drifted(wet, 17)[RATE // 2 :])
    assert found.measurement.drift_ppm == pytest.approx(17, abs=0.1)
    assert best_null_db(found.samples, ROOM) < -45
    assert (found.measurement.verdict, said) == ("unchecked", "")


def test_repeated_sweeps_are_their_own_markers():
    played = np.tile(PLAIN, 3)
    (found,), _ = deconvolved(played, drifted(through(played), -40))
    assert found.measurement.drift_ppm == pytest.approx(-40, abs=0.1)
    assert best_null_db(found.samples, ROOM) < -45


@pytest.mark.parametrize("method", ["logarithmic", "linear"])
@pytest.mark.parametrize("ppm", [30, -30, 120])
@pytest.mark.thorough
def test_drift_with_no_markers_is_suspected_from_a_clean_direct_sound(method, ppm):
    played = np.r_[sweep(6, method=method), gap(1)]
    take = drifted(through(played), ppm)
    plain = deconvolved(played, take)[0][0].measurement
    assert (plain.drift_ppm, plain.suspected_drift_ppm) == (None, pytest.approx(ppm, abs=2))
    (found,), _ = deconvolved(played, take, drift=plain.suspected_drift_ppm)
    assert best_null_db(found.samples, ROOM, low=200) < -28


@pytest.mark.parametrize("hz", [300, 1500, 2500, 4000])
@pytest.mark.parametrize("order", [1, 2])
def test_a_crossover_is_not_taken_for_drift(hz, order):
    poles = np.poly(scipy.signal.butter(order, hz, fs=RATE, output="zpk")[1])
    (found,), said = deconvolved(PLAIN, scipy.signal.lfilter(poles[::-1], poles, through(PLAIN)))
    assert (found.measurement.drift_ppm, found.measurement.suspected_drift_ppm) == (None, None)
    assert not said
    assert "drift could not be measured" in found.measurement.advice


@pytest.mark.thorough
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize(
    "one", [PLAIN, playable("exponential", sample_rate=RATE, seconds=2, tail_seconds=1).samples[0]]
)
def test_a_file_that_sweeps_each_speaker_in_turn(one, first):
    paths = [speaker_in_room(0.3, delay, seed=delay) for delay in (200, 215, 2210, 2040)]
    paths = np.array([np.pad(each, (0, RATE - len(each))) for each in paths]) * [
        [1],
        [1],
        [0.05],
        [0.05],
    ]
    played = np.kron(np.roll(np.eye(2), first, axis=0), one)
    take = np.array(
        [through(played[0], paths[n]) + through(played[1], paths[2 + n]) for n in (0, 1)]
    )
    (both,), said = deconvolved(played, take, true_stereo=True)
    assert max(best_null_db(both.samples, paths), best_null_db(both.samples[2:], paths[2:])) < -40
    left, right = deconvolved(played, np.tile(take, 2), average=True)[0]
    assert (left.measurement.latency_samples, right.measurement.latency_samples) == pytest.approx(
        (200, 2040), abs=1
    )
    assert said == ""
    with pytest.raises(irforge.IrforgeError, match="one of them is not in this recording"):
        deconvolved(played, through(played[0]))


@pytest.mark.parametrize("method", ["logarithmic", "linear"])
def test_an_inverse_filter_stands_in_for_its_sweep(method):
    forward = 4 * sweep(3, method=method)
    tilt = 1000 ** -np.linspace(0, 1, len(forward)) if method == "logarithmic" else 1
    inverse, take = forward[::-1] * tilt, through(np.r_[forward, gap(0.3)]) / 2
    (found,), said = deconvolved(inverse / 3, take)
    assert best_null_db(found.samples, ROOM / 2, low=200) < -30
    assert "inverse filter" in said
    (beside,), said = deconvolved([forward, inverse], take)
    assert (best_null_db(beside.samples, ROOM / 2, low=200) < -60, said) == (True, "")


def test_a_sweep_that_really_falls_is_used_as_it_is():
    played = np.r_[sweep(3)[::-1], gap(1)]
    (found,), said = deconvolved(played, through(played))
    assert best_null_db(found.samples, ROOM) < -50
    assert "inverse" not in said


@pytest.mark.parametrize(
    ("recorded", "words"),
    [
        (sweep(2.5), r"an exponential one that rises .* in 2\.[45]\d s"),
        (sweep(3, 20, 22_000), r"an exponential one that rises .* in 2\.9\d s"),
        (sweep(20), r"an exponential one that rises .* in (19|20)\.\d\d s"),
        (sweep(3, method="linear"), r"a linear one that rises .* in (2\.9|3\.0)\d s"),
    ],
)
def test_another_sweep_than_the_one_recorded_is_described(recorded, words):
    try:
        irs, said = deconvolved(PLAIN, through(np.r_[recorded, gap(1)]))
    except irforge.IrforgeError as error:
        irs, said = [], str(error)
    assert re.search(f"seems to hold another sweep: {words}", said)
    assert {ir.measurement.verdict for ir in irs} <= {"unreliable"}


def test_a_take_that_ends_with_the_sweep_ends_at_the_noise():
    played = sweep(10, 50, 5000)
    (found,), _ = deconvolved(played, through(played, noise_db=-60)[: len(played)])
    assert 0.2 < found.seconds < 0.8
    assert best_null_db(found.samples, ROOM, low=80, high=4000) < -35


def test_a_take_that_stops_before_the_top_says_where():
    (found,), said = deconvolved(PLAIN, through(PLAIN)[: round(2.6 * RATE)])
    assert re.search(r"stops before the sweep does, at (7\.\d|8(\.[0-3])?) kHz", said)
    assert found.measurement.verdict == "unreliable"


@pytest.mark.parametrize("at", [0.2, 6.5, 9])
@pytest.mark.parametrize("seconds", [0.02, 1])
def test_a_cough_before_the_sweep_or_after_the_tail_is_left_out(at, seconds):
    take = noisy(np.r_[gap(2), through(PLAIN), gap(4)], -85)
    take[round(at * RATE) :][: round(seconds * RATE)] += 0.03 * murmur(seconds)
    (found,), said = deconvolved(PLAIN, take)
    assert (found.seconds < 1.2, said) == (True, "")
    assert best_null_db(found.samples, ROOM) < -50


def test_a_cough_during_the_sweep_is_named_with_its_time():
    take = through(PLAIN)
    take[round(1.5 * RATE) :][: RATE // 5] += 0.03 * murmur(0.2)
    (found,), said = deconvolved(PLAIN, take)
    assert re.search(r"at (about )?1\.[567] s", said)
    assert found.measurement.verdict == "unreliable"


def test_two_mono_takes_are_averaged_when_asked():
    takes = [through(PLAIN, noise_db=-60, seed=seed) for seed in (1, 2)]
    ((one,), _), ((mean,), _) = (
        deconvolved(PLAIN, *some, average=True, trim=False) for some in (takes[:1], takes)
    )
    gain = best_null_db(one.samples, ROOM) - best_null_db(mean.samples, ROOM)
    assert (mean.channels, gain) == (1, pytest.approx(3, abs=0.5))


def test_a_much_quieter_pass_is_kept_and_named():
    take = np.r_[through(PLAIN), through(PLAIN, ROOM / 30)]
    (_, quiet), said = deconvolved(PLAIN, take)
    assert best_null_db(quiet.samples, ROOM / 30) < -35
    assert "Pass 2 is 30 dB quieter" in said


def test_each_microphone_has_its_own_report_and_its_inputs_number():
    take = np.array([np.roll(PLAIN, delay) for delay in (100, 0, 900, 0, 1500)])
    take = noisy(take * [[1], [0], [0.01], [0], [1]], -90) * [[1], [0], [1], [1], [1]]
    take[4] += 0.3 * take[4] ** 2
    found = report("deconvolve", save("played.wav", PLAIN), save("take.wav", take), "-o", "mic.wav")
    near, faint, driven = results = found["results"]
    assert [(each["file"], each["channel"], each["latency_samples"]) for each in results] == [
        ("mic-1.wav", 1, 100),
        ("mic-3.wav", 3, 900),
        ("mic-5.wav", 5, 1500),
    ]
    assert faint["headroom_db"] - near["headroom_db"] == pytest.approx(40, abs=1)
    assert (near["verdict"], driven["verdict"]) == ("unchecked", "nonlinear")
    assert abs(load("mic-5.wav")).argmax() - abs(load("mic-1.wav")).argmax() == 1400
    assert "Channel 2 of the recording is silent" in found["warnings"][0]
    assert "Channel 4 of the recording holds only noise" in found["warnings"][1]


@pytest.mark.parametrize("noise_db", [-40, -70])
def test_the_explained_share_is_all_but_the_noise(noise_db):
    played = sweep(3, 10, 23_000)
    (found,), _ = deconvolved(played, np.r_[through(played, noise_db=noise_db)])
    band = scipy.signal.butter(8, [50, 16_000], "band", fs=RATE, output="sos")
    heard = scipy.signal.sosfilt(band, through(played, noise_db=-200))
    wanted = noise_db + db((len(played) + found.frames) * 16 / 24 / energy(heard))
    for share in (found.measurement.explained_share, found.measurement.explainable_share):
        assert db(1 - share) == pytest.approx(wanted, abs=1)


@pytest.mark.parametrize("end", ["first", "last"])
def test_the_check_notices_a_trim_that_went_wrong(monkeypatch, end):
    ir, of = taps((0.01, 0.3), (0.1, 0.6), (0.5, 0.3)), cutting.Cut.of

    def spoilt(cut, samples, place=0):
        kept = of(cut, samples, place)
        kept[:, slice(0, 2000) if end == "first" else slice(10_000, None)] = 0
        return kept

    monkeypatch.setattr(takes.Cut, "of", spoilt)
    (found,), said = deconvolved(PLAIN, through(PLAIN, ir))
    assert found.measurement.explained_share == pytest.approx(5 / 6, abs=0.02)
    assert found.measurement.verdict == "unreliable"
    assert re.search(r"explains only 8[234]% of the take, where its noise allows 100%", said)


def test_a_length_that_was_asked_for_is_no_fault():
    (found,), said = deconvolved(PLAIN, through(PLAIN), length_seconds=0.05)
    assert (found.measurement.verdict, said) == ("unchecked", "")
    assert "length_seconds leaves out" in found.measurement.advice


@pytest.mark.parametrize("name", ["rooms/stairwell_ortf.wav", "irs/emt_140_bright_1.wav"])
def test_saturation_after_a_reverb_is_not_taken_for_a_swell(corpus, name):
    played = np.r_[sweep(10), gap(1)]
    wet = through(played, np.r_[gap(0.005), load(corpus / name)[0, : 2 * RATE]])
    (found,), said = deconvolved(played, np.tanh(2 * wet / abs(wet).max()) / 2)
    assert found.measurement.start_samples > -RATE // 4  # The harmonics are from 1 s ahead.
    assert "peaks" not in said
