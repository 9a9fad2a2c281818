"""Knobs, handles and the brush."""

import re

import numpy as np
import pytest

import irforge
from support.browsing import expect
from support.commands import wait_for
from support.make import load, recipe
from support.measure import band_levels, levels_db, octave, octave_t30
from support.studio import at, downloaded, enter, opened, settle, steps, stroke, tables


@pytest.fixture
def hall(page):
    """A plain one, of a second, in the studio. Yields its samples."""
    generator = {"type": "lorenz", "decay_seconds": 1}
    with opened(page, recipe(tempo_bpm=120, generator=generator)):
        yield irforge.render({"generator": generator}).samples


@pytest.mark.thorough
def test_a_drag_is_heard_as_it_goes_queues_nothing_and_is_one_undo(page, hall):
    before, waiting, most = page.input_value("#toml"), set(), []

    def asked(request):
        if request.url.endswith("/render"):
            waiting.add(request)
            most.append(len(waiting))

    page.on("request", asked)
    page.on("requestfinished", waiting.discard)
    x, y = at(page, "[data-key='controls.decay_seconds'] .knob")
    page.mouse.move(x, y)
    page.mouse.down()
    for turn in range(1, 11):  # Each is heard while the button is still down.
        playing = page.get_attribute("body", "data-playing")
        page.mouse.move(x, y + 4 * turn, steps=4)
        expect(page.locator("body")).not_to_have_attribute("data-playing", playing)
    page.mouse.move(x, y + 20, steps=20)
    last = float(page.input_value("[id='controls.decay_seconds']"))
    page.mouse.up()
    settle(page)
    assert tables(page)["controls"] == {"decay_seconds": last}
    assert max(most) <= 2
    count = len(most)
    wait_for(lambda: page.evaluate("1") and not waiting)  # Evaluating lets events in.
    assert len(most) == count
    settle(page, lambda: page.keyboard.press("Control+z"))
    assert page.input_value("#toml") == before


@pytest.mark.thorough
def test_moves_during_a_slow_render_leave_only_the_last_to_render(page, hall):
    asked = []
    page.route("**/actions/render", lambda route: asked.append(route))
    x, y = at(page, "[data-key='controls.decay_seconds'] .knob")
    page.mouse.move(x, y)
    page.mouse.down()
    for turn in range(1, 11):
        with page.expect_response("**/actions/set_values") as edited:
            page.mouse.move(x, y + 4 * turn)
    last = edited.value.json()["view"]["recipe"]["text"]
    assert len(asked) == 1
    asked[0].continue_()
    wait_for(lambda: page.evaluate("1") and len(asked) == 2)
    playing = page.get_attribute("body", "data-playing")
    asked[1].continue_()
    expect(page.locator("body")).not_to_have_attribute("data-playing", playing)
    assert [each.request.post_data_json["text"] for each in asked[1:]] == [last]


@pytest.mark.thorough
def test_the_wheel_the_keys_and_notes_set_a_control(page, hall):
    page.mouse.move(*at(page, "[data-key='controls.size'] .knob"))
    settle(page, lambda: page.mouse.wheel(0, -100))
    page.click("#more-knobs")
    page.focus("[id='controls.early_db']")
    settle(page, lambda: page.keyboard.press("ArrowDown"))
    settle(page, lambda: enter(page, "controls.low_cut_hz", "A3"))
    settle(page, lambda: enter(page, "controls.predelay_ms", "1/16"))
    found = tables(page)["controls"]
    assert (1 < found["size"] < 1.1, -1 < found["early_db"] < 0) == (True, True)
    for name, value in {"low_cut_hz": "220", "predelay_ms": "125"}.items():
        knob = page.locator(f"[data-key='controls.{name}'] .knob")
        expect(knob).to_have_attribute("aria-valuenow", value)
    settle(page, lambda: page.dblclick("[data-key='controls.size'] .knob"))
    assert "size" not in tables(page)["controls"]


@pytest.mark.thorough
def test_an_octaves_decay_and_the_tone_are_drawn(page, hall):
    x, y = at(page, "#octaves [role=slider] >> nth=7")
    settle(page, lambda: stroke(page, (x, y), (x, y + 15)))
    asked = tables(page)["chain"][0]["t60_seconds"]["8000"]
    page.focus("#tone [role=slider] >> nth=2")
    settle(page, lambda: [page.keyboard.press("ArrowDown") for _ in range(8)])
    gain_db = tables(page)["chain"][1]["curve"][2][1]
    drawn = load(downloaded(page))
    assert asked < 0.85
    assert octave_t30(drawn, 8000) == pytest.approx(asked, rel=0.06)
    assert octave_t30(drawn, 500) == pytest.approx(octave_t30(hall, 500), rel=0.06)
    change = band_levels(drawn, [200, 1000], octaves=0.3) - band_levels(
        hall, [200, 1000], octaves=0.3
    )
    assert (gain_db < -8, change[1] - change[0]) == (True, pytest.approx(gain_db, abs=1.5))


@pytest.mark.thorough
def test_the_brush_cuts_where_the_read_out_says_it_is_even_after_a_predelay(page, hall):
    settle(page, lambda: enter(page, "controls.predelay_ms", "300"))
    before = load(downloaded(page))
    place = at(page, "#spectrogram .plot", 0.4, 0.35)
    page.mouse.move(*place)
    readout = page.inner_text("#spectrogram .readout")
    seconds, khz, level = map(float, re.fullmatch(r"(.+) s, (.+) kHz, (.+) dB", readout).groups())
    assert level == pytest.approx(-60 * (seconds - 0.3), abs=12)
    settle(page, lambda: page.mouse.click(*place))
    after = load(downloaded(page))
    change = [
        np.subtract(*(levels_db(octave(each, hz), 0.04)[8:30] for each in (after, before)))
        for hz in (1000 * khz, 200)
    ]
    assert 0.04 * (8.5 + change[0].argmin()) == pytest.approx(seconds, abs=0.06)
    assert np.ptp(change[0]) > 10
    assert np.ptp(change[1]) < 1


@pytest.mark.thorough
def test_a_filter_envelope_and_a_setting_by_frequency_are_drawn(page, hall):
    page.click("#tools >> text=Filter")
    settle(page, lambda: page.mouse.click(*at(page, "#spectrogram .plot", 0.3)))
    closed = load(downloaded(page))
    assert steps(page) == ["filter_envelope"]
    assert octave_t30(closed, 8000) < 0.4
    settle(page, lambda: page.click("#undo"))

    settle(page, lambda: page.click("[aria-label='Draw decay by frequency']"))
    x, y = at(page, ".generator .curve [role=slider] >> nth=2")
    settle(page, lambda: stroke(page, (x, y), (x, y + 25)))
    hz, seconds = list(tables(page)["generator"]["decay_seconds"].items())[-1]
    assert seconds < 0.6
    assert octave_t30(load(downloaded(page)), float(hz)) == pytest.approx(seconds, rel=0.15)
