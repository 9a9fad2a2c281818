import collections
import tomllib
from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.analysis.signature import signature_of
from irforge.decay.character import Judge
from irforge.library.entries import factory_entries
from irforge.library.figures import distances_to, measure_figures
from irforge.recipe.factory import factory_paths, listings
from promises.pins import render_pinned
from support.commands import report, usually
from support.factory import keep
from support.make import load, pink
from support.measure import RATE, balance_db, db, energy, lufs, sides, through


def test_there_are_recipes_of_every_kind():
    counts = collections.Counter(listing.generator for listing in listings())
    assert counts.total() >= 24
    assert all(
        counts[kind] >= 3 for kind in ("sample", "periodic", "pseudo-periodic", "duffing", "lorenz")
    )


@pytest.mark.parametrize(
    "name", usually(["small-hours", "drum-room", "sun-slap", "cigar-box"], of=factory_paths())
)
def test_a_factory_recipe_is_fit_for_use(name):
    text = factory_paths()[name].read_text(encoding="utf-8")
    assert "#" in text
    assert tomllib.loads(text)["vary"]
    keep(name, pinned := render_pinned(name, name))
    judge = Judge(pinned)
    assert (judge.character in ("programme", "noise"), judge.doubt) == (False, None)
    (listed,) = (each.figures for each in factory_entries() if each.name == name)
    now = measure_figures(pinned)
    assert (now.words, now.seconds) == (listed.words, pytest.approx(listed.seconds, rel=0.01))
    assert distances_to(signature_of(pinned), listed.signatures)[0] < 0.2
    assert report("render", name, "-o", "first.wav")["warnings"] == []
    irforge.render("first.wav").write("again.wav")
    assert Path("first.wav").read_bytes() == Path("again.wav").read_bytes()

    ir = load("first.wav")
    power = np.square(abs(np.fft.rfft(ir, 20 * RATE))).sum(axis=0)
    assert power[: 20 * 20].sum() < 0.01 * power.sum()
    assert abs(ir[:, -RATE // 100 :]).max() < 1e-3 * abs(ir).max()
    assert abs(balance_db(ir)) < 2
    assert db(2 * energy(sides(ir).mean(axis=0)) / energy(sides(ir))) > -4.5

    # Looped, so that the meter hears the steady state and not the build-up or the tail.
    noise = pink(seconds=4)
    lead = -(-ir.shape[1] // noise.shape[1])
    wet = through(np.tile(noise, lead + 1), ir)[:, lead * noise.shape[1] :][:, : noise.shape[1]]
    change = lufs(wet) - lufs(noise)
    assert abs(change) < 1 or (change < 0 and abs(ir).max() > 0.98)
