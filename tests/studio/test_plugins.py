"""Real plugins in the page: as a step, and as the reference."""

from pathlib import Path

import pytest

from support.browsing import expect
from support.commands import report, zam
from support.make import load, noise, save
from support.measure import band_levels, null_db
from support.studio import downloaded, drop, enter, opened, settle

pytestmark = pytest.mark.thorough


def test_a_plugin_is_picked_as_a_step_and_is_in_the_download(page):
    zam("ZamEQ2")
    with opened(page, "small-hours"):
        before = load(downloaded(page))
        settle(page, lambda: page.select_option("#add-step", "plugin"))
        settle(page, lambda: page.select_option("[id='chain.4.name']", "ZamEQ2"))
        expect(page.locator("#on-3")).to_be_checked()
        settle(page, lambda: enter(page, "chain.4.parameters", "{ boost_cut_l_db = -12 }"))
        page.click("#save")
        expect(page.locator("#status")).to_contain_text("Saved")
        file = downloaded(page)
    report("render", "irforge-studio/small-hours.toml", "-o", "ours.wav")
    assert null_db(load(file), load("ours.wav")) < -120
    bass, treble = band_levels(load(file), [63, 4000]) - band_levels(before, [63, 4000])
    assert bass - treble == pytest.approx(-12, abs=1.5)


def test_a_plugins_program_is_the_reference_and_outlasts_a_refused_match(page):
    zam("ZamEQ2")
    names = ["ZamEQ2 CarvedBass.wav", "ZamEQ2 CarvedVox.wav", "ZamEQ2 CarvedVox-2.wav"]
    with opened(page, "small-hours"):
        page.click("#tab-reference")
        page.select_option("#plugins", "ZamEQ2")
        for program, name in zip(("CarvedBass", "CarvedVox", "CarvedVox"), names, strict=True):
            with page.expect_response("**/plugin_parameters"):
                page.select_option("#parameter-current_program", program)
            page.fill("#capture-level", str(-10 - names.index(name)))
            page.click("#capture")
            expect(page.locator("#choose-reference")).to_have_text(name, timeout=60_000)
            expect(page.locator("#capture")).to_have_text("Capture")
        drop(page, "main", save("song.wav", noise(1, 24_000) / 9, 8000))
        page.click("#dropped >> text=Match it")
        expect(page.locator("#dropped-why")).to_contain_text("probably music")
        page.keyboard.press("Escape")
        expect(page.locator("#choose-reference")).to_have_text(names[2])
        page.select_option("#earlier-references", names[0])
        expect(page.locator("#choose-reference")).to_have_text(names[0])
    report(
        "capture",
        "plugin",
        "ZamEQ2",
        "--param",
        "program=CarvedBass",
        "--level",
        -10,
        "-o",
        "ours.wav",
    )
    first, second = (load(Path("irforge-studio/files", name)) for name in names[:2])
    assert null_db(first, load("ours.wav")) < -100
    assert null_db(first[:, :200], second[:, :200]) > -20
