import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

import irforge
from support.commands import need, refusal, report
from support.make import decaying, load, save
from support.measure import RATE, null_db


@pytest.mark.parametrize(
    ("name", "bits", "subtype"),
    [
        ("a.wav", 16, "PCM_16"),
        ("a.AIFF", 24, "PCM_24"),
        ("a.flac", None, "PCM_24"),
        ("a.wav", None, "FLOAT"),
    ],
)
def test_samples_are_rounded_to_the_nearest_step(name, bits, subtype):
    samples = decaying(channels=2)
    irforge.Audio(samples, RATE).write(name, bits=bits)
    assert soundfile.info(name).subtype == subtype
    assert abs(load(name) - samples).max() <= 2.0 ** -(bits or 24)


def test_a_16_bit_ir_uses_all_of_its_bits():
    irforge.IR(decaying() / 100, RATE).write("a.wav", bits=16)
    assert abs(load("a.wav")).max() == pytest.approx(0.99, abs=1e-4)


def test_what_would_clip_is_lowered_as_a_whole_and_said():
    samples = 10 * decaying()
    with pytest.warns(irforge.IrforgeWarning, match="lowered by"):
        irforge.Audio(samples, RATE).write("a.wav", bits=24)
    assert null_db(load("a.wav"), samples * 0.99 / abs(samples).max()) < -100


@pytest.mark.parametrize("frames", [1000, 1001])
def test_ffmpeg_reads_a_file_with_a_recipe_in_it(frames):
    need("ffmpeg")
    rendered = irforge.render("sun-slap")
    ir = irforge.IR(decaying()[:, :frames], RATE, recipe=rendered.recipe)
    ir.write("a.wav")
    decoded = subprocess.run(
        ["ffmpeg", "-v", "warning", "-i", "a.wav", "-f", "f64le", "-"],
        capture_output=True,
        check=True,
    )
    assert np.frombuffer(decoded.stdout) == pytest.approx(ir.samples[0], abs=2**-24)
    assert (irforge.render("a.wav").samples == rendered.samples).all()


def test_a_damaged_recipe_chunk_is_noticed():
    irforge.render("sun-slap").write("a.wav")
    Path("a.wav").write_bytes(Path("a.wav").read_bytes().replace(b"115.0", b"116.0"))
    assert "damaged" in refusal("recipes", "a.wav")


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(mode):
    Path(save("a.wav", decaying())).chmod(mode)
    before = Path("a.wav").stat().st_mode
    report("render", "sun-slap", "-o", "a.wav")
    assert Path("a.wav").stat().st_mode == before
