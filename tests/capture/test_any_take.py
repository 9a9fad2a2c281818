"""Whatever was played through whatever: the IR is right, or something is said."""

import collections
import re

import numpy as np
import pytest
import scipy.signal

from irforge.capture.stimulus.excitations import playable
from support.commands import EFFORT
from support.factory import factory_ir, varied
from support.random_takes import outcome, random_case
from support.takes import best_null_db, deconvolved, noisy

LATE_PEAKS = ("dropped-marble", "undertow", "ramp-gate", "toy-slinky")


@pytest.mark.parametrize("name", varied(*LATE_PEAKS))
def test_a_factory_recipe_comes_back_from_a_default_sweep(name):
    ir = factory_ir(name)
    rate, truth = ir.sample_rate, ir.samples[:1]
    played = playable("exponential", sample_rate=rate, tail_seconds=ir.seconds + 1).samples
    take = scipy.signal.fftconvolve(played, truth)
    scale = 0.5 / abs(take).max()
    level_db = 20 * np.log10(scale * take[:, rate : 11 * rate].std())
    (found,), said = deconvolved(played, noisy(scale * take, level_db - 90), rate=rate)
    assert best_null_db(found.samples, scale * truth, rate) < -40
    assert found.measurement.verdict == "unchecked"
    assert not said or re.fullmatch(r"The response peaks .* A sweep of \d+ s .* out\.", said)


@pytest.mark.parametrize(
    "batch", [0, *(pytest.param(n, marks=pytest.mark.thorough) for n in range(1, 6 * EFFORT))]
)
def test_a_random_take_gives_the_right_ir_or_a_word(batch, corpus):
    seeds = range(50 * batch, 50 * batch + 50)
    outcomes = {seed: outcome(random_case(seed, corpus)) for seed in seeds}
    assert {seed: each for seed, each in outcomes.items() if each[0] in ("wrong", "harmed")} == {}
    # A warning on every take would pass that too.
    counts = collections.Counter(kind for kind, _, _ in outcomes.values())
    assert counts["exact"] >= 25
