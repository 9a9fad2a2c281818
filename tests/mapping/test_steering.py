"""From a system that gives no reverb to one that does."""

import shlex

import numpy as np
import pytest

import irforge
from irforge import IrforgeError
from irforge.recipe.factory import published_systems
from support.commands import EFFORT, refusal, report, usually
from support.make import generated, load, recipe
from support.measure import RATE, balance_db, correlation, t30
from support.systems import PLANES, PUBLISHED, ROSSLER, axes_of, small


def offered(source):
    return shlex.split(refusal("render", source).partition("nearest reverb is at")[2])


@pytest.mark.parametrize("name", usually(["lorenz"], of=PLANES))
def test_the_values_that_are_offered_render(name):
    generator, plane = PLANES[name]
    found = irforge.chaos_map(small(generator), **axes_of(plane), grid=8)
    failing = np.argwhere(found.behaviour != "chaotic")
    for row, column in np.random.default_rng(1).permutation(failing)[: 2 * EFFORT]:
        values = (f"{axis.key}={axis.values[n]}" for axis, n in ((found.x, column), (found.y, row)))
        flags = (each for value in values for each in ("--set", value))
        report("recipes", recipe(**small(generator)), *flags, "-o", "failing.toml")
        assert report("render", "failing.toml", *offered("failing.toml"))["mid_t30_seconds"]


def test_the_offer_is_near_and_changes_no_more_than_it_must():
    flag, value = offered(recipe(**small({"type": "lorenz", "rho": 10})))
    assert (flag, value.split("=")[0]) == ("--set", "generator.rho")
    assert 24 < float(value.split("=")[1]) < 32


def test_a_step_that_is_too_long_is_mended_first():
    assert offered(recipe(**small(PUBLISHED["chen"], step=0.1))) == ["--set", "generator.step=auto"]


@pytest.mark.thorough
def test_a_system_with_no_named_parameter_gets_an_offer_too():
    slopes = {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - 3)"}
    source = recipe(**small({"type": "equations", "equations": slopes}))
    assert report("render", source, *offered(source))["mid_t30_seconds"]


def test_a_system_that_can_never_be_chaotic_says_so():
    with pytest.raises(IrforgeError, match=r"No value nearby gives a tail either\.$"):
        generated("equations", equations={"x": "-x"})


def test_no_keys_are_offered_for_a_recipe_inside_another():
    inner = recipe("inner.toml", **small({"type": "lorenz", "rho": 10}))
    outer = recipe(**small({"type": "lorenz"}), chain=[{"type": "layer", "path": inner}])
    assert "--set" not in refusal("render", outer)


@pytest.mark.parametrize("name", usually(["chen", "nose-hoover"], of=PUBLISHED))
def test_a_system_from_its_paper_needs_nothing_but_an_automatic_step(name):
    ir = irforge.render({"generator": PUBLISHED[name] | {"step": "auto", "decay_seconds": 1}})
    assert t30(ir.samples) == pytest.approx(1, rel=0.1)


@pytest.mark.parametrize("speed", [0.01, 1, 1000])
def test_the_automatic_step_follows_the_systems_speed(speed):
    """Rössler's cycle takes about 6 units, and its spike a fifth of that."""
    faster = {name: f"{speed}*({slope})" for name, slope in ROSSLER["equations"].items()}
    ir = irforge.render(small(ROSSLER, equations=faster, step="auto"))
    assert 0.01 <= ir.recipe.tables["generator"]["step"] * speed <= 0.06


@pytest.mark.parametrize("kind", ["lorenz", "duffing", "equations"])
def test_a_rendered_file_holds_the_step_as_a_number_and_renders_again(kind):
    flags = "--set", "generator.step=Auto", "--set", "generator.decay_seconds=0.3"
    report("render", kind, *flags, "-o", "first.wav")
    assert isinstance(irforge.render("first.wav").recipe.tables["generator"]["step"], float)
    assert "auto" not in report("recipes", "first.wav")["toml"]
    report("render", "first.wav", "-o", "again.wav")
    assert (load("again.wav") == load("first.wav")).all()


@pytest.mark.parametrize(
    ("value", "words"), [("fast", "fast"), ("99", "or auto"), ("[1]", "or auto")]
)
def test_a_step_that_is_neither_is_explained(value, words):
    assert words in refusal("render", "equations", "--set", f"generator.step={value}")


@pytest.mark.parametrize("decay", [2, {125: 3, 1000: 2, 8000: 1}])
@pytest.mark.parametrize(
    ("kind", "settings"), [("lorenz", {"rho": 160}), ("duffing", {"drive": 1})]
)
def test_a_place_that_repeats_gives_even_centred_echoes_that_fit_the_decay(kind, settings, decay):
    ir = generated(kind, bare_echoes=True, decay_seconds=decay, output={}, **settings)
    blocks = np.add.reduceat(np.square(ir).sum(axis=0), range(0, ir.shape[1], RATE // 100))
    assert np.sort(blocks)[-12:].sum() > 0.99 * blocks.sum()
    assert 50 < np.flatnonzero(blocks > 1e-4 * blocks.max())[-1] + 2 < 200
    assert abs(balance_db(ir)) < 1
    assert correlation(*ir) > 0


def test_bare_echoes_changes_nothing_where_there_is_a_tail():
    plain, allowed = (
        generated("lorenz", decay_seconds=0.3, bare_echoes=each) for each in (False, True)
    )
    assert (plain == allowed).all()


@pytest.mark.parametrize("seed", range(3))
def test_centred_echoes_are_balanced_and_survive_in_mono(seed):
    rim = {"equations": ROSSLER["equations"], "parameters": {"a": 0.1, "b": 0.1, "c": 9}}
    ir = generated("equations", seed=seed, decay_seconds=0.5, centre_echoes=True, **rim)
    assert abs(balance_db(ir)) < 0.1
    assert correlation(*ir) > 0.3


def test_the_list_of_generators_names_the_published_systems():
    assert report("generators")["systems"] == list(published_systems())
    assert len(published_systems()) >= 8


@pytest.mark.parametrize("key", ["c", "generator.c"])
def test_a_parameter_by_its_short_name_gets_its_whole_key(key):
    assert '"generator.parameters.c"' in refusal("render", "rossler", "--set", f"{key}=11")
