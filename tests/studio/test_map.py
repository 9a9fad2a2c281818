import re

import numpy as np
import pytest

import irforge
from irforge.recipe.factory import published_systems
from support.browsing import expect
from support.make import recipe
from support.studio import at, enter, in_studio, opened, settle, stroke, tables
from support.systems import small

MAP = "#map .plot"


def filled_in(page):
    page.wait_for_function("() => document.body.dataset.mapped === '64'")


def choose_up(page, key):
    """The mark is wiped in the same turn, so that only the new map can set it again."""
    page.evaluate(
        """(key) => {
          delete document.body.dataset.mapped;
          Object.assign(document.getElementById("map-y"), { value: key }).onchange();
        }""",
        key,
    )
    filled_in(page)


def on_map(page, rho, sigma):
    """Where those are on Lorenz's whole map, which has margins for its ticks."""
    box = page.locator(MAP).bounding_box()
    width, height = box["width"] - 52, box["height"] - 27
    return box["x"] + 40 + width * rho / 330, box["y"] + 7 + height * (30 - sigma) / 28


def test_a_place_a_line_and_a_way_out_of_silence(page):
    with opened(page, recipe(**small({"type": "lorenz"}))):
        filled_in(page)
        expect(page.locator("#map-legend")).to_contain_text("Bare echoes")
        settle(page, lambda: page.mouse.click(*on_map(page, 300, 6)))
        place = tables(page)["generator"]
        assert (place["rho"], place["sigma"]) == pytest.approx((300, 6), rel=0.04)
        expect(page.locator("#map .readout")).to_contain_text("Bare echoes, rho")
        expect(page.locator("#problem")).to_be_hidden()
        settle(page, lambda: page.keyboard.press("ArrowLeft"))
        assert tables(page)["generator"]["rho"] == pytest.approx(place["rho"] - 330 / 63, abs=1)

        page.click("#map-line")
        settle(page, lambda: stroke(page, on_map(page, 60, 12), on_map(page, 250, 20)))
        line = tables(page)["generator"]
        assert line["rho"] == pytest.approx({"100": 60, "12000": 250}, abs=3)
        assert line["sigma"] == pytest.approx({"100": 12, "12000": 20}, abs=0.4)
        settle(page, lambda: page.click("#undo"))
        assert isinstance(tables(page)["generator"]["rho"], int)

        page.click("#map-place")
        page.mouse.click(*on_map(page, 8, 10))
        expect(page.locator("#problem")).to_contain_text("The nearest reverb is at rho =")
        settle(page, lambda: page.click("#problem >> text=Go there"))
        assert 24 < tables(page)["generator"]["rho"] < 35
        expect(page.locator("#problem")).to_be_hidden()


@pytest.mark.thorough
def test_zooming_and_other_axes_change_what_a_click_sets_and_not_the_sound(page):
    with opened(page, recipe(**small({"type": "lorenz", "rho": 150, "sigma": 20}))):
        filled_in(page)
        before = page.input_value("#toml")
        for _ in range(3):
            page.click("#map-in")
        choose_up(page, "generator.beta")
        assert page.input_value("#toml") == before
        settle(page, lambda: page.mouse.click(*at(page, MAP, 0.9, 0.5)))
        place = tables(page)["generator"]
        assert (150 < place["rho"] < 171, place["sigma"], 2 < place["beta"] < 4) == (True, 20, True)

        choose_up(page, "generator.start.1")
        page.click("#map-line")
        stroke(page, at(page, MAP, 0.3, 0.3), at(page, MAP, 0.7, 0.7))
        expect(page.locator("#status")).to_contain_text("cannot change with frequency")

        settle(page, lambda: page.select_option("#generator-type", "chua"))
        expect(page.locator("#map-x")).to_have_value("generator.parameters.alpha")
        expect(page.locator("[id='generator.step']")).to_have_value("auto")
        for slip in ("-betay", "-Y", "-beta*y"):  # The value outlasts its name.
            enter(page, "generator.equations.z", slip)
            expect(page.locator("#toml")).to_have_value(re.compile(re.escape(f'"{slip}"')))
        expect(page.locator("[id='generator.equations.z']")).to_have_value("-beta*y")
        expect(page.locator("[id='generator.parameters.beta']")).to_have_value("28")
        assert tables(page)["generator"]["parameters"].keys() == {"alpha", "beta", "m0", "m1"}
        settle(page)
        settle(page, lambda: page.select_option("#generator-type", "periodic"))
        expect(page.locator("#map")).to_be_hidden()


def test_the_map_has_the_cells_that_the_command_finds():
    with in_studio("duffing") as tab:
        cells = np.array(tab("chaos_map", grid=8)["cells"])
        words = np.array([each for each, _ in tab("setup")["map_legend"]])[cells]
    behaviour = irforge.chaos_map("duffing", grid=8).behaviour
    assert ((words == "Bare echoes") == (behaviour == "repeats")).all()
    assert ((np.char.find(words, "tail") >= 0) == (behaviour == "chaotic")).all()


def test_a_published_system_keeps_the_chain_and_the_decay_and_the_users_own_equations():
    with in_studio("concert-hall") as tab:
        hall = tab.tables
        tab("set_generator", kind="equations")
        assert tab.tables["generator"]["step"] == "auto"
        tab("set_values", values={"generator.equations": (mine := {"x": "y", "y": "-x"})})
        tab("set_generator", kind="rossler")
        tab("set_values", values={"generator.parameters.c": 9})
        for name, text in published_systems().items():
            tab("set_generator", kind=name)
            own, now = irforge.parse_recipe(text).tables, tab.tables
            decay = {"decay_seconds": hall["generator"]["decay_seconds"]}
            assert (now["generator"], now["map"]) == (own["generator"] | decay, own["map"])
            assert (now["chain"], now["vary"]) == (hall["chain"], hall["vary"])
            assert tab.view["recipe"]["generator"] == name
        tab("set_generator", kind="equations")
        assert (tab.tables["generator"]["equations"], tab.tables.get("map")) == (mine, None)


def test_far_surprises_roam_the_map_and_near_ones_stay():
    with in_studio(recipe(**small({"type": "lorenz"}, decay_seconds=0.3))) as tab:
        found = tab("variations")
    near, far = (
        [irforge.parse_recipe(text).tables["generator"] for text in found[kind]]
        for kind in ("near", "far")
    )
    assert not any("rho" in each for each in near)
    assert len({(each["rho"], each["sigma"]) for each in far}) >= 2


def test_surprise_me_is_a_way_out_of_a_silence():
    with in_studio(recipe(**small({"type": "lorenz", "rho": 5}, decay_seconds=0.2))) as tab:
        near = tab("variations")["near"][0]
    assert irforge.parse_recipe(near).tables["generator"]["rho"] > 23
