"""Two tabs on one studio, and none: the work, a followed file, and the file for a DAW."""

import io
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import soundfile

import irforge
from irforge.studio.publishing import Publisher
from irforge.studio.released import RELEASED_ACTIONS
from support.browsing import expect
from support.commands import wait_for
from support.make import load, noise, recipe, save
from support.measure import middle_t30, null_db
from support.processes import IS_WINDOWS, is_running
from support.studio import (
    ask,
    at,
    decay,
    downloaded,
    drop,
    enter,
    in_studio,
    opened,
    running_studio,
    settle,
    stroke,
    tables,
)

DAW = Path("daw/irforge-studio.wav")


def hall(seconds):
    return recipe("hall.toml", generator={"type": "lorenz", "decay_seconds": seconds})


def wait_for_decay(seconds):
    wait_for(lambda: DAW.exists() and middle_t30(load(DAW)) == pytest.approx(seconds, rel=0.08))


@pytest.mark.thorough
def test_two_tabs_show_the_same_work_and_neither_erases_the_others(page):
    with opened(page, "small-hours") as address:
        other = page.another_tab()
        other.goto(address)
        settle(other)
        for slot, seconds in ((1, "0.3"), (2, "0.6")):
            page.keyboard.press(str(slot))
            expect(other.locator("#slots [aria-pressed=true]")).to_have_text(str(slot))
            settle(other, lambda seconds=seconds: enter(page, "controls.decay_seconds", seconds))
            assert decay(other) == pytest.approx(float(seconds), rel=0.06)
        drop(page, "footer", save("loop.wav", noise(1, 9000) / 9))
        expect(other.locator("#loops")).to_have_value("loop.wav")
        other.click("#lock-mix")
        expect(page.locator("#lock-mix")).to_have_attribute("aria-pressed", "true")
        page.click("[aria-label='drum-room is a favourite']")
        page.reload()
        settle(page)
        for tab in (page, other):
            star = tab.locator("[aria-label='drum-room is a favourite']")
            expect(star).to_have_attribute("aria-pressed", "true")
            expect(tab.locator("#slots .empty")).to_have_text(["3", "4"])
        settle(page, lambda: other.click("#undo"))
        assert tables(page)["controls"] == {"decay_seconds": 0.3}
        other.close()


@pytest.mark.thorough
def test_a_tab_offers_both_versions_of_a_file_and_says_when_the_studio_has_stopped(page):
    with running_studio(hall(0.3)) as address:
        page.goto(address)
        settle(page)
        settle(page, lambda: enter(page, "seed", "7"))
        hall(0.6)
        expect(page.locator("#notes")).to_contain_text("hall.toml was changed elsewhere")
        assert tables(page)["seed"] == 7
        settle(page, lambda: page.click("text=Load the file"))
        assert decay(page) == pytest.approx(0.6, rel=0.1)
        expect(page.locator("#notes")).to_be_empty()
    expect(page.locator("#notes")).to_contain_text("The studio has stopped")
    page.close()
    page.errors[:] = [
        each for each in page.errors if not re.search("WebSocket|ERR_CONNECTION", each)
    ]


def test_an_edited_file_reaches_the_daw_with_no_tab_and_a_mistake_does_not():
    with running_studio(hall(0.3), "--export-to", "daw") as address:
        wait_for_decay(0.3)
        Path("hall.toml").write_text("[", encoding="utf-8")
        wait_for(lambda: ask(address, "actions/view")["view"]["conditions"].get("publishing"))
        wait_for_decay(0.3)
        hall(0.6)
        wait_for_decay(0.6)
        DAW.unlink()
        wait_for_decay(0.6)


def test_what_a_program_publishes_stays_until_the_sound_in_hand_changes():
    with in_studio(hall(0.3), export_folder=DAW.parent) as tab:
        publisher = Publisher(tab.session, DAW.parent)
        tab.send("publish", RELEASED_ACTIONS, text=tab.text.replace("0.3", "0.6"))
        publisher.catch_up()
        assert middle_t30(load(DAW)) == pytest.approx(0.6, rel=0.08)
        tab.set(decay_seconds=0.2)
        for _ in range(2):
            publisher.catch_up()
    assert middle_t30(load(DAW)) == pytest.approx(0.2, rel=0.08)


@pytest.mark.thorough
def test_the_daws_file_is_always_whole_and_keeps_its_own_format(page):
    versions, faults, stop = set(), [], threading.Event()

    def read_again_and_again():
        while not stop.wait(0.001):
            data = DAW.read_bytes()
            if int.from_bytes(data[4:8], "little") + 8 != len(data) or b"irfg" not in data:
                faults.append(len(data))
            elif hash(data) not in versions:
                versions.add(hash(data))
                faults.extend([data] * (soundfile.read(io.BytesIO(data))[0].shape[1] != 2))

    with opened(page, hall(1), "--export-to", "daw"):
        wait_for(DAW.exists)
        page.click("#export")
        page.select_option("#target", "helix")
        downloaded(page, lambda: page.click("#export-ir"))
        page.keyboard.press("Escape")
        (reader := threading.Thread(target=read_again_and_again)).start()
        try:
            x, y = at(page, "[data-key='controls.decay_seconds'] .knob")
            for turn in range(1, 7):
                settle(page, lambda: stroke(page, (x, y), (x, y - 5)))
                wait_for(lambda turn=turn: len(versions) > turn)
            page.click("#export")
            page.select_option("#daw-rate", "44100")
            wait_for(lambda: soundfile.info(DAW).samplerate == 44_100)
        finally:
            stop.set()
            reader.join()
        wanted = irforge.render(tables(page), sample_rate=44_100)
    assert faults == []
    assert null_db(load(DAW), wanted.samples) < -90
    assert [each.name for each in DAW.parent.iterdir()] == [DAW.name]


@pytest.mark.thorough
@pytest.mark.parametrize("how", ["quit", *["signal"] * (not IS_WINDOWS)])
def test_stopping_it_in_the_middle_of_a_pack_is_no_fault(capfd, how):
    """Windows has no signal to end a process with, but a kill."""
    with ThreadPoolExecutor(1) as pool:
        with running_studio("sun-slap") as address:
            text = Path(hall(2)).read_text(encoding="utf-8")
            pack = pool.submit(ask, address, "actions/pack", text=text, name="a", count=64)
            wait_for(lambda: any(Path("irforge-studio").glob(".*/*.wav")))
            if how == "quit":
                ask(address, "quit")
                wait_for(lambda: not is_running(address.pid))
        assert "was stopped" in pack.result()["error"]
    assert capfd.readouterr().err == ""
    assert not any(Path("irforge-studio").glob(".*/*.wav"))
