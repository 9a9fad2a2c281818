from pathlib import Path

import numpy as np
import pytest

import irforge
from support.commands import refusal, report
from support.make import decaying

SAMPLES = decaying(0.05)[0].round(8)
LINES = "\n".join(f"{sample:.8E}" for sample in SAMPLES) + "\n"
REW = f"""\
* Impulse Response data saved by REW V5.31
* IR is normalised
0.25 // Peak value before normalisation
7 // Peak index
{len(SAMPLES)} // Response length
2.2675736961451248E-5 // Sample interval (seconds)
-1.0 // Start time (seconds)
* Data start
"""


def read(text, encoding="utf-8", name="ir.txt"):
    Path(name).write_bytes(text.encode(encoding))
    return irforge.read_ir(name)


def test_a_real_export_has_the_rate_and_peak_that_its_header_states(corpus):
    ir = irforge.read_ir(corpus / "text" / "rew_woofer.txt")
    assert (ir.sample_rate, ir.frames, abs(ir.samples).argmax()) == (96_000, 262_144, 96_000)
    assert abs(ir.samples).max() == pytest.approx(0.00340546, rel=1e-3)


@pytest.mark.parametrize("point", ".,")
def test_a_normalised_export_gets_its_gain_back(point):
    ir = read((REW + LINES).replace(".", point))
    assert ir.sample_rate == 44_100
    assert ir.samples[0] == pytest.approx(0.25 * SAMPLES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "head", ["# 44100 Hz", "44.1 kHz", "Sample rate: 44,100", "fs=44100", "Cab 2\nrate 44100"]
)
def test_one_sample_to_a_line_takes_its_rate_from_the_head(head, encoding):
    ir = read(f"{head}\n{LINES}\n".replace("\n", "\r\n"), encoding, "ir.csv")
    assert ir.sample_rate == 44_100
    assert np.array_equal(ir.samples[0], SAMPLES)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LINES, 'no sample rate. Add a first line such as "# 48000 Hz"'),
        ("48000\n" + LINES, "no sample rate"),
        ("# 48000 Hz\n" + "20.5 71.2 -130.0\n" * 9, "line 2 is"),
        ("# 48000 Hz\n" + "0.1,0.2\n" * 9, "one sample to a line"),
        ("# 48000 Hz\n" + LINES + "nan\n", "a NaN sample"),
        (REW + LINES[: LINES.index("\n", 3000)], "its header says 3600"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_missing_or_ambiguous_is_named(text, words):
    Path("ir.txt").write_text(text, encoding="utf-8")
    assert words in refusal("analyze", "ir.txt")


def test_a_recipe_that_is_mostly_numbers_is_still_a_recipe():
    text = '[generator]\ntype = "lorenz"\nstart = [\n1,\n2,\n3,\n]\n'
    Path("hall.toml.txt").write_text(text, encoding="utf-8")
    assert report("analyze", "hall.toml.txt")["results"][0]["character"] == "reverb"
