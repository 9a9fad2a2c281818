"""The factory recipes, each rendered once for all the tests and workers of a run."""

import os
from pathlib import Path

import numpy as np
import pytest
from filelock import FileLock

import irforge
from irforge.recipe.factory import factory_paths
from support.commands import EFFORT

# Between them: every generator, character and layout, a nested recipe, a pitch shift, a late
# crest, a chirp, a tuned tail, a device, and a room that is held to real ones.
VARIED = (
    *("concert-hall", "sun-slap", "cigar-box", "canyon-steps", "undertow", "slammed-door"),
    *("dropped-marble", "dub-spring", "small-hours", "toy-slinky", "seventh-heaven", "vocal-booth"),
    *("double-scroll", "walkie-talkie"),
)


def varied(*usual, also=()):
    """Cases for a test that is too slow for every recipe. With IRFORGE_EFFORT it gets them all."""
    names = factory_paths() if EFFORT > 1 else dict.fromkeys((*VARIED, *usual, *also))
    return [
        pytest.param(name, marks=[pytest.mark.thorough] * (name not in usual)) for name in names
    ]


def keep(name, ir):
    with FileLock(_stored(name).with_suffix(".lock")):
        np.savez(_stored(name), samples=ir.samples, rate=ir.sample_rate)


def factory_ir(name):
    with FileLock(_stored(name).with_suffix(".lock")):
        if _stored(name).exists():
            with np.load(_stored(name)) as stored:
                return irforge.IR(stored["samples"], int(stored["rate"]))
    keep(name, ir := irforge.render(name))
    return ir


def _stored(name):
    return Path(os.environ["IRFORGE_TEST_RENDERS"], f"{name}.npz")
