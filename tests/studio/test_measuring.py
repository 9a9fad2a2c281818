"""Measuring from the page, through virtual hardware or from a dropped recording."""

import re
from pathlib import Path

import numpy as np
import pytest
import soundfile

from support.browsing import expect
from support.commands import report, wait_for
from support.make import decaying, load, noise, save
from support.measure import RATE, db, energy, through
from support.studio import RefusedError, downloaded, drop, in_studio, opened, settle, tables
from support.takes import best_null_db, drifted, noisy, speaker_in_room

OUTBOARD, SYSTEM = (f"{name} (JACK Audio Connection Kit)" for name in ("outboard", "system"))
TAKES, FILES = Path("irforge-studio/takes"), Path("irforge-studio/files")
PLATE = decaying(0.25, 2) / 8


@pytest.fixture
def on_the_rig(rig, monkeypatch):
    for name, value in rig.env.items():
        monkeypatch.setenv(name, value)
    return rig


def wire(page, device, inputs, seconds=1):
    page.click("#open-measure")
    page.click("#subject-outboard")
    for list_id in ("#output-device", "#input-device"):
        page.select_option(list_id, device)
    page.uncheck("#input-1")
    for channel in inputs:
        page.check(f"#input-{channel}")
    page.fill("#measure-seconds", str(seconds))
    page.fill("#measure-tail_seconds", "0.6")


def is_sounding(rig):
    return "PortAudio:out" in rig.ports()


@pytest.mark.thorough
def test_outboard_gear_is_measured_from_the_page_and_nulls(page, on_the_rig):
    on_the_rig.add_outboard(Path(save("plate.wav", PLATE)).absolute())
    with opened(page, "sun-slap"):
        wire(page, OUTBOARD, [1, 2], seconds=2)
        assert not is_sounding(on_the_rig)
        page.click("#rehearse")
        expect(page.locator("#level-advice")).to_have_text("Input 1 is good. Input 2 is good.")
        page.fill("#measure-level", "-50")
        expect(page.locator("#level-advice")).to_contain_text("Input 1 is low")
        page.fill("#measure-level", "-12")
        page.fill("#measure-name", "<b>plate")
        page.click("#start-measuring")
        expect(page.locator(".result")).to_contain_text(re.compile(r"nulls to -([6-9]|1\d)\d dB"))
        # On a busy machine JACK reports a late block, though in this mode it loses none.
        said = page.locator("#outcome > [data-level=warning]").all_inner_texts()
        assert all("The driver reported a dropout" in each for each in said)
        assert ("Good. Other audio" in page.inner_text(".result")) == (not said)
        measured = load(downloaded(page, lambda: page.click(".result >> text=Download")))
        settle(page, lambda: page.click("text=Open it as a sound"))
        assert tables(page)["generator"]["type"] == "file"
        assert (load(Path("irforge-studio", tables(page)["generator"]["path"])) == measured).all()
    assert best_null_db(measured, PLATE, low=20, high=20_000) < -60
    (take,) = TAKES.iterdir()
    report("deconvolve", take / "played.wav", take / "recorded.wav", "-o", "again.wav")
    assert (load("again.wav") == measured).all()


@pytest.mark.thorough
def test_silence_clipping_and_a_lost_device_each_get_advice_and_lose_nothing(page, on_the_rig):
    on_the_rig.add_outboard(Path(save("hot.wav", 80 * PLATE[:1])).absolute())
    outcome = page.locator("#outcome")
    with opened(page, "sun-slap"):
        before = page.input_value("#toml")
        wire(page, SYSTEM, [1])
        page.uncheck("#measure-verify")
        page.click("#start-measuring")
        expect(outcome).to_contain_text('Input 1 of "system" is silent. Check the cables')
        assert not list(TAKES.iterdir())

        for list_id in ("#output-device", "#input-device"):
            page.select_option(list_id, OUTBOARD)
        page.click("#rehearse")
        expect(page.locator("#level-advice")).to_contain_text("is clipping. Turn its gain down")
        page.click("#start-measuring")
        expect(page.locator(".result")).to_be_visible()
        expect(outcome).to_contain_text("would have clipped, so the level was lowered")
        assert abs(load(TAKES / "outboard/recorded.wav")).max() < 1

        page.fill("#measure-seconds", "60")
        page.click("#start-measuring")
        page.wait_for_function(
            "() => document.getElementById('stage').textContent === 'Playing the sweep'"
            " && document.getElementById('share').value > 0.03"
        )
        on_the_rig.server.terminate()
        expect(outcome).to_contain_text(re.compile(r"stopped \d.* into the take. Check its cable"))
        expect(outcome).to_contain_text("The raw take is kept in")
        assert not re.search(r"--\w|`", outcome.inner_text())
        page.click("#close-measure")
        page.click("#tab-reference")
        page.select_option("#earlier-references", "outboard.wav")
        assert page.input_value("#toml") == before
    assert load(TAKES / "outboard-2/recorded.wav").any()
    assert best_null_db(load(FILES / "outboard.wav"), 80 * PLATE[:1]) < -60


@pytest.mark.thorough
def test_a_take_outlasts_a_reload_and_stop_ends_it_where_it_is(page, on_the_rig):
    with opened(page, "sun-slap"):
        wire(page, SYSTEM, [3], seconds=600)
        page.fill("#measure-wait_seconds", "8")
        page.click("#start-measuring")
        expect(page.locator("#stage")).to_have_text("Waiting")
        page.reload()
        expect(page.locator("#stage")).to_have_text("Playing the sweep")
        expect(page.locator("#input-3")).to_be_checked()
        page.wait_for_function("() => document.getElementById('share').value > 0.003")
        page.click("#stop-measuring")
        expect(page.locator("#outcome")).to_contain_text("Stopped, so there is no IR.")
        wait_for(lambda: not is_sounding(on_the_rig))
    assert 1 < soundfile.info(TAKES / "outboard/recorded.wav").duration < 300


@pytest.mark.thorough
def test_with_no_interface_the_sweep_is_downloaded_and_its_recording_dropped(page):
    room = speaker_in_room(0.3)
    with opened(page, "sun-slap"):
        page.click("#open-measure")
        page.click("#by-recorder")
        page.click("#subject-cabinet")
        sweep = load(downloaded(page, lambda: page.click("#download-sweep")))
        take = noisy(drifted(np.pad(through(sweep, room[None])[0], RATE), 40), -100)
        page.reload()  # And so it is back at a room, with that sweep's settings.
        settle(page)
        drop(page, "main", save("phone.flac", take, subtype="PCM_24"))
        page.click("#dropped >> text=Work out its IR")
        expect(page.locator(".result")).to_contain_text("40 ppm of clock drift was undone")
        page.click(".result >> text=Make it the reference")
        expect(page.locator("#choose-reference")).to_have_text("phone-ir.wav")
    assert best_null_db(load(FILES / "phone-ir.wav"), room) < -45


def test_a_recording_of_something_else_is_refused_and_changes_nothing():
    with in_studio("sun-slap") as tab:
        before, uploads = tab.view, tab.upload(save("hiss.wav", noise(1, 3 * RATE) / 9))
        with pytest.raises(RefusedError, match=r"hiss\.wav holds no sweep from this studio"):
            tab("measure_recording", uploads=list(uploads), seconds=1, tail_seconds=0.5)
        assert tab.view == before


def test_dropped_tracks_are_one_ir_in_a_layout_under_a_name_that_stays_in_the_folder():
    with in_studio("sun-slap") as tab:
        settings = {"seconds": 1, "tail_seconds": 0.5}
        Path("sweep.wav").write_bytes(tab("download_sweep", **settings)["data"])
        gains = {"X": 0.3, "W": 0.5, "Z": 0, "Y": 0.1}
        tracks = [
            save(f"take {name}.wav", gain * load("sweep.wav")) for name, gain in gains.items()
        ]
        uploads = list(tab.upload(*tracks))
        found = tab(
            "measure_recording", uploads=uploads, layout="ambisonic-1", name="../up", **settings
        )
        (result,) = found["progress"]["results"]
        ir = load(Path("studio/files", result["upload"]))
    assert "/" not in result["upload"]
    assert [db(energy(ir[n])) for n in (0, 1, 3)] == pytest.approx(
        db(np.square([0.5, 0.1, 0.3])), abs=0.1
    )
    assert not ir[2].any()
