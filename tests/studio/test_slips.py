"""What a hand does that nobody meant it to: slips, double clicks and odd windows."""

import re
from pathlib import Path

import pytest

from support.browsing import expect
from support.make import decaying, noise, recipe, save
from support.studio import at, downloaded, drop, enter, opened, settle, steps, tables

BREAK_A_VIEW = """async () => {
  const { recipe } = await import("./state/recipe.js");
  recipe.changed.watchers.unshift(() => { throw new Error("a broken view"); });
}"""
IS_ON_TOP = """(each) => {
  const { x, y, width, height } = each.getBoundingClientRect();
  return each.contains(document.elementFromPoint(x + width / 2, y + height - 2));
}"""


@pytest.mark.thorough
def test_one_views_exception_is_shown_and_stops_no_other(page):
    with opened(page, "small-hours"):
        settle(page, lambda: page.select_option("#add-step", "tone"))
        enter(page, "chain.4.curve", "[[100, 0], 160, -1]")
        expect(page.locator("#problem")).to_contain_text("curve")
        page.click("#undo")
        assert page.errors == []
        page.evaluate(BREAK_A_VIEW)
        settle(page, lambda: enter(page, "seed", "77"))
        assert tables(page)["seed"] == 77
        expect(page.locator("#notes")).to_contain_text("a broken view")
    assert all("a broken view" in each for each in page.errors)
    page.errors.clear()


@pytest.mark.thorough
def test_typed_numbers_double_clicks_and_visits_to_the_text(page):
    with opened(page, "small-hours"):
        settle(page, lambda: enter(page, "controls.decay_seconds", "0.5"))
        page.keyboard.press("2")
        expect(page.locator("#slots [aria-pressed=true]")).to_have_text("2")
        assert tables(page)["controls"] == {"decay_seconds": 0.5}
        settle(page, lambda: enter(page, "controls.high_cut_hz", "4k"))
        enter(page, "controls.size", "99")
        expect(page.locator("#problem")).to_be_visible()
        knob = page.locator("[data-key='controls.high_cut_hz'] .knob")
        expect(knob).to_have_attribute("aria-valuenow", "4000")
        enter(page, "controls.size", "off")
        settle(page, lambda: enter(page, "controls.high_cut_hz", "off"))
        assert tables(page)["controls"] == {"decay_seconds": 0.5}
        settle(page, lambda: enter(page, "chain.2.amount", "0"))
        expect(page.locator("[id='controls.width']")).to_have_value(re.compile(r"^[\d.]{1,5}$"))

        settle(page, lambda: page.dblclick("#Remove-0", delay=80))
        assert steps(page) == ["width", "predelay"]
        before = page.input_value("#toml")
        for note in "abc":
            page.click("#tab-text")
            page.fill("#toml", f"{page.input_value('#toml')}# {note}\n")
            page.click("#tab-chain")
        page.click("#undo")
        expect(page.locator("#toml")).to_have_value(f"{before}# a\n# b\n")
        lines = page.text_content("#line-numbers").split()
        assert int(lines[-1]) == before.count("\n") + 3


@pytest.mark.thorough
def test_a_slot_with_a_mistake_shows_no_other_slots_sound(page):
    with opened(page, "small-hours"):
        page.keyboard.press("2")
        for key, value in (("controls.size", "99"), ("generator.rho", "5")):
            enter(page, key, value)
            expect(page.locator("#problem")).to_be_visible()
            expect(page.locator("#figures")).to_be_visible()
            page.click("#slots >> text=1")
            expect(page.locator("#problem")).to_be_hidden()
            settle(page)
            page.click("#slots >> text=2")
            expect(page.locator("#figures")).to_be_hidden()
            expect(page.locator("[id='controls.decay_seconds']")).to_have_value("")
            settle(page, lambda: page.click("#undo"))
            expect(page.locator("#figures")).to_be_visible()


@pytest.mark.thorough
def test_each_equation_has_a_line_and_each_new_name_a_slider(page):
    with opened(page, recipe(generator={"type": "equations", "decay_seconds": 0.3})):
        enter(page, "generator.equations.z", "b + z*(x - c)")
        expect(page.locator("[data-key^='generator.parameters.'] label")).to_have_text(["b", "c"])
        expect(page.locator("[id='generator.equations.z']")).to_have_value("b + z*(x - c)")
        enter(page, "generator.parameters.b", "0.2")
        enter(page, "generator.parameters.c", "5.7")
        expect(page.locator("[data-key='generator.parameters.c'] .slider")).to_have_attribute(
            "aria-valuemax", "11.4"
        )
        expect(page.locator("#problem")).to_be_hidden()
        enter(page, "generator.equations.z", "0.2 + xz - c*z")
        expect(page.locator("#problem")).to_contain_text("write x*z")
        assert tables(page)["generator"]["parameters"] == {"c": 5.7}
        note, below = (page.locator(each).bounding_box() for each in ("#problem", "[id$='ters.c']"))
        assert note["y"] + note["height"] <= below["y"]


@pytest.mark.thorough
def test_ctrl_s_in_the_name_box_and_the_shelves(page):
    with opened(page, "small-hours"):
        for name, seed in (("one", "1"), ("two", "2")):
            settle(page, lambda seed=seed: enter(page, "seed", seed))
            page.fill("#name", name)
            page.keyboard.press("Control+s")
            expect(page.locator("#status")).to_contain_text(f"{name}.toml")
        assert "seed = 1" in Path("irforge-studio/one.toml").read_text(encoding="utf-8")
        page.click("[aria-label='two is a favourite']")
        page.fill("#search", "snare")
        page.click("#categories >> text=favourites")
        expect(page.locator(".sound b")).to_have_text(["twomine"])

        page.click("#categories >> text=mine")
        page.click("[aria-label='Rename two']")
        page.keyboard.type("one\n")
        expect(page.locator("#rename")).to_contain_text("Another sound")
        page.fill("#new-name", "three")
        page.keyboard.press("Enter")
        expect(page.locator("#name")).to_have_value("three")
        Path("irforge-studio/one.toml").unlink()
        expect(page.locator(".sound b")).to_have_text(["threemine"])
        page.click("[aria-label='Delete three']")
        page.click("#categories >> text=trash")
        page.click("[aria-label='Put back three']")
        expect(page.locator("#found")).to_have_text('None under "trash".')
        assert Path("irforge-studio/three.toml").exists()


@pytest.mark.thorough
def test_a_song_is_offered_its_uses_and_every_bad_file_can_be_read_about(page):
    Path("notes.txt").write_text("Buy strings.", encoding="utf-8")
    bad = [f"a broken take with a long name, number {number}.wav" for number in range(3)]
    for name in bad:
        Path(name).write_bytes(b"RIFF")
    with opened(page, "small-hours"):
        drop(page, "main", "notes.txt", save("song.wav", noise(1, 24_000) / 9, 8000))
        page.click("text=Reshape it")
        expect(page.locator("#dropped-why")).to_contain_text("probably music")
        page.click("#dropped [value=loop]")
        expect(page.locator("#play")).to_have_text("Stop")
        expect(page.locator("#status")).to_contain_text("song.wav is the loop. notes.txt is not")
        drop(page, "main", *bad, "song.wav")
        downloaded(page, lambda: page.click("text=Process it"))
        status = page.locator("#status")
        expect(status).to_contain_text(bad[2])
        assert status.evaluate("(each) => each.scrollHeight <= each.clientHeight")

        drop(page, "#reference", save("room.wav", decaying(0.1)))
        page.click("#hear-reference")
        page.click("#export")
        assert downloaded(page, lambda: page.click("#process-loop")).name == "song-room.wav"
        page.keyboard.press("d")
        page.click("#process-loop")
        expect(page.locator("#export-status")).to_contain_text("Dry is pressed")


@pytest.mark.thorough
def test_surprise_me_works_at_once_and_rolling_again_ends_the_trial(page):
    trial = "async () => Boolean((await import('./audio/player.js')).trial.value)"
    with opened(page, "drum-room"):
        page.click("#surprise")
        expect(page.locator("#grid input:enabled")).to_have_count(8)
        page.click("text=Far 1")
        assert page.evaluate(trial)
        page.click("#roll")
        expect(page.locator("#take")).to_be_disabled()
        assert not page.evaluate(trial)


@pytest.mark.thorough
def test_a_low_window_and_the_tab_key_reach_what_matters(page):
    with opened(page, "small-hours"):
        page.focus(".sound[aria-current=true]")
        for _ in range(2):
            page.keyboard.press("Tab")
        assert page.evaluate("document.activeElement.ariaLabel") == "Decay"
        for width in (700, 1280):
            page.set_viewport_size({"width": width, "height": 500})
            assert page.locator("#play").evaluate(IS_ON_TOP)


@pytest.mark.thorough
def test_a_drag_that_follows_a_key_at_once_is_let_go(page):
    with opened(page, "small-hours"):
        page.hover("#tone [role=slider] >> nth=2")
        page.focus("#tone [role=slider] >> nth=2")
        page.keyboard.press("ArrowDown")
        page.mouse.down()
        expect(page.locator("body")).to_have_attribute("data-held", "false")  # The key's pause.
        page.mouse.move(*at(page, "#tone .plot", 0.55, 0.6))
        page.mouse.up()
        expect(page.locator("body")).to_have_attribute("data-held", "false")
        assert tables(page)["chain"][-1]["curve"][2][1] < -5
