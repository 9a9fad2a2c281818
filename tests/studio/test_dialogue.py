"""A take's room, and a dry line against that take."""

import numpy as np
import pytest

import irforge
from irforge.dsp.sources import built_in
from support.browsing import expect
from support.make import load, save
from support.measure import RATE, lufs, null_db
from support.speech import babble, plain_room, take_in
from support.studio import RefusedError, drop, in_studio, opened, settle, tables


@pytest.fixture
def files():
    take = take_in(plain_room(), babble(6))
    return save("scene 4.wav", np.vstack([0 * take, 0 * take, take])), save("adr.wav", babble(3, 1))


def test_a_take_and_a_dry_line_give_what_match_gives_and_outlast_a_restart(files):
    with in_studio("small-hours") as tab:
        take, dry = tab.upload(*files).values()
        said = tab("match_room", take=take, dry=dry, channel=3)["warnings"]
        dialogue, before = tab.view["dialogue"], tab.view
        assert (said, tab.slot["name"], tab.view["loop"]) == ([], "scene 4-room", dry)
        wanted = irforge.match(files[0], dry=files[1], channel=3)
        assert null_db(irforge.render(tab.tables).samples, wanted.ir.samples) < -100
        assert f"Decay {wanted.estimate.mid_t30_seconds:.2f} s" in dialogue["facts"]
        fitted = irforge.play_through(irforge.read_audio(files[1]), wanted.ir).samples
        assert lufs(tab.loop(dialogue["excerpt"])[:1]) == pytest.approx(lufs(fitted), abs=0.3)

        with pytest.raises(RefusedError, match=r"It ends at 6\.00 s, and Start is 7 s"):
            tab("match_room", take=take, start="0:07")
        assert tab.view == before
    with in_studio() as tab:
        assert tab.view["dialogue"] == dialogue
        tab("undo")
        assert tab.view["dialogue"] is None


@pytest.mark.thorough
def test_the_room_of_music_keeps_its_warning_on_the_card():
    with in_studio("small-hours") as tab:
        (take,) = tab.upload(save("song.wav", built_in("phrase").samples)).values()
        tab("match_room", take=take)
        assert "sounds like music" in tab.view["dialogue"]["doubts"][0]


@pytest.mark.thorough
def test_dropped_speech_is_matched_and_the_dry_line_switched_against_the_take(page, files):
    wishes = []
    page.expose_function("noteWish", wishes.append)
    page.add_init_script(
        """const post = Worker.prototype.postMessage;
        Worker.prototype.postMessage = function (message, ...rest) {
          if (message.loop) noteWish([message.loop, message.playback.mix]);
          return post.call(this, message, ...rest);
        };"""
    )
    with opened(page, "small-hours"):
        drop(page, "main", files[0])
        settle(page, lambda: page.click("#dropped >> text=Match its room"))
        expect(page.locator("#take-facts")).to_contain_text("is an estimate")
        expect(page.locator("#take-doubts")).to_contain_text("number 3 was used")
        settle(page, lambda: drop(page, "#take-facts", files[1]))
        assert tables(page)["chain"][-1]["curve"]
        expect(page.locator("#play")).to_have_text("Stop")
        page.keyboard.press("t")
        expect(page.locator("#hear-take")).to_have_attribute("aria-pressed", "true")
        page.wait_for_function("document.getElementById('meter').ariaValueNow > -50")
        (excerpt, mix) = wishes[-1]
        assert (load(f"irforge-studio/files/{excerpt}").shape[1] > 5 * RATE, mix) == (True, 0)
        page.click("#hear-take")
        expect(page.locator("#hear-take")).to_have_attribute("aria-pressed", "false")
        assert wishes[-1] == ["adr.wav", 1]
