"""The page's editing, its keys and its files."""

import re
from pathlib import Path

import pytest

from support.browsing import expect
from support.commands import report, wait_for, zam
from support.make import decaying, load, noise, save
from support.studio import (
    decay,
    downloaded,
    drop,
    enter,
    opened,
    settle,
    steps,
    tables,
)


@pytest.mark.thorough
def test_the_chain_is_edited_with_its_comments_and_ranges_and_renders_the_same_bytes(page):
    with opened(page, "small-hours") as address:
        expect(page.locator("[id='controls.decay_seconds']")).to_have_value(re.compile(r"0\.4"))
        settle(page, lambda: page.select_option("#add-step", "compressor"))
        settle(page, lambda: page.click("#Raise-3"))
        settle(page, lambda: page.keyboard.press("Enter"))  # The focus has moved with the step.
        assert steps(page) == ["high_shelf_filter", "compressor", "width", "predelay"]
        settle(page, lambda: page.uncheck("#on-1"))
        settle(page, lambda: page.click("#Remove-0"))
        assert tables(page)["chain"][0]["bypass"] is True
        assert list(tables(page)["vary"]) == ["generator.decay_seconds"]
        assert "holds up in mono" in page.input_value("#toml")

        settle(page, lambda: drop(page, ".generator", save("my voice.wav", decaying(2))))
        assert tables(page)["generator"] == {"type": "sample", "path": "files/my voice.wav"}
        settle(page, lambda: page.select_option("#generator-type", "file"))
        assert tables(page)["generator"] == {"type": "file", "path": "files/my voice.wav"}
        drop(page, "#reference", save("plate.wav", decaying(0.8, channels=2)))
        expect(page.locator("#hear-reference")).to_be_enabled()
        page.click("#blurb")
        page.keyboard.press("r")
        expect(page.locator("#hear-reference")).to_have_attribute("aria-pressed", "true")

        before = page.input_value("#toml")
        wait_for(
            lambda: "plate.wav" in Path("irforge-studio/work.json").read_text(encoding="utf-8")
        )
        page.reload()
        settle(page)
        assert page.input_value("#toml") == before
        expect(page.locator("#choose-reference")).to_have_text("plate.wav")
        settle(page, lambda: page.keyboard.press("Control+z"))
        settle(page, lambda: page.click("#redo"))
        page.click("#save")
        expect(page.locator("#status")).to_contain_text("Saved")
        report("render", "irforge-studio/my voice-reverb.toml", "-o", "irforge-studio/ours.wav")
        assert downloaded(page).read_bytes() == Path("irforge-studio/ours.wav").read_bytes()
        assert all(url.startswith((address, "data:", "blob:")) for url in page.requested)


@pytest.mark.thorough
def test_a_bad_value_is_explained_in_place_and_nothing_moves(page):
    with opened(page, "small-hours"):
        playing = page.get_attribute("body", "data-playing")
        below = page.locator("[id='chain.3.delay_ms']")
        below.scroll_into_view_if_needed()
        place = below.bounding_box()
        enter(page, "chain.2.amount", "7")
        expect(page.locator('[data-key="chain.2.amount"] #problem')).to_contain_text("0 to 2")
        assert below.bounding_box() == place
        enter(page, "generator.rho", "5")
        enter(page, "chain.2.amount", "1")
        expect(page.locator("#problem")).to_contain_text("settles")
        assert page.get_attribute("body", "data-playing") == playing
        settle(page, lambda: enter(page, "generator.rho", ""))
        expect(page.locator("#problem")).to_be_hidden()

        page.click("#tab-text")
        text = page.input_value("#toml")
        page.fill("#toml", text + "[")
        page.keyboard.press("Control+s")
        expect(page.locator("#status")).to_contain_text("not valid TOML")
        page.fill("#toml", text)
        expect(page.locator("#status")).to_be_empty()


@pytest.mark.thorough
def test_space_plays_and_stops_everywhere_but_in_text(page):
    with opened(page, "small-hours"):
        text, label = page.input_value("#toml"), "Play"
        for place in ("#surprise", "#on-0", "#add-step", "[id='controls.size']", ".knob", ".sound"):
            page.focus(f"{place} >> nth=0")
            page.keyboard.press("Space")
            expect(page.locator("#play")).to_have_text(label := {"Play": "Stop"}.get(label, "Play"))
        page.focus("#search")
        page.keyboard.type("a b")
        expect(page.locator("#play")).to_have_text(label)
        assert (page.input_value("#search"), page.input_value("#toml")) == ("a b", text)
        expect(page.locator("dialog[open]")).to_have_count(0)


@pytest.mark.thorough
def test_own_recipes_are_listed_and_saved_over_themselves_alone(page):
    with opened(page, "small-hours"):
        page.fill("#name", "my room")
        page.keyboard.press("Enter")
        page.click("#save")
        page.click("#categories >> text=mine")
        expect(page.locator(".sound img")).to_have_attribute("src", re.compile("^data:image/png"))
        page.click("#categories >> text=all")
        settle(page, lambda: page.click("#found >> text=drum-room"))
        settle(page, lambda: drop(page, "main", "irforge-studio/my room.toml"))
        for seed in ("8", "9"):
            settle(page, lambda seed=seed: enter(page, "seed", seed))
            page.click("#save")
            expect(page.locator("#unsaved")).to_be_hidden()
        assert [each.name for each in Path("irforge-studio").glob("*.toml")] == ["my room.toml"]
        settle(page, lambda: page.click("#found >> text=drum-room"))
        page.fill("#name", "my room")
        page.keyboard.press("Enter")
        page.click("#save")
        expect(page.locator("#name")).to_have_value("my room-2")
        settle(page, lambda: page.click(".sound[data-name='my room']"))
        assert tables(page)["seed"] == 9


def test_no_dropped_file_is_lost_or_mistaken_in_silence(page):
    Path("notes.txt").write_text("Buy strings.\nThe generator hums.", encoding="utf-8")
    sounds = [save(f"{name}.wav", noise(1, 9000) / 9) for name in "abc"]
    with opened(page, "small-hours"):
        text = page.input_value("#toml")
        drop(page, "main", "notes.txt")
        expect(page.locator("#status")).to_contain_text("notes.txt is not a recipe")
        assert page.input_value("#toml") == text
        drop(page, "main", *sounds)
        page.click("text=Play it through")
        expect(page.locator("#status")).to_contain_text("b.wav, c.wav")
        assert {*sounds} < {*page.locator("#loops option").all_inner_texts()}
        drop(page, ".generator", *sounds)
        expect(page.locator("#status")).to_contain_text("left out b.wav, c.wav")


@pytest.mark.thorough
def test_a_slow_render_gives_way_to_a_newer_change(page):
    with opened(page, "small-hours"):
        enter(page, "generator.decay_seconds", "40")
        expect(page.locator("#busy")).to_be_visible()
        with page.expect_response(
            lambda each: each.url.endswith("render") and "seconds = 40" in each.request.post_data
        ) as slow:
            settle(page, lambda: enter(page, "generator.decay_seconds", "0.3"))
        assert slow.value.json()["superseded"]
        assert decay(page) == pytest.approx(0.3, rel=0.1)


@pytest.mark.thorough
def test_an_opened_file_is_followed_and_saved_with_its_comments(page):
    text = (
        '# Mine\ndescription = "<img src=x onerror=alert(1)>"\n\n[generator]\ntype = '
        '"lorenz"\ndecay_seconds = 0.4  # short\n'
    )
    path = Path("mine.toml")
    path.write_bytes(text.replace("\n", "\r\n").encode())
    with opened(page, "mine.toml"):
        assert page.inner_text("#blurb") == "<img src=x onerror=alert(1)>"
        settle(page, lambda: path.write_bytes(path.read_bytes().replace(b"0.4", b"0.9")))
        assert decay(page) == pytest.approx(0.9, rel=0.1)
        settle(page, lambda: enter(page, "generator.decay_seconds", "0.6"))
        page.keyboard.press("Control+s")
        expect(page.locator("#status")).to_contain_text("Saved")
    assert path.read_bytes() == text.replace("0.4", "0.6").replace("\n", "\r\n").encode()
    Path("other.toml").write_text(other := text.replace("Mine", "Other"), encoding="utf-8")
    with opened(page, "other.toml"):  # The first file's slot still knows its own.
        settle(page, lambda: page.keyboard.press("1"))
        settle(page, lambda: enter(page, "generator.decay_seconds", "0.7"))
        page.keyboard.press("Control+s")
        expect(page.locator("#status")).to_contain_text("mine.toml")
    assert path.read_bytes() == text.replace("0.4", "0.7").replace("\n", "\r\n").encode()
    assert Path("other.toml").read_text(encoding="utf-8") == other


@pytest.mark.thorough
def test_a_plugin_or_a_recipe_is_the_reference(page):
    zam("ZamDelay")
    with opened(page, "small-hours"):
        page.click("#tab-reference")
        page.click("#hold-reference")
        expect(page.locator("#reference-facts")).to_contain_text("true-stereo, decay 0.4")
        page.select_option("#plugins", "ZamDelay")
        enter(page, "parameter-time_ms", "300")
        enter(page, "parameter-feedback", "0.5")
        page.check("#wet")
        page.click("#capture")
        expect(page.locator("#status")).to_contain_text("Verdict: linear", timeout=60_000)
    captured = load("irforge-studio/files/ZamDelay.wav")
    assert abs(captured[0]).argmax() == pytest.approx(14_400, abs=10)


NAMELESS = """() => [...document.querySelectorAll("button, input, select, textarea, [tabindex]")]
  .filter((each) => !(each.ariaLabel || each.labels?.length || /\\w/.test(each.textContent)))
  .map((each) => each.outerHTML)"""

CUT_OFF = """() => [...document.querySelectorAll(":is(header, footer) > *, .cell *, #figures div")]
  .filter((each) => each.checkVisibility())
  .filter((each) => each.getBoundingClientRect().right > innerWidth
    || (!each.matches("input") && each.scrollWidth > each.clientWidth + 6))
  .map((each) => each.outerHTML)"""


@pytest.mark.thorough
def test_everything_has_a_name_and_fits_at_every_width(page):
    with opened(page, "concert-hall"):
        assert page.evaluate(NAMELESS) == []
        for width in (700, 960, 1440, 1920):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate(CUT_OFF) == []
            assert page.evaluate("document.documentElement.scrollWidth") == width
