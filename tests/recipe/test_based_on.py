import tomllib
from dataclasses import replace
from pathlib import Path

import jsonschema
import numpy as np
import pytest

import irforge
from irforge.recipe import editing
from irforge.recipe.factory import factory_paths
from irforge.recipe.loading import find_recipe
from irforge.recipe.schema import recipe_schema
from support.commands import refusal, report
from support.make import decaying, load, recipe, save

PARENT = {
    "description": "A cell",
    "tempo_bpm": 120,
    "generator": {"type": "lorenz", "decay_seconds": 0.2, "rho": 30},
    "chain": [{"type": "highpass_filter", "cutoff_frequency_hz": 200}],
    "controls": {"predelay_ms": 10, "width": 0.5},
    "playback": {"mix": 0.3, "after": [{"type": "gain", "gain_db": -1}]},
    "vary": {"chain.highpass_filter.cutoff_frequency_hz": {"from": 100, "to": 300}},
}


def test_its_keys_win_its_tables_are_merged_and_its_steps_are_appended():
    recipe("parent.toml", **PARENT)
    second = {"type": "highpass_filter", "cutoff_frequency_hz": 900}
    own = {
        "seed": 4,
        "generator": {"decay_beats": 0.5},
        "chain": [second],
        "controls": {"predelay_beats": 0.25},
        "playback": {"after": [{"type": "gain", "gain_db": -2}]},
    }
    child = irforge.render(recipe(based_on="parent.toml", **own))
    by_hand = PARENT | {
        "seed": 4,
        "generator": {"type": "lorenz", "decay_beats": 0.5, "rho": 30},
        "chain": [*PARENT["chain"], second],
        "controls": {"predelay_beats": 0.25, "width": 0.5},
        "playback": {"mix": 0.3, "after": [{"type": "gain", "gain_db": n} for n in (-1, -2)]},
        "vary": {"chain.1.cutoff_frequency_hz": {"from": 100, "to": 300}},
    }
    expected = irforge.render(by_hand)
    assert child.recipe.tables == expected.recipe.tables
    assert np.array_equal(child.samples, expected.samples)
    validator = jsonschema.Draft202012Validator(recipe_schema())
    assert [validator.is_valid(own | more) for more in ({"based_on": "a"}, {})] == [True, False]


def test_with_nothing_of_its_own_it_is_any_factory_recipe():
    for name in factory_paths():
        child = find_recipe({"based_on": name}).recipe().document().tables
        assert child == find_recipe(name).recipe().document().tables, name


def test_parameters_are_merged_and_a_curve_is_replaced():
    def generator(parent, **own):
        return find_recipe({"based_on": parent, "generator": own}).tables()["generator"]

    theirs = find_recipe("rossler").tables()["generator"]["parameters"]
    assert generator("rossler", parameters={"c": 9})["parameters"] == theirs | {"c": 9}
    parent = recipe(generator={"type": "lorenz", "rho": {"125": 28, "4000": 60}})
    assert generator(parent, rho={"500": 30, "1000": 40})["rho"] == {"500": 30, "1000": 40}
    assert generator(parent, type="duffing") == {"type": "duffing"}


def test_each_path_starts_from_the_file_that_names_it_and_a_wav_needs_no_parent():
    for folder in ("set/base", "elsewhere"):
        Path(folder).mkdir(parents=True)
    save("set/base/room.wav", decaying(0.2))
    recipe("set/base/top.toml", generator={"type": "file", "path": "room.wav"})
    recipe("set/middle.toml", based_on="base\\top.toml", controls={"predelay_ms": 20})
    recipe("set/child.toml", **{"Based On": "middle"})
    report("render", "set/child.toml", "-o", "child.wav")
    report("recipes", "set/child.toml", "-o", "elsewhere/copy.toml")
    assert '"../set/middle.toml"' in Path("elsewhere/copy.toml").read_text()
    report("render", "elsewhere/copy.toml", "-o", "copy.wav")
    Path("set/middle.toml").unlink()
    Path("set/base/top.toml").unlink()
    report("render", "child.wav", "-o", "again.wav")
    report("render", recipe(based_on="child.wav"), "-o", "grandchild.wav")
    for name in ("copy", "again", "grandchild"):
        assert np.array_equal(load(f"{name}.wav"), load("child.wav"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('based_on = "a.toml"', "a.toml is based on itself"),
        ('based_on = "b"', "a.toml is based on itself"),
        ('based_on = "layered.toml"', "is made from itself"),
        ('based_on = "0.toml"', "nest more than 8 deep"),
        ('based_on = "concert-hal"', 'Did you mean "concert-hall"?'),
        ('based_on = "gone.toml"', "gone.toml does not exist"),
        ('based_on = ["a", "b"]', "needs one recipe's name or file"),
        ('based_on = ""', "needs one recipe's name or file"),
        ('base_on = "sun-slap"', 'Did you mean "based_on"?'),
        ('[controls]\nbased_on = "sun-slap"', "at the top"),
        ('based_on = "sets\\test.toml"', "Use forward slashes"),
        ('based_on = "broken.toml"', "broken.toml, line 1"),
    ],
)
def test_what_cannot_be_a_parent_is_refused(text, words):
    Path("a.toml").write_text(text)
    Path("broken.toml").write_text("seed = one")
    recipe("b.toml", based_on="a.toml")
    recipe("layered.toml", based_on="sun-slap", chain=[{"type": "layer", "path": "a.toml"}])
    for number in range(12):
        recipe(f"{number}.toml", based_on=f"{number + 1}.toml")
    assert words in refusal("render", "a.toml")


def test_an_edit_keeps_it_a_child_where_a_child_can_say_that():
    recipe("parent.toml", **PARENT)
    Path("child.toml").write_text(
        'based_on = "parent.toml"  # the cell\n\n[controls]\nwidth = 0.5\n'
    )
    flags = "--set", "generator.rho=40", "--add", "gain gain_db=-3", "--after", "distortion"
    text = report("recipes", "child.toml", *flags)["toml"]
    assert "# the cell" in text
    assert tomllib.loads(text) == {
        "based_on": "parent.toml",
        "generator": {"rho": 40},
        "chain": [{"type": "gain", "gain_db": -3}],
        "controls": {"width": 0.5},
        "playback": {"after": [{"type": "distortion"}]},
    }
    child = find_recipe("child.toml")
    other = editing.with_values(child, {"generator.type": "duffing"})
    assert tomllib.loads(other)["generator"] == {"type": "duffing"}
    with pytest.warns(irforge.IrforgeWarning, match="no longer based on it"):
        alone = replace(child, text=editing.with_order(child, []))
    assert tomllib.loads(alone.text) == {
        k: v for k, v in PARENT.items() if k not in ("chain", "vary")
    }
