"""The command that trains the network, at a tiny size."""

import subprocess
import sys
from pathlib import Path

import pytest

from irforge.speech.network import WEIGHTS_FILE, load_weights
from support.commands import PROJECT
from support.make import save
from support.speech import babble


@pytest.mark.thorough
def test_training_is_seeded_and_gives_weights_of_the_shipped_shape():
    pytest.importorskip("autograd")
    Path("voices").mkdir()
    save("voices/a.wav", babble())
    command = [sys.executable, "-m", "training", Path("voices").absolute(), "--takes=32"]
    for name in ("first.npz", "again.npz"):
        subprocess.run(
            [*command, "--epochs=2", "-o", Path(name).absolute()], cwd=PROJECT, check=True
        )
    first, again, shipped = map(load_weights, (Path("first.npz"), Path("again.npz"), WEIGHTS_FILE))
    assert first.keys() == shipped.keys()
    for name, each in first.items():
        assert each.shape == shipped[name].shape
        assert (each == again[name]).all()
    assert first["outputs.bias"].any()
