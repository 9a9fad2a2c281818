import dataclasses
from pathlib import Path

import numpy as np
import pytest

import irforge
from support.commands import refusal
from support.make import decaying, save


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: irforge.render({"generator": {}}), "needs a type"),
        (lambda: irforge.render(7), "a name or a path, not int"),
        (lambda: irforge.render({"generator": {"type": object()}}), "of type object"),
        (lambda: irforge.render({"generator": {"type": "lorenz", "rho": np.nan}}), "a number"),
        (lambda: irforge.parse_recipe("[generator]\ntype = lorenz"), "line 2 has text without"),
        (lambda: irforge.shape(irforge.IR([1], 8000), "reverse"), "step 1 must be a table"),
        (lambda: irforge.read_ir(None), "a name or a path"),
        (lambda: irforge.Audio(np.zeros((1000, 2)), 48_000), "transpose them"),
        (lambda: irforge.analyze(np.ones(9)), "takes an IR"),
        (lambda: irforge.render("sun-slap", sample_rate=44_100.5), "whole hertz"),
    ],
)
def test_a_wrong_argument_is_an_irforge_error(call, words):
    with pytest.raises(irforge.IrforgeError, match=words):
        call()


def test_a_rate_may_be_a_float():
    ir = irforge.render("sun-slap", sample_rate=44_100.0)
    assert irforge.read_ir(ir.write("a.wav")).sample_rate == 44_100


def test_tables_a_document_text_and_a_file_render_alike():
    tables = {
        "seed": np.int64(3),
        "generator": {"type": "Lorenz", "decay_seconds": np.float32(0.5), "system_time": None},
        "chain": ({"type": "decay", "t60_seconds": {125: 0.4, 8000: 0.2}},),
    }
    ir = irforge.render(tables)
    Path("a.toml").write_text(text := ir.recipe.to_toml(), encoding="utf-8")
    for source in (ir.recipe, irforge.parse_recipe("\ufeff" + text), "a.toml"):
        assert (irforge.render(source).samples == ir.samples).all()


def test_a_parsed_recipes_paths_start_from_its_folder():
    Path("irs").mkdir()
    save("irs/room.wav", decaying())
    recipe = irforge.parse_recipe('generator = { type = "file", path = "room.wav" }', folder="irs")
    assert irforge.render(recipe).write("a.wav")
    assert irforge.render("a.wav").recipe.tables["generator"]["path"] == "irs/room.wav"


def test_shape_applies_steps_in_order_and_keeps_the_gain():
    room = irforge.IR(1e-3 * decaying(channels=4), 48_000)
    steps = {"type": "predelay", "delay_beats": 0.5}, {"type": "trim", "start_seconds": 0.1}
    shaped = irforge.shape(room, *steps, {"type": "gain", "bypass": True}, tempo_bpm=120)
    assert (shaped.samples == np.pad(room.samples, ((0, 0), (7200, 0)))).all()
    assert (shaped.inputs, shaped.outputs, shaped.recipe) == (("L", "R"), ("L", "R"), None)


def test_other_samples_bring_their_own_layout():
    ir = irforge.IR(decaying(channels=4), 48_000)
    assert ir.with_samples(ir.samples[:1]).layout == "mono"
    assert dataclasses.replace(ir, samples=ir.samples[:2]).layout == "stereo"


@pytest.mark.usefixtures("inputs_for_every_command")
@pytest.mark.parametrize(
    ("arguments", "flags", "argument", "flag"),
    [
        ({"true_stereo": True}, ["--true-stereo"], "average=True", "--average"),
        ({"length_seconds": 500}, ["--length", 500], "length_seconds", "--length"),
        ({"pre_ms": 5, "trim": False}, ["--pre-ms", 5, "--no-trim"], "trim=False", "--no-trim"),
    ],
)
def test_python_hears_of_arguments_and_the_shell_of_flags(arguments, flags, argument, flag):
    with pytest.raises(irforge.IrforgeError, match=argument) as caught:
        irforge.deconvolve("sweep.wav", "take.wav", **arguments)
    assert "--" not in str(caught.value)
    assert flag in refusal("deconvolve", "sweep.wav", "take.wav", "-o", "a.wav", *flags)
