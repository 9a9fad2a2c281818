"""Other people's generators, and their mistakes."""

from types import SimpleNamespace

import numpy as np
import pytest

import irforge
from irforge.generators import Generator, Trajectory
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
