from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import irforge
from irforge import IrforgeError, IrforgeWarning
from irforge.recipe.factory import published_systems
from irforge.recipe.loading import find_recipe
from irforge.rendering.render import render_recipe
from support.commands import EFFORT, refusal, report, run, usually
from support.make import recipe
from support.systems import PLANES, ROSSLER, axes_of, small

ERRORS = {"settles": "settles", "not chaotic": "repeats", "blows up": "diverges"}


def along(source, x, y):
    return irforge.chaos_map(source, x=x, y=y).behaviour[0].tolist()


def test_lorenz_settles_below_24_and_repeats_in_its_known_windows():
    assert set(along("lorenz", "rho=0:23", "sigma=10")) == {"settles"}
    assert along("lorenz", "rho=25,28,45,99.96,100.5,110,160,170,350", "sigma=10") == [
        *("chaotic", "chaotic", "chaotic", "repeats", "repeats"),
        *("chaotic", "repeats", "chaotic", "repeats"),
    ]


@pytest.mark.parametrize("step", [0.002, 0.02, 0.05, "auto"])
def test_rossler_doubles_its_period_and_then_is_chaotic(step):
    found = along(small(ROSSLER, step=step), "c=2.5,3.5,4,5.3,5.7", "a=0.2")
    assert found == ["repeats", "repeats", "repeats", "repeats", "chaotic"]


def test_a_linear_oscillator_does_what_its_damping_says():
    spring = {"type": "equations", "equations": {"x": "v", "v": "-k*x - d*v"}}
    source = small(spring, parameters={"k": 1, "d": 0})
    assert along(source, "d=-0.1,0,0.1", "k=1") == ["diverges", "repeats", "settles"]


@pytest.mark.filterwarnings("ignore::irforge.IrforgeWarning")
@pytest.mark.parametrize("name", usually(["lorenz"], of=PLANES))
def test_what_is_rendered_agrees_with_the_cell(name):
    generator, plane = PLANES[name]
    found = irforge.chaos_map(small(generator), **axes_of(plane), grid=32)
    text, agreed, diffusions = find_recipe(small(generator)), [], []
    for row, column in np.random.default_rng(0).integers(32, size=(25 * EFFORT, 2)):
        values = {found.x.key: found.x.values[column], found.y.key: found.y.values[row]}
        try:
            ir, made = render_recipe(text.recipe(values), offers=False), "chaotic"
        except IrforgeError as error:
            made = next(each for words, each in ERRORS.items() if words in str(error))
        agreed.append(made == found.behaviour[row, column])
        if agreed[-1] and made == "chaotic":
            power = np.sort(np.square(ir.samples).sum(axis=0))
            diffusions.append((found.diffusion[row, column], power[:-200].sum() / power.sum()))
    assert np.mean(agreed) >= 0.9
    if name == "rossler":  # Its tails go all the way from echoes to a wash.
        cells, shares = np.transpose(diffusions)
        assert np.corrcoef(cells, np.log(shares))[0, 1] > 0.9


def test_the_command_gives_rows_for_y_and_a_picture():
    flags = "--x", "generator.parameters.c=2:14", "--y", "a=0.05:0.45", "--grid", 13
    found = report("map", recipe(generator=ROSSLER), *flags, "-o", "map.png")
    assert (found["x"]["key"], found["x"]["values"]) == ("generator.parameters.c", [*range(2, 15)])
    assert found["y"]["key"] == "generator.parameters.a"
    behaviour, diffusion = np.array(found["behaviour"]), np.array(found["diffusion"])
    assert set(behaviour[0]) == {"repeats"}
    assert set(behaviour[-1, 2:]) == {"diverges"}
    assert ((diffusion > 0) <= (behaviour == "chaotic")).all()
    assert 0.6 < diffusion.max() <= 1
    with Image.open("map.png") as picture:
        assert picture.width > 900
    drawn = run("map", "lorenz", "--x", "rho=0:63", "--y", "sigma=10").out.splitlines()
    assert drawn[1].partition("|")[2].index("O") == 28
    assert "Silence" in drawn[-1]


@pytest.mark.parametrize(
    "name",
    usually(
        ["lorenz", "equations"],
        of=["lorenz", "duffing", "equations", "labyrinth", "order-from-chaos"],
    ),
)
def test_with_no_axes_given_a_cell_can_be_rendered_by_its_keys(name):
    found = irforge.chaos_map(name, grid=10)
    assert {"chaotic", "repeats"} <= set(found.behaviour.ravel())
    row, column = np.unravel_index(found.diffusion.argmax(), found.diffusion.shape)
    values = {found.x.key: found.x.values[column], found.y.key: found.y.values[row]}
    changed = irforge.render(name, overrides=values | {"generator.decay_seconds": 0.5}).recipe
    again = irforge.chaos_map(changed, x=found.x.key, y=found.y.key, grid=2)
    assert again.x.values[0] <= values[found.x.key] <= again.x.values[1]


def test_a_number_in_an_equation_is_an_axis_and_can_be_set():
    assert along("equations", "equations.z.2=4,5.7", "equations.y.1=0.2") == ["repeats", "chaotic"]
    source = small({"type": "equations", "equations": {"x": "x1^2 - 3.5e-1*x^-2 + 7", "x1": "1"}})
    text = find_recipe(source).recipe({"generator.equations.x.2": 8, "generator.start.2": 5})
    assert text.generator.equations["x"] == "x1^2 - 3.5e-1*x^-2 + 8"
    assert text.generator.start == (0.1, 5)
    for key, value, words in [("x.3", 1, "no number 3"), ("x.1", -1, "give it a name")]:
        with pytest.raises(IrforgeError, match=words):
            find_recipe(source).recipe({f"generator.equations.{key}": value})


def test_an_axis_that_changes_the_forcing_gives_what_setting_it_does():
    both = irforge.chaos_map("duffing", x="drive=0.5:4", y="drive_frequency=1.2,2", grid=8)
    for row, speed in enumerate(both.y.values):
        overrides = {"generator.drive_frequency": speed}
        alone = irforge.chaos_map(
            "duffing", x="drive=0.5:4", y="damping=0.1", grid=8, overrides=overrides
        )
        assert (both.behaviour[row] == alone.behaviour[0]).all()
    assert (both.behaviour[0] != both.behaviour[1]).any()


@pytest.mark.parametrize("name", usually(["rossler"], of=published_systems()))
def test_a_published_system_opens_on_a_tail_amid_other_sounds(name):
    found, own = irforge.chaos_map(name, grid=10), find_recipe(name).tables()
    assert [found.x.key, found.y.key] == list(own["map"])
    assert 0.1 < (found.behaviour == "chaotic").mean() < 0.8
    for axis in (found.x, found.y):
        assert axis.values[0] < own["generator"]["parameters"][axis.label] < axis.values[-1]


def test_an_axis_of_the_recipe_that_is_gone_is_passed_over():
    stale = {"generator.parameters.q": {"from": 0, "to": 1}, "b": {"from": 0.1, "to": 2}}
    with pytest.warns(IrforgeWarning, match=r"\[map\]"):
        found = irforge.chaos_map(small(ROSSLER) | {"map": stale}, grid=2)
    assert (found.x.label, found.x.values) == ("b", (0.1, 2))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("sun-slap", "only a chaotic system"),
        ("lorenz --x rh0", 'Did you mean "rho"'),
        ("lorenz --x decay_seconds=1:2", "cannot be an axis"),
        ("lorenz --x rho=0:900", "outside its range"),
        ("lorenz --x rho=1,5:9", "decimal points"),
        ("lorenz --x rho=low,high", "takes numbers"),
        ("lorenz --x rho=nan", "outside its range"),
        ("lorenz --x rho --y generator.rho=1:2", "Both axes"),
        ("lorenz --grid 1", "from 2 to 256"),
        ("lorenz --grid 5000", "from 2 to 256"),
        ("lorenz --grid 8.5", "a whole number"),
        ("lorenz -o map.wav", r".png"),
    ],
)
def test_what_cannot_be_mapped_is_explained(arguments, words):
    assert words in refusal("map", *arguments.split())
    assert not Path("map.wav").exists()


def test_the_largest_system_fits_in_the_lanes():
    """Its sixteen lanes spill over a page of stack, which Windows has to be asked for."""
    names = "abcdefgh"
    ring = {
        name: f"({names[(n + 1) % 8]} - {names[n - 2]})*{names[n - 1]} - {name} + F + k*sin({name})"
        for n, name in enumerate(names)
    }
    lorenz_96 = small({"type": "equations", "equations": ring}, parameters={"F": 8, "k": 0})
    found = irforge.chaos_map(lorenz_96, x="F=0.5,8", y="k=0:0.01", grid=20).behaviour
    assert (found == ["settles", "chaotic"]).all()
