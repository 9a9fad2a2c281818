"""The factory recipes as a set: what can be found, how far apart they lie, and which are real."""

import collections
import itertools

import numpy as np
import pytest

import irforge
from irforge.packs.variations import drawn
from irforge.recipe.factory import CATEGORIES, factory_paths, listings
from irforge.recipe.loading import find_recipe
from irforge.rendering.render import render_recipe
from support.commands import report, run
from support.factory import factory_ir, varied
from support.measure import (
    RATE,
    correlation,
    late_tone_share,
    null_db,
    octave,
    onset_ms,
    same_length,
    sides,
    sketch,
    sketch_distance,
)

NATURAL = [each.name for each in listings() if "natural" in each.tags]


def found(*words):
    return {each["name"]: each["tags"] for each in report("recipes", *words)["recipes"]}


def test_each_category_has_three_recipes():
    counts = collections.Counter(tags[0] for tags in found().values())
    assert counts.keys() == set(CATEGORIES)
    assert min(counts.values()) >= 3


@pytest.mark.parametrize("word", ["snare", "vocal", "guitar", "drums", "pad", "door", "Springs"])
def test_a_use_finds_recipes(word):
    assert len(found(word)) >= 3


def test_words_narrow_the_list_and_a_misspelt_one_gets_a_suggestion():
    assert found("natural", "vocal").keys() == found("natural").keys() & found("vocal").keys()
    assert "cathedral" in run("recipes", "cathedrel").err


def room_figures(ir):
    """Its decay, the treble's and the bass's against that, and how soon it is diffuse."""
    found = irforge.analyze(ir)
    times, middle = (
        {band.hz: band.t30_seconds or np.nan for band in found.bands},
        found.mid_t30_seconds,
    )
    return middle, times[8000] / middle, times[125] / middle, found.mixing_time_seconds


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*4 channels")
def test_the_natural_recipes_lie_where_real_rooms_of_their_length_do(corpus):
    """Air takes more of a long hall's treble, so the rooms have half to twice its decay."""
    paths = [
        path
        for each in ("rooms", "locations", "library/rooms")
        for path in (corpus / each).glob("*.wav")
    ]
    real = np.array([room_figures(irforge.read_ir(path)) for path in paths])
    usual_bass = np.nanpercentile(real[:, 2], [25, 75]) * [0.9, 1.1]
    assert len(NATURAL) >= 12
    for name in NATURAL:
        decay, treble, bass, mixing = room_figures(factory_ir(name))
        alike = real[abs(np.log2(real[:, 0] / decay)) < 1]
        assert 0.95 * alike[:, 1].min() < treble < 1.05 * alike[:, 1].max(), name
        assert usual_bass[0] < bass < usual_bass[1], name
        assert mixing < alike[:, 3].max() + 0.021, name  # It is read in steps of 20 ms.


@pytest.mark.thorough
@pytest.mark.parametrize("name", NATURAL)
def test_a_natural_recipes_tail_is_a_diffuse_field_at_two_ears(name):
    """Points 20 cm apart in one are alike in the bass, and unrelated in the treble."""
    ir = factory_ir(name)
    tail = round(onset_ms(ir.samples) * RATE / 1000 + 0.08 * RATE)
    bass, treble = (correlation(*octave(sides(ir.samples), hz)[:, tail:]) for hz in (125, 4000))
    assert 0.45 < bass < 0.86
    assert 0 < treble < 0.4


@pytest.mark.thorough
def test_no_two_recipes_look_alike():
    """They differ by well over what two seeds of one recipe do."""
    sketches = {name: sketch(factory_ir(name).samples) for name in factory_paths()}
    again = sketch(irforge.render("concert-hall", overrides={"seed": 1}).samples)
    apart = {
        pair: sketch_distance(*map(sketches.get, pair))
        for pair in itertools.combinations(sketches, 2)
    }
    closest = min(apart, key=apart.get)
    assert apart[closest] > max(3.5, 3 * sketch_distance(sketches["concert-hall"], again)), closest


@pytest.mark.parametrize("name", varied())
def test_both_ends_of_a_recipes_ranges_are_usable(name):
    text = find_recipe(name)
    ranges = text.recipe().vary
    low, high = (
        render_recipe(text.recipe(drawn(text, ranges, [end] * len(ranges))))
        for end in (0.001, 0.999)
    )
    assert null_db(*same_length(low.samples, high.samples)) > -20


@pytest.mark.thorough
def test_no_recipe_ends_as_one_tone_unless_it_is_made_to():
    """Under a quarter of a second, nine bins are too wide to tell a tone from noise."""
    meant = {"laser-bolt", "car-stereo", "next-door"}  # A chirp's foot, a cabin's boom, a wall's.
    irs = {name: factory_ir(name) for name in factory_paths()}
    ringing = {
        n for n, ir in irs.items() if ir.seconds > 0.25 and late_tone_share(ir.samples) > 0.5
    }
    assert ringing <= meant


def test_six_recipes_come_from_the_rims():
    assert len(found("rim")) >= 6
