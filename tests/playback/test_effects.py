import os
import subprocess

import numpy as np
import pedalboard
import pytest
import scipy.signal

import irforge
from irforge.chain import STEPS
from irforge.playback.settings import EFFECTS
from support import plugins
from support.commands import need, refusal, report, zam
from support.make import impulse, load, noise, pink, save
from support.measure import RATE, band_levels, db, energy, null_db, through
from support.playing import between, hall, note, played, sine
from support.processes import children

BOARD = [
    ("peak_filter", {"cutoff_frequency_hz": 900, "gain_db": 9, "q": 3}),
    ("low_shelf_filter", {"cutoff_frequency_hz": 200, "gain_db": -9, "q": 1}),
    ("high_shelf_filter", {"cutoff_frequency_hz": 3000, "gain_db": 6, "q": 1}),
    ("ladder_filter", {"cutoff_hz": 900, "resonance": 0.5, "drive": 4}),
    ("compressor", {"threshold_db": -30, "ratio": 6}),
    ("limiter", {"threshold_db": -20}),
    ("noise_gate", {"threshold_db": -25}),
    ("gain", {"gain_db": -7}),
    ("distortion", {"drive_db": 18}),
    ("bitcrush", {"bit_depth": 5}),
    ("chorus", {"rate_hz": 2, "feedback": 0.4}),
    ("phaser", {"rate_hz": 2, "feedback": 0.4}),
    ("delay", {"delay_seconds": 0.25, "feedback": 0.5}),
    ("reverb", {"room_size": 0.7}),
]
OTHERS = [
    ({"type": "codec", "kind": "mp3", "vbr_quality": 9}, pedalboard.MP3Compressor(9)),
    ({"type": "codec", "sample_rate": 6000}, pedalboard.Resample(6000)),
    ({"type": "lowpass_filter", "slope_db_per_octave": 6}, pedalboard.LowpassFilter(8000)),
    ({"type": "highpass_filter", "slope_db_per_octave": 6}, pedalboard.HighpassFilter(100)),
]


def bursts(channels=2):
    samples = 4 * pink(channels, 1) * (0.05 + (np.arange(RATE) % 16_000 < 7000))
    return samples.astype(np.float32).astype(float)


def on_the_whole(plugin, audio, frames):
    padded = np.pad(audio, ((0, 0), (0, frames + 8192 - audio.shape[1]))).astype(np.float32)
    return plugin.process(padded, RATE)[:, :frames]


def pedal(name, settings):
    return getattr(pedalboard, name.title().replace("_", ""))(**settings)


@pytest.mark.parametrize(
    ("effect", "plugin"),
    [({"type": name} | settings, pedal(name, settings)) for name, settings in BOARD] + OTHERS,
    ids=lambda each: each["type"] if isinstance(each, dict) else "",
)
def test_an_effect_nulls_against_pedalboard_on_the_whole_file(effect, plugin):
    wet = played(bursts(), before=[effect])
    assert null_db(wet, on_the_whole(plugin, bursts(), wet.shape[1])) < -100


def test_every_effect_has_a_test_here():
    nulled = {name for name, _ in BOARD} | {effect["type"] for effect, _ in OTHERS}
    assert nulled | {"pitch_shift", "plugin"} == set(EFFECTS)


def test_before_and_after_are_on_either_side_of_the_ir_and_the_dry_sound_is_clean():
    audio, ir, drive = bursts(), hall(0.2), [{"type": "distortion", "drive_db": 20}]
    unity = ir * played(impulse(), ir)[0, 0]
    assert null_db(played(audio, ir, before=drive), through(np.tanh(10 * audio), unity)) < -100
    wanted = np.tanh(10 * through(audio, unity))
    wanted[:, :RATE] += audio
    assert null_db(played(audio, ir, after=drive, mix=0.5), wanted / 2**0.5) < -100


def test_distortion_makes_harmonics():
    wet = played(sine(500), hall(0.2), before=[{"type": "distortion", "drive_db": 18}])
    held = between(wet, 0.4, 1) * np.hanning(28_800)
    first, second, third = band_levels(held, [500, 1000, 1500], octaves=0.1)
    assert second + 40 < third > first - 30


def test_a_steep_filter_is_scipys():
    wet = played(bursts(), after=[{"type": "highpass_filter", "slope_db_per_octave": 36}])
    sections = scipy.signal.butter(6, 100, "highpass", fs=RATE, output="sos")
    assert null_db(wet[:, :RATE], scipy.signal.sosfilt(sections, bursts())) < -100


def test_a_filter_above_all_of_the_audio_passes_it_or_is_refused():
    audio = 0.1 * noise(1, 4000)
    assert null_db(played(audio, rate=8000, after=[{"type": "lowpass_filter"}]), audio) < -100
    high = {"type": "peak_filter", "cutoff_frequency_hz": 5000, "gain_db": 3}
    with pytest.raises(irforge.IrforgeError, match=r"after step 1 \(peak_filter\).* under 3992"):
        played(audio, rate=8000, after=[high])


def test_gsm_is_the_standards_codec_bit_for_bit():
    need("sox")
    voice = scipy.signal.resample_poly(bursts(1), 1, 6, axis=1)
    save("dry.wav", voice, 8000, "PCM_16")
    subprocess.run(["sox", "-D", "dry.wav", "coded.gsm"], check=True)
    subprocess.run(["sox", "coded.gsm", "-e", "signed", "-b", "16", "back.wav"], check=True)
    wet = played(load("dry.wav"), rate=8000, before=[{"type": "codec", "kind": "gsm"}])
    assert null_db(wet[:, :8000], load("back.wav")) < -120


@pytest.mark.parametrize("rate", [22_050, 44_100, 96_000])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("kind", ["gsm", "mp3"])
def test_a_codec_is_in_time_and_in_level_at_any_rate(kind, channels, rate):
    seconds = np.arange(rate) / rate
    audio = np.tile(
        0.3 * scipy.signal.chirp(seconds, 200, 1, 900) * np.hanning(rate), (channels, 1)
    )
    wet = played(audio, rate=rate, after=[{"type": "codec", "kind": kind}])
    assert wet.shape[1] < 1.1 * rate
    assert -60 < null_db(wet[:, :rate], audio) < -12


@pytest.mark.parametrize("semitones", [-12, -0.2, 7, 12])
def test_a_pitch_shift_transposes_each_note_of_a_chord_and_keeps_time(semitones):
    chord, notes = np.pad(note(300, 1) + note(770, 1), ((0, 0), (RATE // 2, 0))), [300, 770]
    wet = played(chord, before=[{"type": "pitch_shift", "semitones": semitones}])
    power = abs(np.fft.rfft(between(wet, 0.6, 1.4)[0] * np.hanning(38_400), RATE)) ** 2
    shifted = [round(hz * 2 ** (semitones / 12)) for hz in notes]
    assert sum(power[hz - 3 : hz + 4].sum() for hz in shifted) > 0.99 * power.sum()
    assert db(energy(wet) / energy(chord)) == pytest.approx(0, abs=1)
    assert np.average(np.arange(wet.size), weights=wet[0] ** 2) == pytest.approx(RATE, abs=240)


@pytest.mark.parametrize("side", ["before", "after"])
def test_a_long_echo_is_kept_to_its_end(side):
    echo = {"type": "delay", "delay_seconds": 2, "feedback": 0.1, "mix": 1}
    wet = played(impulse(), **{side: [echo]})[0]
    assert wet[2 * RATE :: 2 * RATE][:5] == pytest.approx(0.1 ** np.arange(5), abs=1e-6)
    assert len(wet) <= 12 * RATE + 1


def test_a_tail_that_never_ends_is_faded_out_with_a_word():
    echo = {"type": "delay", "delay_seconds": 0.3, "feedback": 0.98}
    with pytest.warns(irforge.IrforgeWarning, match="still sounds after 120 s"):
        wet = played(
            sine(300, rate=8000), rate=8000, after=[echo, {"type": "distortion", "drive_db": 60}]
        )
    assert wet.shape[1] == 121 * 8000
    assert abs(wet[0, -8:]).max() < 1e-3


def test_beats_follow_the_tempo():
    echo = [{"type": "delay", "delay_seconds": "1/8", "mix": 1}]
    assert played(impulse(), after=echo, tempo_bpm=100)[0].argmax() == 0.3 * RATE
    with pytest.raises(irforge.IrforgeError, match="tempo_bpm"):
        played(impulse(), after=echo)


@pytest.mark.parametrize("name", sorted(STEPS.keys() - EFFECTS.keys()))
def test_a_step_that_makes_no_sense_on_audio_is_refused_with_the_reason(name):
    with pytest.raises(
        irforge.IrforgeError, match=rf"{name} cannot run on audio\. It .* the chain"
    ):
        played(impulse(), before=[{"type": name}])


def test_a_real_mono_plugin_runs_on_each_side_and_keeps_its_tail():
    zam("ZamDelay")
    others = set(children(os.getpid()))
    echo = {"time_ms": 500, "dry_wet": 1, "lpf_hz": 20_000}
    audio = np.vstack([note(440, 0.1, rest=0.1), note(660, 0.1, rest=0.1)[:, ::-1]])
    wet = played(audio, after=[{"type": "plugin", "name": "ZamDelay", "parameters": echo}])
    assert energy(wet[:, : RATE // 2]) < 1e-6 * energy(audio)
    for got, wanted in zip(wet, audio, strict=True):
        assert abs(scipy.signal.correlate(got, wanted)).argmax() - len(wanted) == pytest.approx(
            RATE / 2, abs=3
        )
    assert 0.7 * RATE <= wet.shape[1] + 3 < RATE
    assert set(children(os.getpid())) <= others


@pytest.mark.parametrize("channels", [1, 2])
def test_a_real_plugins_latency_is_compensated(channels):
    zam("ZaMaximX2")
    audio = bursts(channels) / 4
    wet = played(audio, before=[{"type": "plugin", "name": "ZaMaximX2"}], mix=0.5)
    assert null_db(wet[:, :RATE], 2**0.5 * audio) < -60


def test_a_plugin_that_is_not_installed_needs_trust(monkeypatch, tmp_path):
    (folder := tmp_path / "plugins").mkdir()
    plugins.install(monkeypatch, folder)
    monkeypatch.delenv("VST3_PATH")
    files = save("ir.wav", impulse()), save("dry.wav", impulse(0, 100))
    line = ("audition", *files, "--after", "plugin path=plugins/Stand-in.vst3", "-o", "wet.wav")
    assert "--trust" in refusal(*line)
    report(*line, "--trust")
    assert load("wet.wav")[0, [0, 1776, 3552]] == pytest.approx([0.7, 0.3, -0.21], abs=1e-4)


def test_a_file_that_would_clip_is_lowered_whole():
    files = save("ir.wav", hall(0.3)), save("dry.wav", bursts())
    line = ("audition", *files, "--after", "gain gain_db=24", "--after", "chorus")
    assert "lowered by" in report(*line, "-o", "low.wav")["warnings"][0]
    report(*line, "--bits", "float", "-o", "hot.wav")
    hot = load("hot.wav")
    assert null_db(load("low.wav"), 0.99 * hot / abs(hot).max()) < -110
