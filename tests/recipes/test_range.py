"""The factory recipes as a set: what can be found, how far apart they lie, and which are real."""

import collections
import itertools

import numpy as np
import pytest
import scipy.signal

import irforge
from irforge.packs.variations import drawn
from irforge.recipe.factory import CATEGORIES, factory_paths, listings
from irforge.recipe.loading import find_recipe
from support.commands import report, run
from support.measure import RATE, correlation, db, null_db, octave, octave_t30, same_length, sides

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


def room_figures(name):
    ir = irforge.render(name)
    low, middle, high = (octave_t30(ir.samples, hz) for hz in (125, 1000, 8000))
    report = irforge.analyze(ir)
    tail = round((report.onset_seconds + 0.08) * RATE)
    bass, treble = (correlation(*octave(sides(ir.samples), hz)[:, tail:]) for hz in (125, 4000))
    return high / middle, low / middle, report.mixing_time_seconds, bass, treble


@pytest.mark.thorough
def test_the_natural_recipes_lie_where_real_rooms_do():
    """Against 65 measured rooms: the middle half of them, and how far long halls go."""
    figures = np.array([room_figures(name) for name in NATURAL])
    assert len(figures) >= 12
    usual = np.array([(0.58, 0.81), (0.64, 1.15), (0.03, 0.05), (0.45, 0.86), (0.02, 0.48)])
    usual[0, 0], usual[2, 1] = 0.27, 0.09
    for name, each in zip(NATURAL, figures, strict=True):
        assert ((usual[:, 0] <= each) & (each <= usual[:, 1])).all(), (name, each)


def sketch(samples):
    """A coarse spectrogram over 50 dB, on log time and log frequency."""
    hz, times, cells = scipy.signal.stft(sides(samples), RATE, nperseg=512, noverlap=384)
    power = np.square(abs(cells)).sum(axis=0)
    rows = np.searchsorted(hz, 90 * 2 ** np.arange(8))
    edges = np.r_[0, np.geomspace(0.04, 16, 28)]
    energy = np.add.reduceat(power, rows)
    running = [np.interp(edges, times, np.cumsum(band)) for band in energy]
    levels = db(np.diff(running) / np.diff(edges))
    return np.maximum(levels - levels.max(), -50)


@pytest.mark.thorough
def test_no_two_recipes_look_alike():
    """They differ by well over what two seeds of one recipe do."""

    def distance(first, second):
        heard = (first > -50) | (second > -50)
        return np.sqrt(np.mean((first - second)[heard] ** 2))

    sketches = {name: sketch(irforge.render(name).samples) for name in factory_paths()}
    again = sketch(irforge.render("concert-hall", overrides={"seed": 1}).samples)
    apart = {
        pair: distance(*map(sketches.get, pair)) for pair in itertools.combinations(sketches, 2)
    }
    closest = min(apart, key=apart.get)
    assert apart[closest] > max(3.5, 3 * distance(sketches["concert-hall"], again)), closest


@pytest.mark.thorough
@pytest.mark.parametrize("name", factory_paths())
def test_both_ends_of_a_recipes_ranges_are_usable(name):
    text = find_recipe(name)
    ranges = text.recipe().vary
    low, high = (
        irforge.render(name, overrides=drawn(text, ranges, [end] * len(ranges)))
        for end in (0.001, 0.999)
    )
    assert null_db(*same_length(low.samples, high.samples)) > -20
