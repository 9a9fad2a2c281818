import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import soundfile

import irforge
from irforge.dsp.temporal.convolution import SMALLEST_BLOCK
from support.commands import refusal, report
from support.make import decaying, impulse, load, noise, pink, save
from support.measure import RATE, db, energy, lufs, null_db, through


def heard(ir, audio, *flags, ir_rate=RATE):
    files = save("ir.wav", ir, ir_rate), save("dry.wav", audio)
    report("audition", *files, "-o", "wet.wav", *flags)
    return load("wet.wav")


@pytest.mark.parametrize("audio_channels", [1, 2])
@pytest.mark.parametrize("ir_channels", [1, 2, 4])
def test_raw_is_scipys_convolution(ir_channels, audio_channels):
    ir, audio = decaying(1, ir_channels), noise(audio_channels, 100_001, seed=1)
    wanted = through(audio, ir)
    assert null_db(heard(ir, audio, "--raw"), wanted) < -120
    exact = irforge.convolve(irforge.Audio(audio, RATE), irforge.IR(ir, RATE))
    assert null_db(exact.samples, wanted) < -250


def test_surround_audio_takes_a_mono_ir_only():
    audio = 0.01 * noise(6, 1000)
    assert null_db(heard(decaying(), audio, "--raw"), through(audio, decaying())) < -120
    assert "takes a mono IR, or one in its own layout" in refusal("audition", "sun-slap", "dry.wav")


@pytest.mark.parametrize("rate", [44_100, 48_000, 192_000])
@pytest.mark.parametrize("at_seconds", [0, 0.1])
@pytest.mark.parametrize("flags", [("--mix", 1), ("--raw",)])
def test_an_echo_keeps_its_time_and_level_at_any_rate(rate, at_seconds, flags):
    tone = 0.3 * np.sin(2 * np.pi * 1000 * np.arange(4800) / RATE) * np.hanning(4800)[None]
    wet = heard(impulse(round(at_seconds * rate), rate // 5), tone, *flags, ir_rate=rate)
    assert null_db(wet, through(tone, impulse(round(at_seconds * RATE), RATE // 5))) < -80


def test_a_blip_brings_out_all_of_the_tail():
    ir, blip = decaying(4, seconds=2), noise(1, 480) / 100
    assert null_db(heard(ir, blip, "--raw")[:, -4800:], through(blip, ir)[:, -4800:]) < -90


def test_padding_does_not_change_the_loudness():
    audio = pink(seconds=1)
    for frames in (100, 100_000):
        assert null_db(heard(impulse(0, frames), audio)[:, :RATE], audio) < -90


@pytest.mark.parametrize("edge", [256, SMALLEST_BLOCK, 6 * SMALLEST_BLOCK, 8 * SMALLEST_BLOCK])
@pytest.mark.parametrize("offset", [-1, 0, 1])
def test_a_lone_impulse_delays_the_input(edge, offset):
    audio = noise(1, SMALLEST_BLOCK + offset)
    wanted = np.pad(audio, ((0, 0), (edge + offset, 0)))
    assert null_db(heard(impulse(edge + offset), audio, "--raw"), wanted) < -120


def test_mono_audio_stays_in_the_centre_at_equal_power():
    audio = noise(1, 1000) / 10
    ir = np.concatenate([impulse(5000, 7000), impulse(6000, 7000)])
    wet = heard(ir, audio, "--mix", 0.5)
    assert null_db(wet[:, :1000], np.tile(audio, (2, 1)) / np.sqrt(2)) < -100
    assert energy(wet) == pytest.approx(2 * energy(audio), rel=1e-3)


def test_the_lr_path_takes_left_to_right():
    audio = noise(2, 1000)
    wet = heard(np.array([[0.0], [1], [0], [0]]), audio, "--raw")
    assert not wet[0].any()
    assert null_db(wet[1], audio[0]) < -120


def test_an_offset_in_the_ir_is_removed_and_said():
    files = save("ir.wav", decaying(1, seconds=2) + 0.01), save("dry.wav", pink(seconds=3) + 0.02)
    (warning,) = report("audition", *files, "--mix", 1, "-o", "wet.wav")["warnings"]
    assert "DC offset" in warning
    assert abs(load("wet.wav").mean()) < 0.002
    assert abs(load("wet.wav")).max() < 0.3


@pytest.mark.parametrize(("t60", "mix"), [(0.02, 1), (1, 0.3)])
def test_the_mix_suits_a_cabinet_or_a_reverb(t60, mix):
    assert report("audition", save("ir.wav", decaying(t60)), "bell")["mix"] == mix


def test_a_file_that_would_clip_late_is_lowered_from_its_start():
    audio = noise(1, 4 * RATE) * np.where(np.arange(4 * RATE) < 3 * RATE, 0.01, 1)
    files = save("ir.wav", impulse()), save("dry.wav", audio)
    assert "lowered by" in report("audition", *files, "-o", "wet.wav")["warnings"][0]
    assert null_db(load("wet.wav"), audio * 0.99 / abs(audio).max()) < -100


@pytest.mark.parametrize(
    ("layout", "left"), [("fuma", [0.5**0.5, 0, 1, 0]), ("ambix", [1, 1, 0, 0])]
)
def test_an_ambisonic_source_on_the_left_comes_out_on_the_left(layout, left):
    wet = heard(np.array(left)[:, None], impulse(), "--raw", "--layout", layout)
    cardioid = (1 + np.cos(np.radians([30, 150]))) / 2
    assert wet[:, 0] == pytest.approx(cardioid, abs=1e-6)


def test_a_layout_applies_to_the_file_given_with_from():
    flags = ("file", "--from", save("room.wav", decaying(0.1, 4)), "--layout", "fuma")
    report("render", *flags, "--bits", "float", "-o", "ir.wav")
    report("audition", "ir.wav", "--raw", "-o", "wanted.wav")
    assert report("audition", *flags, "--raw", "-o", "got.wav")["warnings"] == []
    assert null_db(load("got.wav"), load("wanted.wav")) < -110


def test_a_folder_gives_a_folder_and_one_bad_file_loses_nothing():
    Path("dry").mkdir()
    for name in ("a.wav", "A.flac"):
        save(f"dry/{name}", decaying(), subtype="PCM_16")
    Path("dry/._a.wav").write_bytes(b"resource fork")
    report("audition", "sun-slap", "dry", "-o", "wet")
    assert sorted(path.name for path in Path("wet").iterdir()) == [
        "A-sun-slap.wav",
        "a-sun-slap-2.wav",
    ]
    Path("dry/0.wav").write_bytes(b"junk")
    assert "1 of 3 were skipped" in refusal("audition", "sun-slap", "dry", "-o", "wet")


def test_ten_times_the_audio_is_never_held_at_once():
    save("ir.wav", decaying(), 8000)
    peaks = []
    for seconds in (60, 60, 600):
        save("dry.wav", noise(1, seconds * 8000) / 100, 8000, "PCM_16")
        tracemalloc.start()
        report("audition", "ir.wav", "dry.wav", "-o", "wet.wav")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1] < 600 * 8000 * 4


@pytest.mark.thorough
def test_real_irs_keep_the_loudness_of_pink_noise(corpus):
    noise = pink(seconds=20)
    save("pink.wav", noise)
    irs = sorted((corpus / "irs").iterdir())
    assert len(irs) >= 15
    for ir in irs:
        report("audition", ir, "pink.wav", "--mix", 1, "-o", "wet.wav")
        assert lufs(load("wet.wav")) == pytest.approx(lufs(noise), abs=1), ir


def test_an_amb_file_is_decoded_by_its_flag_whatever_its_name(corpus):
    Path("forest.wav").write_bytes((corpus / "irs" / "DERIVED_forest_S1R1.amb").read_bytes())
    with pytest.warns(irforge.IrforgeWarning, match="FuMa"):
        ir = irforge.read_ir("forest.wav")
    assert (ir.layout, soundfile.info("forest.wav").channels) == ("stereo", 4)
    assert abs(db(energy(ir.samples[0]) / energy(ir.samples[1]))) < 3
