"""Other people's generators, and their mistakes."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import irforge
from irforge.generators import Generator, Trajectory, setting
from irforge.recipe import registry
from support.commands import refusal, report


@pytest.fixture
def install(monkeypatch):
    def install(**methods):
        kind = type(Generator)("Theirs", (Generator,), {"__module__": "theirs", **methods})
        entry = SimpleNamespace(name="theirs", value="theirs:Theirs", load=lambda: kind)
        monkeypatch.setattr(registry, "_entry_points", lambda: {"theirs": entry})

    return install


@pytest.mark.parametrize(
    ("generate", "words", "code"),
    [
        (lambda *_: np.ones(9), "returned ndarray, not an irforge.IR", 2),
        (lambda *_: 1 / 0, "ZeroDivisionError: division by zero). The fault is in theirs", 1),
        (lambda *_: Trajectory(("x", "y"), np.ones(9)), "a row for each name", 2),
        (None, "needs a generate method", 2),
    ],
)
def test_a_mistake_is_laid_at_the_generators_door(install, generate, words, code):
    install(**({"generate": generate} if generate else {}))
    assert words in refusal("render", "theirs", code=code)


def test_its_ir_is_brought_to_the_recipes_defaults_and_its_printing_set_aside(install):
    install(generate=lambda *_: print("hello") or irforge.IR(np.eye(1, 99), 8000))
    made = report("render", "theirs")
    assert (made["layout"], made["sample_rate"]) == ("stereo", 48_000)


@pytest.mark.parametrize(("key", "declared"), [("noise", {"file": "data"}), ("path", {})])
def test_its_file_follows_the_recipe_and_a_change_to_it_is_noticed(install, key, declared):
    def generate(self, context):
        return irforge.IR(np.ones(len(context.locate(getattr(self, key)).read_bytes())), 48_000)

    field = {"__annotations__": {key: str}, key: setting(help="A file", **declared)}
    install(generate=generate, **field)
    Path("out").mkdir()
    for frames in (100, 200):
        Path("a.bin").write_bytes(bytes(frames))
        changes = {f"generator.{key}": "a.bin", "output.trim": False}
        assert irforge.render("theirs", overrides=changes).write("out/a.wav")
        assert irforge.render("out/a.wav").frames == frames
    assert f'{key} = "../a.bin"' in report("recipes", "out/a.wav")["toml"]
