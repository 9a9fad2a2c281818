"""A room from speech: the estimate, the recipe, and takes as they really come."""

import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import scipy.signal
import soxr

import irforge
from irforge.core import notices
from irforge.decay.character import Judge
from irforge.matching.takes import hear_if_speech
from irforge.speech.network import WEIGHTS_FILE, load_weights
from irforge.speech.part import Part
from support.commands import refusal, report, run, usually
from support.factory import factory_ir
from support.make import decaying, load, noise, save
from support.measure import RATE, band_levels, middle_t30, side_over_mid
from support.speech import babble, middle_c50, plain_room, spoken, take_in

OCTAVES = (250, 500, 1000, 2000, 4000)
MUSIC = ("DERIVED_music_vibe_ace_6s.mp3", "trumpet_loop.ogg", "guitar_di_jazz_hop.wav", "piano.wav")
NOTES = ("loop_breakbeat.flac", "flute-A4.wav", "violin-B3.wav")


@pytest.fixture
def voice(corpus):
    return spoken(corpus, 0)[:, : 15 * RATE]


def matched(samples, *flags, rate=RATE):
    return report("match", save("take.wav", samples, rate), "-o", "room.toml", *flags)


def heard(samples, **part):
    """The estimate and the warnings, without the time that a recipe takes."""
    with notices.listening(said := notices.Collector()):
        take = samples if isinstance(samples, str) else irforge.Audio(samples, RATE)
        return hear_if_speech(take, Part(**part), insists=False).estimate, " ".join(said.warnings)


def test_speech_becomes_a_recipe_with_its_rooms_decay_and_clarity(voice):
    room = plain_room(0.6)
    found = matched(take_in(room, voice))
    estimate, rendered = found["estimate"], report("render", "room.toml", "-o", "room.wav")
    assert (found["warnings"], rendered["warnings"], found["channels"]) == ([], [], [1])
    assert estimate["t30_range_seconds"][0] < 0.6 < estimate["t30_range_seconds"][1] < 0.85
    assert estimate["c50_range_db"][0] < middle_c50(room) < estimate["c50_range_db"][1]
    assert estimate["direct_share_range"][0] < 0.4 < estimate["direct_share_range"][1]
    assert [band["hz"] for band in estimate["bands"]] == [125, *OCTAVES]
    assert estimate["snr_db"] == pytest.approx(30, abs=6)

    ir = load("room.wav")
    assert middle_t30(ir) == pytest.approx(estimate["mid_t30_seconds"], rel=0.06)
    assert middle_c50(ir) == pytest.approx(estimate["c50_db"], abs=1)
    assert (len(ir), abs(ir).argmax() < RATE / 1000) == (1, True)
    assert np.ptp(band_levels(ir, OCTAVES)) < 1.5
    assert report("audition", "room.toml", "take.wav")["mix"] == 1
    assert "an estimate" in Path("room.toml").read_text(encoding="utf-8")


def test_python_and_the_terminal_say_the_same_and_that_it_is_an_estimate():
    take = save("take.wav", take_in(plain_room(), babble()))
    found = irforge.match(irforge.read_audio(take), speech=True)
    printed = run("match", take, "-o", "room.toml", "--html", "room.html").out
    assert "is an estimate, from 8 s of speech" in printed
    assert "{:.2f} to {:.2f}".format(*found.estimate.t30_range_seconds) in printed
    assert (irforge.render("room.toml").samples == found.ir.samples).all()
    assert Path("room.html").exists()


@pytest.mark.thorough
def test_real_rooms_are_read_within_the_stated_errors(corpus):
    errors, in_range = [], []
    for number, path in enumerate(sorted((corpus / "locations").iterdir())):
        room = irforge.read_audio(path)
        ir = soxr.resample(room.samples[0], room.sample_rate, RATE)[None]
        if (truth := irforge.analyze(irforge.IR(ir, RATE)).mid_t30_seconds) < 1.3:
            for speaker in (number % 2, 2 + number % 2):
                estimate, _ = heard(take_in(ir, spoken(corpus, speaker)[:, : 15 * RATE]))
                low, high = estimate.t30_range_seconds
                errors.append(abs(estimate.mid_t30_seconds / truth - 1))
                in_range.append(low < truth < high)
    assert len(errors) > 25
    assert np.median(errors) < 0.1
    assert np.percentile(errors, 90) < 0.3
    assert np.mean(in_range) > 0.8


def test_a_dry_line_gets_the_tone_of_a_take_through_a_microphone(corpus, voice):
    microphone = scipy.signal.butter(1, [500, 2500], "band", fs=RATE)
    take = take_in(scipy.signal.lfilter(*microphone, plain_room()), voice)
    dry = spoken(corpus, 0)[:, 20 * RATE : 30 * RATE]
    Path("adr").mkdir()
    save("adr/1.wav", dry[:, : 3 * RATE]), save("adr/2.wav", dry[:, 3 * RATE :])
    assert matched(take, "--dry", "adr")["warnings"] == []
    report("audition", "room.toml", save("adr.wav", dry), "-o", "fitted.wav")
    before, after = (
        band_levels(each, OCTAVES) - band_levels(take, OCTAVES)
        for each in (dry, load("fitted.wav"))
    )
    assert abs(before - before.mean()).max() > 3
    assert abs(after - after.mean()).max() < 1.5


@pytest.mark.thorough
def test_rumble_in_the_take_and_a_room_in_the_dry_line_are_named(voice):
    take = take_in(plain_room(), voice)
    rumble = scipy.signal.sosfilt(
        scipy.signal.butter(8, 170, fs=RATE, output="sos"), noise(*take.shape)
    )
    said = matched(take + 0.03 * rumble / rumble.std(), "--dry", save("adr.wav", take))["warnings"]
    assert "wrong way round" in said[0]
    assert "Noise hides the take's voice at 125 Hz" in said[1]


def test_a_start_with_no_tail_is_said_to_fall_short():
    said = matched(take_in(plain_room(), babble(6)), "--recipe", "landline")["warnings"]
    assert "falls outside the estimate's ranges. Try it with no recipe" in said[-1]


def test_the_tone_stays_within_its_bounds_and_says_so():
    muffled = scipy.signal.sosfilt(
        scipy.signal.butter(4, 1200, fs=RATE, output="sos"), babble(8, 1)
    )
    found = matched(take_in(plain_room(), babble()), "--dry", save("adr.wav", muffled))
    assert "4 kHz, the two differ by more than" in " ".join(found["warnings"])
    curve = irforge.render("room.toml").recipe.tables["chain"][-1]["curve"]
    assert max(gain for _, gain in curve) <= 12


@pytest.mark.parametrize("width", usually([0.4], of=[0, 0.4, 1]))
def test_a_stereo_take_gives_its_width_however_it_is_panned(voice, width):
    left, right = plain_room(channels=2)
    room = np.array([left + right + sign * width * (left - right) for sign in (1, -1)])
    take = take_in(room, voice, noise_db=50)
    assert matched(take * [[1], [0.5]] if width else take[[0, 0]])["channels"] == [1, 2]
    ir = irforge.render("room.toml").samples
    assert side_over_mid(ir[[0, -1]]) == pytest.approx(side_over_mid(room), abs=0.08)


def test_rate_level_hum_an_offset_and_long_silences_leave_the_estimate_alone(voice):
    take = take_in(plain_room(), voice)
    time = np.arange(take.shape[1]) / RATE
    hum = sum(0.01 / n * np.sin(2 * np.pi * 50 * n * time) for n in (1, 2, 3, 5))
    first, second = np.array_split(take, 2, axis=1)
    paused = np.hstack([np.zeros((1, 9 * RATE)), first, np.zeros((1, 20 * RATE)), second])
    clean, _ = heard(take)
    rates = (save(f"{hz}.wav", soxr.resample(take[0], RATE, hz), hz) for hz in (11_025, 88_200))
    for odd in (take / 1000, take + hum, take + 0.1, paused, *rates):
        estimate, said = heard(odd)
        assert said == ""
        assert estimate.mid_t30_seconds == pytest.approx(clean.mid_t30_seconds, rel=0.1)


def test_words_that_an_edit_cuts_off_do_not_pass_for_a_dead_room(voice):
    lines = np.array_split(take_in(plain_room(0.8), voice, noise_db=90), 4, axis=1)
    edited = np.hstack([np.pad(line, ((0, 0), (0, 3 * RATE))) for line in lines])
    estimate, _ = heard(edited + 1e-3 * noise(*edited.shape))
    assert estimate.mid_t30_seconds == pytest.approx(0.8, rel=0.2)


def test_a_polywavs_channel_and_a_part_can_be_chosen(voice):
    short, long = (take_in(plain_room(t60), voice) for t60 in (0.35, 0.9))
    timecode = 0.3 * np.sign(np.sin(2 * np.pi * 1200 * np.arange(short.size) / RATE))[None]
    polywav = save("poly.wav", np.vstack([timecode, 0 * short, short, long]))
    estimate, said = heard(polywav)
    assert (estimate.mid_t30_seconds < 0.5, "number 3 was used" in said) == (True, True)
    found = report("match", polywav, "--channel", 4, "-o", "room.toml")
    assert (found["channels"], found["warnings"]) == ([4], [])
    assert found["estimate"]["mid_t30_seconds"] == pytest.approx(0.9, rel=0.2)

    scenes = np.hstack([short, long])
    assert "decay changes in this take, somewhere around 15 s" in heard(scenes)[1]
    assert heard(scenes, duration_seconds=15) == heard(short)
    assert heard(scenes, start_seconds=15) == heard(long)


def test_the_boom_is_chosen_over_a_lavalier(voice):
    boom, lavalier = (take_in(plain_room(direct_db=each), voice) for each in (-6, 25))
    for channels in ([lavalier, boom], [lavalier, boom, lavalier]):
        estimate, said = heard(np.vstack(channels))
        assert (estimate, "number 2 was used" in said) == (heard(boom)[0], True)


def test_a_few_words_do_not_pass_for_an_ir_in_silence(voice):
    take, warned = take_in(plain_room(), voice), 0
    for start in range(1, 13):
        words = irforge.IR(take[:, start * RATE : round((start + 1.5) * RATE)], RATE)
        with notices.holding_warnings() as said:
            assert hear_if_speech(words, Part(), insists=False) is None
        warned += bool(said) or Judge(words).why_no_decay is not None
    assert warned >= 11


@pytest.mark.thorough
def test_a_long_file_needs_no_more_memory():
    take, peaks = soxr.resample(take_in(plain_room(), babble())[0], RATE, 16_000), []
    for count in (4, 40):
        path = save("long.wav", np.tile(take, count), 16_000)
        tracemalloc.start()
        assert heard(path)[0].speech_seconds == pytest.approx(8 * count, rel=0.05)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


@pytest.mark.parametrize(
    ("room", "seconds", "noise_db", "words"),
    [
        (plain_room(), 3, 30, "of speech is little"),
        (plain_room(), 15, 5, "noise is only about"),
        (np.ones((1, 1)), 15, 50, "The take is dry"),
        (plain_room(4), 15, 30, "too long to judge"),
    ],
)
def test_a_doubtful_take_gets_a_plain_word(voice, room, seconds, noise_db, words):
    assert words in heard(take_in(room, voice[:, : seconds * RATE], noise_db))[1]


@pytest.mark.parametrize("name", usually(MUSIC[:2], of=MUSIC + NOTES))
def test_no_music_gives_a_room_without_a_word(corpus, name):
    for flags in ([], ["--speech"]):
        outcome = run("match", corpus / "dry" / name, "-o", "room.toml", *flags)
        assert ("error: " if outcome.code else "music or noise") in outcome.err
        assert "fault of its own" not in outcome.err


def test_music_in_a_take_is_left_out(corpus, voice):
    piano = irforge.read_audio(corpus / "dry/piano.wav")
    music = np.resize(soxr.resample(piano.samples[0], piano.sample_rate, RATE), voice.shape)
    estimate, said = heard(np.hstack([take_in(plain_room(), each) for each in (music, voice)]))
    assert "does not sound like speech, and was left out: from 0 s" in said
    assert estimate.mid_t30_seconds == pytest.approx(0.6, rel=0.2)


@pytest.mark.parametrize(
    "name", usually(["toy-slinky"], of=["toy-slinky", "wah-tail", "sandstorm"])
)
def test_an_ir_that_is_restless_is_no_take(name):
    assert "estimate" not in report("find", "--like", factory_ir(name).write("ir.wav"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("take.wav --channel 2", "take.wav: There is no channel 2: it has 1"),
        ("take.wav --channel 0", "no channel 0"),
        ("take.wav --start 1:05", "It ends at 8.00 s, and --start is 65 s"),
        ("take.wav --start 01:00:35:12", "Timecode is not read"),
        ("take.wav --start -1", "--start is in seconds, from 0"),
        ("take.wav --duration 1500ms", "too little speech"),
        ("take.wav --duration 0", "no speech"),
        ("take.wav --dry silent.wav", "The dry line is silent"),
        ("take.wav --dry missing.wav", "missing.wav does not exist"),
        ("silent.wav --speech", "It is silent"),
        ("hiss.wav --speech", "holds one level"),
        ("room.wav --dry take.wav", "--dry takes its tone from speech"),
        ("concert-hall --speech", "is a recipe"),
    ],
)
def test_what_cannot_give_a_room_is_refused_with_its_cause(arguments, words):
    save("take.wav", babble()), save("room.wav", decaying())
    save("silent.wav", np.zeros(RATE)), save("hiss.wav", noise(1, 3 * RATE) / 9)
    assert words in refusal("match", *arguments.split(), "-o", "a.toml")


@pytest.mark.usefixtures("new_library")
def test_find_takes_speech_and_gives_the_nearest_room_whatever_its_tone(voice):
    Path("irs").mkdir()
    for t60 in (0.3, 0.6, 1.2):
        room = plain_room(t60)
        save(f"irs/{t60}.wav", scipy.signal.lfilter([0.1], [1, -0.9], room) if t60 == 0.6 else room)
    save("irs/click.wav", decaying(0.01))
    take = save("take.wav", take_in(plain_room(0.6), voice))
    report("library", "irs")
    found = report("find", "--like", take)
    assert found["total"] == 3
    assert (found["results"][0]["name"], found["warnings"]) == ("0.6", [])
    assert found["estimate"]["mid_t30_seconds"] == pytest.approx(0.6, rel=0.2)
    assert irforge.find(like=take, folders="irs", duration_seconds=10)[0].name == "0.6"
    assert "give the speech as --like" in refusal("find", "hall", "--channel", 2)


def test_the_weights_are_small_and_hold_no_code():
    assert WEIGHTS_FILE.stat().st_size < 500_000
    assert all(np.isfinite(each).all() for each in load_weights(WEIGHTS_FILE).values())
    np.savez("code.npz", weights=np.array([print], object))
    with pytest.raises(ValueError, match="allow_pickle"):
        load_weights(Path("code.npz"))
