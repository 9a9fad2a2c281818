import numpy as np
import pytest
import scipy.signal
import soundfile
import soxr

import irforge
from irforge.capture.stimulus.excitations import playable
from support.commands import refusal, report
from support.make import decaying, impulse, known_eq, load, noise, save
from support.measure import (
    RATE,
    band_levels,
    band_null_db,
    correlation,
    db,
    energy,
    null_db,
    response,
    response_db,
    through,
)

ROOM = np.pad(decaying(0.4, seconds=0.8) / 5 + impulse(frames=38_400), ((0, 0), (300, 0)))


def own(kind="exponential", seconds=2, tail=1, **options):
    return playable(kind, sample_rate=RATE, seconds=seconds, tail_seconds=tail, **options).samples


def foreign(seconds=2, low=20, high=20_000):
    time = np.arange(round(seconds * RATE)) / RATE
    sweep = scipy.signal.chirp(time, low, seconds, high, "logarithmic", phi=-90)
    return 0.5 * sweep[None] * scipy.signal.windows.tukey(len(time), 0.02)


def deconvolved(played, *recorded, flags=(), rate=RATE, subtype="FLOAT"):
    takes = [save(f"take{n}.wav", each, rate, subtype) for n, each in enumerate(recorded)]
    found = report(
        "deconvolve", save("played.wav", played, RATE, subtype), *takes, "-o", "ir.wav", *flags
    )
    return (
        [load(each["file"]) for each in found["results"]],
        found["results"],
        " ".join(found["warnings"]),
    )


def room(corpus, name):
    samples, rate = soundfile.read(corpus / "rooms" / name, always_2d=True)
    samples = soxr.resample(np.pad(samples[:, 0], (200, 0)), rate, RATE, "VHQ")[None]
    return samples / np.sqrt(energy(samples))


def aligned_null_db(got, wanted):
    delay = irforge.compare(irforge.IR(wanted, RATE), irforge.IR(got, RATE)).delay_samples
    size = 2 * max(got.shape[1], wanted.shape[1])
    turn = np.exp(2j * np.pi * np.fft.rfftfreq(size) * delay)
    return band_null_db(np.fft.irfft(np.fft.rfft(got, size) * turn), wanted)


@pytest.mark.parametrize(
    ("folder", "take", "latencies", "slack"),
    [
        ("impulcifer", "room-FC-left.wav", [120_495], 2),
        ("impulcifer", "room-FL,FR-left.wav", [120_303, 511_579], 2),
        ("ps1", "hall_sweep.wav", [1], 2),
        ("sid", "lp-283-15.wav", [-4887], 2),
        ("linear", "mic_outside_cont.wav", [8620], 300),
    ],
)
@pytest.mark.thorough
def test_other_peoples_sweeps_give_their_known_latencies(corpus, folder, take, latencies, slack):
    files = (corpus / "sweeps" / folder / name for name in ("sweep.wav", take))
    results = report("deconvolve", *files, "-o", "ir.wav")["results"]
    assert [each["latency_samples"] for each in results] == pytest.approx(latencies, abs=slack)
    assert {each["method"] for each in results} == {"sweep"}
    assert results[-1]["file"] == ("ir.wav" if len(latencies) == 1 else "ir-2.wav")


def test_the_console_hall_matches_its_authors_ir(corpus):
    folder = corpus / "sweeps" / "ps1"
    (ours,) = irforge.deconvolve(folder / "sweep.wav", folder / "hall_sweep.wav")
    theirs = load(folder / "hall_sweep_deconvolved.flac")
    lag = scipy.signal.correlate(ours.samples[0], theirs[0]).argmax() - theirs.shape[1] + 1
    moved = np.roll(np.pad(ours.samples, ((0, 0), (0, theirs.shape[1]))), -lag, axis=1)
    assert correlation(moved[:, : theirs.shape[1]], theirs) > 0.999


@pytest.mark.parametrize("kind", ["exponential", "linear", "mls", "impulse"])
def test_each_kind_of_test_signal_gives_the_ir_at_true_gain(kind):
    report("sweep", "--kind", kind, "--seconds", 2, "--tail", 1.5, "-o", "sweep.wav")
    played = load("sweep.wav")
    assert db(abs(played).max() ** 2) == pytest.approx(-12, abs=0.01)
    (ir,), (result,), warnings = deconvolved(
        played, through(played, ROOM) + 0.3, flags=["--no-trim"]
    )
    assert band_null_db(ir, ROOM) < -90
    assert (result["latency_samples"], warnings) == (300, "")
    assert result["drift_ppm"] == pytest.approx(0, abs=0.01)


@pytest.mark.parametrize("ppm", [-100, 100])
@pytest.mark.thorough
def test_a_late_noisy_drifting_take_at_another_rate(corpus, ppm):
    played, truth = own(seconds=10, tail=4), room(corpus, "stairwell_ortf.wav")
    wet = np.pad(through(played, truth), ((0, 0), (3 * RATE, 0)))
    wet += noise(1, wet.shape[1]) * 1e-3 * wet[:, 4 * RATE : 14 * RATE].std()
    take = soxr.resample(wet[0], RATE, 44_100 * (1 + ppm / 1e6), "VHQ")
    (ir,), (result,), _ = deconvolved(played, take, rate=44_100)
    assert result["drift_ppm"] == pytest.approx(ppm, abs=1)
    assert aligned_null_db(ir, truth) < -45


@pytest.mark.thorough
def test_harmonics_stay_out_of_a_room_or_a_longer_sweep_is_advised(corpus):
    played = own(seconds=10, tail=4)
    # Oversampled, as an analogue clipper does not alias.
    clipped = soxr.resample(np.tanh(4 * soxr.resample(played[0], 1, 8, "VHQ")) / 4, 8, 1, "VHQ")[
        None
    ]
    stairwell, reactor = (
        room(corpus, name) for name in ("stairwell_ortf.wav", "r1_reactor_omni_48k.wav")
    )
    (ir,), (result,), warnings = deconvolved(
        played, through(clipped, stairwell), flags=["--no-trim"]
    )
    phase = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    gain = 2 * np.mean(np.tanh(4 * 10**-0.6 * np.sin(phase)) * np.sin(phase)) / (4 * 10**-0.6)
    assert band_null_db(ir, gain * stairwell) < -50
    assert result["verdict"] == "nonlinear"
    assert "longer sweep" not in warnings
    assert "longer sweep" in deconvolved(played, through(clipped, reactor))[2]


def test_a_snare_is_enough(corpus):
    snare = load(corpus / "dry" / "snare-01.wav")[:1]
    guitar = load(corpus / "dry" / "guitar_di_jazz_hop.wav")[:, : 3 * RATE]
    truth = room(corpus, "stairwell_ortf.wav")
    wet = through(snare, truth)
    (ir,), (result,), _ = deconvolved(snare, wet, flags=["--no-trim"])
    assert result["method"] == "material"
    assert band_null_db(through(guitar, ir), through(guitar, truth), low=0, high=24_000) < -60

    def hiss(like):
        return like + np.random.default_rng(0).uniform(-0.02, 0.02, like.shape)

    for pair in ((hiss(snare), wet), (snare, hiss(wet))):
        for flags in ([], ["--no-trim"]):
            (ir,), _, warnings = deconvolved(*pair, flags=flags)
            fifths = [energy(part) for part in np.array_split(ir[0], 5)]
            assert fifths[-1] < 0.1 * fifths[0]
            assert correlation(ir[0, :4000], truth[0, :4000]) > 0.5 or not flags
    assert "did not cover" in warnings


def test_sixteen_impulses_gain_twelve_decibels():
    def quality(count):
        played = own("impulse", seconds=count, tail=1)
        wet = through(played, ROOM)
        return deconvolved(played, wet + 1e-4 * noise(1, wet.shape[1]))[1][0]["peak_to_noise_db"]

    assert quality(16) - quality(1) == pytest.approx(12, abs=0.7)


def test_passes_with_different_latencies_are_kept_apart_or_aligned_and_averaged():
    played = foreign()
    take = np.concatenate(
        [np.pad(through(played, ROOM), ((0, 0), (late, RATE))) for late in (480, 517)], axis=1
    )
    assert len(deconvolved(played, take)[0]) == 2
    (ir,), (result,), _ = deconvolved(played, take, flags=["--average", "--no-trim"])
    assert band_null_db(ir, np.pad(ROOM, ((0, 0), (480, 0)))) < -70
    assert result["agreement_db"] < -60


def test_true_stereo_keeps_the_timing_between_inputs_played_back_to_back():
    played = own()
    paths = np.concatenate(
        [np.pad(decaying(0.2, seed=n), ((0, 0), (100 + 40 * n, 200 - 40 * n))) for n in range(4)]
    )
    take = through(np.kron(np.eye(2), played), paths)
    (ir,), _, _ = deconvolved(played, take, flags=["--true-stereo", "--no-trim"])
    assert band_null_db(ir, paths) < -80
    assert "needs two stereo passes" in refusal(
        "deconvolve", "played.wav", "played.wav", "--true-stereo", "-o", "x.wav"
    )


def test_microphones_become_stereo_or_one_ir_each():
    played = foreign()
    near, far = (
        through(played, ROOM),
        through(played, 0.5 * np.pad(ROOM, ((0, 0), (50, 0))))[:, :-50],
    )
    (together,), _, _ = deconvolved(played, np.concatenate([near, far]))
    left, right = abs(together).argmax(axis=1)
    assert (left / 48, right - left) == (pytest.approx(5, abs=1), 50)
    (in_turn,), _, _ = deconvolved(played, near, np.pad(far, ((0, 0), (RATE, 0))))
    assert null_db(in_turn[1], 0.5 * in_turn[0]) < -50
    assert [len(ir) for ir in deconvolved(played, np.concatenate([near, far, near, far]))[0]] == [
        1
    ] * 4


def test_compensation_takes_a_speaker_out():
    band = scipy.signal.butter(2, [90, 14_000], "band", fs=RATE, output="sos")
    speaker = scipy.signal.sosfilt(np.concatenate([band, known_eq()[1:]]), impulse(20, 8192))
    played = own()
    take = through(through(played, speaker), ROOM)
    flags = "--compensate", save("speaker.wav", speaker)
    (ir,), (result,), _ = deconvolved(played, take + 1e-5 * noise(1, take.shape[1]), flags=flags)
    thirds = 100 * 2 ** (np.arange(21) / 3)
    assert band_levels(ir, thirds, octaves=1 / 3) == pytest.approx(
        band_levels(ROOM, thirds, octaves=1 / 3), abs=0.2
    )
    assert result["latency_samples"] == 300


def test_a_loopback_takes_out_the_interface():
    interface = scipy.signal.sosfilt(known_eq()[1:], impulse(700, 2000))
    played = own()
    cable = through(played, interface)
    take = np.concatenate([through(cable, ROOM)[:, : cable.shape[1]], cable])
    (ir,), (result,), _ = deconvolved(played, take, flags=["--loopback", 2, "--no-trim"])
    assert result["latency_samples"] == 300
    assert band_null_db(ir, ROOM) < -60


@pytest.mark.parametrize("subtype", ["PCM_16", "FLOAT"])
def test_a_faded_sweep_against_itself_is_flat_after_trimming(subtype):
    (ir,), _, _ = deconvolved(foreign(), foreign(), subtype=subtype)
    assert response_db(ir[0], np.geomspace(40, 16_000, 200)) == pytest.approx(0, abs=0.1)


@pytest.mark.parametrize("played", [foreign(5), own(seconds=5)])
def test_a_10_hz_high_pass_comes_back_in_magnitude_and_phase(played):
    b, a = scipy.signal.butter(2, 10, "highpass", fs=RATE)
    take = scipy.signal.lfilter(b, a, np.pad(played, ((0, 0), (0, 2 * RATE))))
    (ir,), (result,), _ = deconvolved(played, take, subtype="PCM_24")
    hz = np.geomspace(20, 16_000, 50)
    wanted = scipy.signal.freqz(b, a, hz, fs=RATE)[1] * np.exp(
        2j * np.pi * hz * result["start_samples"] / RATE
    )
    assert abs(response(ir[0], hz) / wanted - 1).max() < 0.01


def test_a_sweep_under_the_noise_is_found_and_called_noisy():
    played = own(seconds=10)
    take = np.pad(played, ((0, 0), (12_345, 0))) / 30
    take += 10 * take[:, RATE : 10 * RATE].std() * noise(1, take.shape[1])
    _, (result,), _ = deconvolved(played, take)
    assert (result["latency_samples"], result["verdict"]) == (12_345, "noisy")


def test_a_tail_longer_than_the_take_is_whole_or_said_to_be_cut():
    hall = decaying(3)
    played = own(seconds=1, tail=4)
    (ir,), _, warnings = deconvolved(played, through(played, hall), flags=["--no-trim"])
    assert band_null_db(ir, hall) < -70
    assert "still sounding" not in warnings
    played = own(seconds=1, tail=0.5)
    assert "still sounding" in deconvolved(played, through(played, hall)[:, : played.shape[1]])[2]


def test_a_spoilt_take_says_what_to_change():
    played = own()
    wet = through(played, ROOM)
    assert "Lower the input gain" in deconvolved(played, np.clip(4 * wet, -1, 1))[2]
    gap = wet.copy()
    gap[:, 100_000:100_256] = 0
    assert "dropout at 2.08 s" in deconvolved(played, gap)[2]
    assert (
        "Samples were lost"
        in deconvolved(played, np.delete(wet, np.s_[140_000:140_064], axis=1))[2]
    )


def test_the_wrong_files_are_an_error_not_an_ir(corpus):
    played = save("played.wav", own())
    wet = save("wet.wav", through(own(), ROOM))
    assert "seem swapped" in refusal("deconvolve", wet, played, "-o", "ir.wav")
    assert "is silent" in refusal(
        "deconvolve", played, save("zeros.wav", np.zeros((1, RATE))), "-o", "ir.wav"
    )
    for other in (save("hiss.wav", noise(1, 5 * RATE) / 100), *sorted((corpus / "dry").iterdir())):
        assert "not in this recording" in refusal("deconvolve", played, other, "-o", "ir.wav"), (
            other
        )
    snare = corpus / "dry" / "snare-01.wav"
    wet = save("wet.wav", through(load(snare)[:1], ROOM), 44_100)
    assert "first" in refusal("deconvolve", wet, snare, "-o", "ir.wav")
