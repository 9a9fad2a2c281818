"""Speech and music are told from IRs, and nothing but the samples has a say in what a sound is."""

import numpy as np
import pytest
import scipy.signal
import soxr

import irforge
from irforge.decay.character import Judge
from irforge.decay.programme import find_cues
from irforge.dsp.sources import built_in
from support.commands import refusal, report, run, usually
from support.factory import factory_ir, varied
from support.make import decaying, impulse, load, noise, recipe, room, save, shaped, with_noise
from support.measure import RATE, middle_t30, null_db, onset_ms, same_length

pytestmark = pytest.mark.filterwarnings("ignore:.*(4 channels|16 channels|marked as ambisonic)")

NO_IR = ("programme", "noise")
SINGLE_SOUNDS = ("flute-A4", "violin-B3", "kick-01", "snare-01")
ROOMS = ("living_room_1", "stairwell_ortf", "r1_reactor_omni_48k", "sportscentre_omni")


def disguises(samples, rate):
    """The same sound at another gain and rate, with DC, with rumble, and after a silence."""
    top, time = abs(samples).max(), np.arange(samples.shape[1]) / rate
    other_rate = 48_000 if rate == 44_100 else 44_100
    yield samples / 1000, rate
    yield soxr.resample(samples.T, rate, other_rate).T, other_rate
    yield samples + 0.02 * top, rate
    yield samples + 0.01 * top * np.sin(2 * np.pi * 11 * time), rate
    yield np.pad(samples, ((0, 0), (rate, 0))), rate


def character(samples, rate):
    return Judge(irforge.IR(samples[:2], rate)).character


@pytest.mark.parametrize("name", ["phrase", "drums", "pluck"])
def test_a_built_in_phrase_is_programme_and_has_no_figures(name):
    with pytest.warns(irforge.IrforgeWarning, match="speech or music"):
        found = irforge.analyze(irforge.IR(built_in(name).samples, built_in(name).sample_rate))
    assert (found.character, found.mid_t30_seconds) == ("programme", None)
    assert (found.broadband.t30_seconds, found.broadband.c80_db) == (None, None)


@pytest.mark.parametrize("folder", usually(["dry"], of=["dry", "speech/test"]))
def test_real_phrases_are_programme_dry_disguised_or_in_a_room(corpus, folder):
    rooms = [irforge.read_ir(corpus / "rooms" / f"{name}.wav") for name in ROOMS]
    paths = [each for each in sorted((corpus / folder).iterdir()) if each.stem not in SINGLE_SOUNDS]
    for number, path in enumerate(paths):
        dry = irforge.read_audio(path)
        wet = irforge.convolve(dry, rooms[number % len(rooms)])
        sounds = [(each.samples, each.sample_rate) for each in (dry, wet)]
        for sound in (*sounds, *disguises(*sounds[0])):
            assert character(*sound) == "programme", path.name


@pytest.mark.parametrize(
    "folder", usually(["irs"], of=["irs", "library", "locations", "rooms", "ambisonic"])
)
def test_real_irs_are_irs_of_one_kind_in_any_disguise(corpus, folder):
    for path in sorted(each for each in (corpus / folder).rglob("*.*") if each.suffix != ".json"):
        ir = irforge.read_ir(path)
        kind = character(ir.samples, ir.sample_rate)
        assert kind in ("reverb", "eq"), path.name
        assert {character(*each) for each in disguises(ir.samples, ir.sample_rate)} == {kind}, path


@pytest.mark.parametrize("name", varied("dropped-marble", also=("wah-tail", "mountain-valley")))
def test_a_designed_ir_is_one_in_any_disguise(name):
    ir = factory_ir(name)
    assert not {character(*each) for each in disguises(ir.samples, RATE)} & set(NO_IR)


@pytest.fixture
def phrase_in_a_room():
    return save(
        "take.wav", 0.1 * scipy.signal.fftconvolve(built_in("phrase").samples, room(0.5, 0.4))
    )


def test_no_command_makes_a_long_reverb_of_a_phrase(phrase_in_a_room):
    found = report(
        "render", phrase_in_a_room, "--add", "restore", "--set", "decay=2", "-o", "a.wav"
    )
    assert "sounds like speech or music" in found["warnings"][0]
    assert "it is speech or music" in found["warnings"][-1]
    assert found["frames"] <= load(phrase_in_a_room).shape[1]
    assert "speech or music" in refusal("match", phrase_in_a_room, "-o", "a.toml")
    for command in (
        ("audition", phrase_in_a_room, "bell"),
        ("export", "take.wav", "--for", "fmod"),
    ):
        assert "speech or music" in report(*command)["warnings"][0]


@pytest.mark.parametrize("below_db", [20, 34])
def test_dc_leaves_a_noisy_room_a_reverb_whose_decay_can_be_set(below_db):
    samples = with_noise(decaying(0.6, 2, seconds=2), 60)
    samples += abs(samples).max() * 10 ** (-below_db / 20)
    found = irforge.analyze(irforge.IR(samples, RATE))
    assert (found.character, found.mid_t30_seconds) == ("reverb", pytest.approx(0.6, rel=0.05))
    assert middle_t30(shaped(samples, decay_seconds=1.5)) == pytest.approx(1.5, rel=0.1)


@pytest.mark.parametrize(("swell", "t60"), [(1, 2.3), (2, 1.2)])
def test_a_bloom_is_a_reverb_that_is_measured_from_its_crest(swell, t60):
    time = np.arange(round((swell + 1.5 * t60) * RATE)) / RATE
    level_db = np.minimum(17 * (time / swell - 1), -60 * (time - swell) / t60)
    found = irforge.analyze(irforge.IR(noise(1, len(time)) * 10 ** (level_db / 20), RATE))
    assert found.character == "reverb"
    assert (found.mid_t30_seconds, found.broadband.edt_seconds) == pytest.approx(
        (t60, t60), rel=0.08
    )


@pytest.mark.parametrize("name", varied("double-scroll", "dropped-marble"))
def test_the_decay_control_acts_on_just_what_analyze_gives_a_decay(name):
    said = " ".join(report("render", name, "--set", "decay=1.5", "-o", "a.wav")["warnings"])
    if name == "cigar-box":  # A sample's spectrum takes any decay.
        assert (said, middle_t30(load("a.wav"))) == ("", pytest.approx(1.5, rel=0.1))
        return
    assert ("does nothing" in said) == (irforge.analyze(factory_ir(name)).mid_t30_seconds is None)


def test_a_short_room_ahead_of_a_long_noise_floor_is_no_steady_noise():
    samples = with_noise(decaying(0.4, seconds=10), 55)
    assert irforge.analyze(irforge.IR(samples, RATE)).character == "reverb"
    assert middle_t30(shaped(samples, decay_seconds=1)) == pytest.approx(1, rel=0.1)


def test_a_dark_tail_of_a_minute_is_a_reverb_though_chance_makes_it_restless():
    rate = 8000
    dark = scipy.signal.lfilter([1], [1, -0.9], decaying(60, rate=rate))
    assert find_cues(dark, rate).chance > 0.5
    found = irforge.analyze(irforge.IR(dark, rate))
    assert (found.character, found.mid_t30_seconds) == ("reverb", pytest.approx(60, rel=0.03))


def test_dc_after_a_silence_moves_no_figure():
    found = irforge.analyze(irforge.IR(np.pad(decaying(0.5) + 0.02, ((0, 0), (RATE, 0))), RATE))
    assert (found.onset_seconds, found.mid_t30_seconds) == pytest.approx((1, 0.5), rel=0.05)


def test_render_and_analyze_give_the_one_figure_that_decay_sets():
    flags = ("--set", "decay=1.5", "--set", "high_decay_ratio=0.2", "-o", "a.wav")
    rendered = report("render", "drum-room", *flags)["mid_t30_seconds"]
    assert rendered == pytest.approx(middle_t30(load("a.wav")), rel=0.02)
    assert report("analyze", "a.wav")["results"][0]["mid_t30_seconds"] == pytest.approx(
        rendered, rel=1e-3
    )
    for command in (("render", "a.wav", "-o", "b.wav"), ("analyze", "a.wav")):
        assert f"{rendered:.2f} s" in run(*command).out


@pytest.mark.parametrize("name", usually(["undertow"], of=["undertow", "fog-bank", "drum-room"]))
def test_a_wav_and_a_flac_of_one_ir_give_the_same_result(name):
    results = []
    for file in ("a.wav", "a.flac"):
        report("render", name, "-o", file)
        path = recipe(generator={"type": "file", "path": file}, controls={"predelay_ms": 20})
        results.append((irforge.render(path).samples, report("analyze", file)["results"][0]))
    (first, first_found), (second, second_found) = results
    assert null_db(*same_length(first, second)) < -100
    for key in ("character", "onset_seconds", "mid_t30_seconds", "noise_floor_db"):
        assert first_found[key] == pytest.approx(second_found[key])


def test_the_file_generator_says_whether_it_took_the_file_as_generated_and_can_be_told():
    def rendered(path, **settings):
        generator = {"type": "file", "path": path, **settings}
        return irforge.render({"generator": generator, "controls": {"predelay_ms": 20}})

    for file in ("a.wav", "a.flac"):
        report("render", "surf-spring", "-o", file)
    wav, flac = rendered("a.wav"), rendered("a.flac")
    assert [each.recipe.tables["generator"]["generated"] for each in (wav, flac)] == [True, False]
    # The faint rise ahead of its first chirp is kept, or is taken for a recording's ring.
    assert onset_ms(flac.samples) == pytest.approx(20, abs=2)
    assert onset_ms(wav.samples) > 50
    assert (rendered("a.flac", generated=True).samples == wav.samples).all()
    assert (rendered("a.wav", generated=False).samples == flac.samples).all()


def test_an_ir_that_is_mostly_its_direct_sound_gets_a_word_about_the_mix():
    near, far = (0.12 * decaying(0.45, seed=n) + impulse(14 * n, 32_400) / (1 + n) for n in (0, 1))
    arguments = (
        save("ears.wav", np.r_[near, far, far, near] / 3),
        "bell",
        "--layout",
        "true-stereo",
    )
    assert "--mix 1" in report("audition", *arguments)["warnings"][0]
    assert report("audition", *arguments, "--mix", 1)["warnings"] == []


def test_a_dry_close_room_is_called_an_eq_only_with_a_doubt():
    save("close.wav", 0.5 * impulse(0, RATE // 2) + 0.02 * decaying(0.25, seconds=0.5))
    (found,) = report("analyze", "close.wav")["results"]
    assert (found["character"], "dry room" in found["doubt"]) == ("eq", True)
    assert "--mix 0.3" in report("audition", "close.wav", "bell")["warnings"][0]
