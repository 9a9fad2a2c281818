"""Each refusal must come before the work, so it is tried where the work could not be done."""

import os
import struct
from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.chain import STEPS
from irforge.studio.new_steps import first_settings
from support.commands import refusal, spawn
from support.make import decaying, recipe, save
from support.processes import capped


def long_wav(name, seconds, rate=192_000):
    """Stereo, and sparse: it takes no room on disk."""
    size = seconds * rate * 4
    header = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, 2, rate, 4 * rate, 4, 16)
    start = b"RIFF" + struct.pack("<I", size + 36) + b"WAVE" + header
    Path(name).write_bytes(start + b"data" + struct.pack("<I", size) + b"\1\1")
    os.truncate(name, size + 44)


def chained(name, *steps):
    recipe(name, generator={"type": "file", "path": "room.wav"}, chain=list(steps))


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("analyze long.wav", "the limit is 120 s"),
        ("render stretched.toml", "the limit is 120 s"),
        ("render larger.toml", "the limit is 120 s"),
        ("render repeating.toml", "the limit is 120 s"),
        ("render ringing.toml", "the limit is 120 s"),
        ("render lorenz --set generator.system_time=1e7", "the limit is 120 s"),
        ("render lorenz --set generator.decay_seconds=61", "to 60 s"),
        ("render lorenz --set sample_rate=384001", "8000 to 384000 Hz"),
        ("render lorenz --rate 100000000", "8000 to 384000 Hz"),
        ("capture plugin steps.toml --rate 7999 -o a.wav", "8000 to 384000 Hz"),
        ("sweep --rate 400000 -o a.wav", "8000 to 384000 Hz"),
        ("render --from long.wav", "the limit is 240 s"),
        ("render huge.toml", "larger than 1 MB"),
        ("render steps.toml", "the limit is 200"),
        ("render 0.toml", "more than 8 deep"),
        ("render circle.toml", "made from itself"),
        ("deconvolve room.wav long.wav -o a.wav", "the limit is 30 min"),
        ("pack lorenz duffing --count 5001 -o pack", "the limit for a pack is 10,000"),
        ("pack liquid-hall --grid 1000 -o pack", "the limit is 10000"),
    ],
)
@pytest.mark.thorough
def test_a_limit_is_refused_in_little_memory_and_time(command, words):
    long_wav("long.wav", 1801)
    long_wav("huge.toml", 1801)
    save("room.wav", decaying(8, rate=8000), 8000)
    chained("stretched.toml", {"type": "time_stretch", "length_ratio": 16})
    chained("larger.toml", {"type": "size", "length_ratio": 16})
    chained("repeating.toml", {"type": "delay", "delay_seconds": 30, "feedback": 0.9})
    chained("circle.toml", {"type": "layer", "path": "circle.toml"})
    Path("steps.toml").write_text('[[chain]]\ntype = "reverb"\n' * 201, encoding="utf-8")
    combs = [{"delay_ms": 10_000, "gain": 0.999, "feedback": True}]
    recipe("ringing.toml", generator={"type": "network", "combs": combs})
    for depth in range(10):
        chained(f"{depth}.toml", {"type": "layer", "path": f"{depth + 1}.toml"})
    caps = capped(AS=1_000_000_000, CPU=20)
    assert words in refusal(*command.split(), runner=spawn, preexec_fn=caps)


def test_a_length_that_can_be_foreseen_is_refused_before_any_step_runs(monkeypatch):
    monkeypatch.setattr("irforge.chain.stretching._stretch", None)
    chain = [{"type": "time_stretch"}, {"type": "lowpass_filter"}] * 12
    name = recipe(generator={"type": "lorenz", "decay_seconds": 1}, chain=chain)
    assert "chain step 11 (time_stretch)" in refusal("render", name)


@pytest.mark.parametrize("kind", [name for name, step in STEPS.items() if not step.may_shorten])
def test_a_step_leaves_an_ir_at_least_as_long_as_it_foresees(kind):
    ir = irforge.IR(np.pad(decaying(0.1, 2), ((0, 0), (0, 20_000))), 48_000)
    settings = first_settings(kind, lambda: ir)
    foreseen = STEPS[kind](**settings).least_seconds(ir.seconds, 48_000)
    assert irforge.shape(ir, {"type": kind} | settings).frames >= round(foreseen * 48_000)
