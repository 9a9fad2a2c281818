import tomllib
from pathlib import Path

import numpy as np
import pytest
import soundfile

import irforge
from support.commands import refusal, report, run
from support.make import UNFINISHED, decaying, impulse, load, recipe, save
from support.measure import RATE, null_db, response_db, t30


def from_file(path, name="recipe.toml", **tables):
    return recipe(name, generator={"type": "file", "path": path}, **tables)


def test_render_writes_24_bit_wav_and_draws_the_decay():
    outcome = run("render", "liquid-hall")
    info = soundfile.info("liquid-hall.wav")
    assert (info.subtype, info.samplerate, info.channels) == ("PCM_24", RATE, 2)
    assert "decay 2.7" in outcome.out
    assert outcome.out.count(" dB |") == 5


def test_a_rendered_file_carries_its_recipe_with_the_defaults_filled_in():
    report("render", "periodic", "--set", "generator.echo_ms=90", "-o", "echo.wav")
    carried = tomllib.loads(run("recipes", "echo.wav").out)
    assert (carried["format"], carried["sample_rate"], carried["channels"]) == (1, RATE, "stereo")
    assert (
        carried["generator"].items() >= {"echo_ms": 90, "flatten": 0.8, "waveform": "saw"}.items()
    )
    assert carried["output"] == {"normalize": "loudness", "block_dc": True, "trim": True}


def test_outside_files_are_carried_by_relative_path_and_hash():
    Path("out").mkdir()
    source = Path(save("source.wav", decaying())).absolute()
    report("render", "--from", source, "-o", "out/ir.wav")
    assert str(Path.cwd()).encode() not in Path("out/ir.wav").read_bytes()
    assert 'path = "../source.wav"' in run("recipes", "out/ir.wav").out
    report("recipes", "out/ir.wav", "-o", "moved.toml")
    assert report("render", "moved.toml")["warnings"] == []
    assert (load("moved.wav") == load("out/ir.wav")).all()
    save("source.wav", decaying(seed=1))
    assert "source.wav has changed" in report("render", "moved.toml")["warnings"][0]
    source.unlink()
    assert "source.wav does not exist" in refusal("render", "moved.toml")


def test_a_file_keeps_its_gain_rate_and_layout_unless_told_otherwise():
    room = decaying(rate=44_100)
    path = save("room.wav", room, 44_100, "DOUBLE")
    ir = irforge.render(from_file(path, output=UNFINISHED))
    assert (ir.sample_rate, ir.layout) == (44_100, "mono")
    assert (ir.samples == room).all()
    ir = irforge.render(from_file(path, sample_rate=96_000, channels="true-stereo"))
    assert t30(ir.samples, 96_000) == pytest.approx(0.5, rel=0.03)
    assert list(ir.samples.any(axis=1)) == [True, False, False, True]


@pytest.mark.parametrize(("old", "new"), [(44_100, 48_000), (48_000, 96_000), (96_000, 44_100)])
def test_another_rate_keeps_the_response_of_an_ir_that_peaks_at_frame_0(old, new):
    ir = irforge.render(
        from_file(save("a.wav", impulse(), old), output=UNFINISHED), sample_rate=new
    )
    assert response_db(ir.samples[0], [20, 1000, 10_000, 19_000], new) == pytest.approx(0, abs=0.02)


def test_padding_does_not_change_the_loudness():
    short, long = (
        irforge.render(from_file(save("a.wav", decaying(0.05, seconds=seconds)))).samples
        for seconds in (0.1, 5)
    )
    assert null_db(short[:, :2000], long[:, :2000]) < -60


def test_the_trim_spares_a_last_echo():
    echoes = impulse(frames=RATE) + impulse(RATE - 1)
    ir = irforge.render(from_file(save("a.wav", echoes), output={"block_dc": False})).samples[0]
    assert ir[RATE - 1] == ir[0]


def test_a_recipe_made_from_itself_or_nested_too_deep_is_refused():
    from_file("b.toml", "a.toml"), from_file("a.toml", "b.toml")
    assert "made from itself" in refusal("render", "a.toml")
    for depth in range(10):
        from_file(f"{depth + 1}.toml", f"{depth}.toml")
    assert "more than 8 deep" in refusal("render", "0.toml")


def test_a_circle_of_layers_is_refused_before_anything_is_rendered():
    # This generator would fail, so the message shows that it never ran.
    recipe(
        "a.toml",
        generator={"type": "lorenz", "rho": 1},
        chain=[{"type": "layer", "path": "a.toml"}],
    )
    assert "made from itself" in refusal("render", "a.toml")


def test_a_factory_name_stays_a_name_in_the_carried_recipe():
    report("render", "on-the-grid", "--set", "chain.convolve.path=sun-slap", "-o", "a.wav")
    assert 'path = "sun-slap"' in run("recipes", "a.wav").out


def test_beats_follow_the_tempo():
    echo = {"type": "periodic", "waveform": "sine", "echo_beats": 0.75}
    path = recipe(generator=echo, chain=[{"type": "predelay", "delay_beats": 0.25}])
    assert "needs tempo_bpm" in refusal("render", path)
    ir = irforge.render(path, overrides={"tempo_bpm": 90})
    assert ir.samples[0].argmax() == RATE * 60 // 90
    assert ir.recipe.tables["generator"]["echo_beats"] == 0.75
    hall = irforge.render("lorenz", overrides={"generator.decay_beats": 4, "tempo_bpm": 160})
    assert t30(hall.samples) == pytest.approx(1.5, rel=0.05)


def test_an_irs_reflection_is_heard_as_a_partial():
    path = save("echo.wav", impulse(440, 1000))
    sound = {
        "type": "sample",
        "path": path,
        "duration_seconds": 1,
        "loop": False,
        "condition": False,
    }
    samples = irforge.render(recipe(generator=sound)).samples[0]
    assert abs(np.fft.rfft(samples, RATE)).argmax() == 440
    assert report("render", "--from", "sun-slap")["frames"] > 1000


def test_a_default_name_replaces_only_what_irforge_rendered():
    save("sun-slap.wav", decaying())
    assert "--force" in refusal("render", "sun-slap")
    report("render", "sun-slap", "--force")
    report("render", "sun-slap")


def test_a_rendered_file_is_reshaped_beside_itself():
    report("render", "small-hours", "-o", "room.wav")
    report("render", "room.wav", "--set", "decay=0.9")
    assert t30(load("room-shaped.wav")) > 1.5 * t30(load("room.wav"))


def test_a_reverb_from_a_sound_is_kept_as_a_recipe():
    save("voice.wav", decaying(0.5))
    Path("kept").mkdir()
    report("recipes", "sample", "--from", "voice.wav", "-o", "kept/voice.toml")
    report("render", "--from", "voice.wav", "-o", "direct.wav")
    assert null_db(irforge.render("kept/voice.toml").samples, load("direct.wav")) < -80


def test_no_input_is_written_over():
    save("source.wav", decaying())
    before = Path("source.wav").read_bytes()
    assert "one of the inputs" in refusal("render", "--from", "source.wav", "-o", "source.wav")
    assert "one of the inputs" in refusal(
        "audition", "sun-slap", "source.wav", "-o", "./source.wav"
    )
    assert Path("source.wav").read_bytes() == before


@pytest.mark.parametrize("command", [("render", "--from"), ("audition",), ("audition", "sun-slap")])
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("missing.wav", "does not exist"),
        ("empty.wav", "is empty"),
        ("header.wav", "holds no audio"),
        ("silent.wav", "is silent"),
        ("words.wav", "not audio"),
        ("nan.wav", "a NaN sample in channel 1, at 0.500 s"),
    ],
)
def test_a_useless_file_is_named(command, name, words):
    Path("empty.wav").touch()
    Path("words.wav").write_text("Dear diary, " * 20, encoding="utf-8")
    save("header.wav", np.zeros((1, 0)))
    save("silent.wav", np.zeros((2, RATE)))
    save("nan.wav", np.where(np.arange(RATE) == RATE // 2, np.nan, 0.1))
    message = refusal(*command, name)
    assert name in message
    assert words in message


@pytest.mark.parametrize("command", ["render", "audition"])
@pytest.mark.parametrize(
    ("output", "words"), [("no/such/a.wav", "no folder"), ("a.mp3", ".wav, .aiff or .flac")]
)
def test_an_unwritable_output_is_refused(command, output, words):
    assert words in refusal(command, "sun-slap", "-o", output)
