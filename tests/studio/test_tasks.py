"""What a sound designer comes to do: with the pointer and the keys, and judged by the download."""

import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import irforge
from irforge.dsp.sources import built_in
from support.browsing import expect
from support.commands import report, wait_for
from support.make import decaying, load, noise, room, save, with_noise
from support.measure import RATE, band_levels, levels_db, middle_t30, null_db, onset_ms, t30
from support.studio import at, decay, downloaded, drop, enter, opened, settle, stroke, tables


def brightness_db(samples):
    return np.diff(band_levels(samples, [500, 8000]))[0]


@pytest.mark.thorough
def test_a_snare_reverb_is_found_in_two_actions(page):
    with opened(page, "sun-slap"):
        page.fill("#search", "snare reverb")
        settle(page, lambda: page.keyboard.press("Enter"))
        expect(page.locator("#play")).to_have_text("Stop")
        settle(page, lambda: page.keyboard.press("ArrowDown"))
        file = downloaded(page)
        assert "snare" in tables(page)["tags"]
    assert null_db(load(file), irforge.render(file.stem).samples) < -90


@pytest.mark.thorough
def test_a_dark_six_second_hall_with_predelay_takes_five_actions(page):
    with opened(page, "sun-slap"):
        page.click("#categories >> text=hall")
        settle(page, lambda: page.click("#found >> text=concert-hall"))
        settle(page, lambda: enter(page, "controls.decay_seconds", "6"))
        x, y = at(page, "[data-key='controls.high_cut_hz'] .knob")
        settle(page, lambda: stroke(page, (x, y), (x, y + 100)))
        settle(page, lambda: enter(page, "controls.predelay_ms", "30 ms"))
        hall = load(downloaded(page))
    assert middle_t30(hall) == pytest.approx(6, rel=0.05)
    assert onset_ms(hall) == pytest.approx(30, abs=2)
    assert brightness_db(hall) < brightness_db(irforge.render("concert-hall").samples) - 10


@pytest.mark.thorough
def test_a_swell_is_drawn_and_keeps_its_place_when_the_decay_changes(page):
    with opened(page, "concert-hall"):
        before = page.input_value("#toml")
        x, y = at(page, "#envelope [role=slider] >> nth=0")
        settle(page, lambda: stroke(page, (x, y), (x, at(page, "#envelope .plot", 0, 0.8)[1])))
        swell = levels_db(load(downloaded(page)), 0.1)
        settle(page, lambda: enter(page, "controls.decay_seconds", "5"))
        expect(page.locator("[id='controls.predelay_ms']")).to_have_value(re.compile("^1[89]$"))
        settle(page, lambda: enter(page, "controls.predelay_ms", "60"))
        longer = levels_db(load(downloaded(page)), 0.1)
        for _ in range(3):
            settle(page, lambda: page.click("#undo"))
        assert page.input_value("#toml") == before
    assert 8 <= swell.argmax() <= 10
    assert swell.max() - swell[0] > 25
    assert 9 <= longer.argmax() <= 11
    assert longer[20] - longer.max() > swell[20] - swell.max() + 10


@pytest.mark.thorough
def test_a_hall_is_tuned_to_d_minor(page):
    with opened(page, "concert-hall"):
        settle(page, lambda: page.select_option("#add-step", "tune"))
        settle(page, lambda: enter(page, "chain.5.root", "D"))
        settle(page, lambda: page.select_option("[id='chain.5.scale']", "minor-chord"))
        settle(
            page, lambda: page.mouse.click(*at(page, "[data-key='chain.5.amount'] .slider", 0.99))
        )
        tuned = load(downloaded(page))
    power = np.square(abs(np.fft.rfft(tuned))).sum(axis=0)[1:]
    notes = 69 + 12 * np.log2(np.fft.rfftfreq(tuned.shape[1], 1 / RATE)[1:] / 440)
    assert power[np.isin(notes.round() % 12, [2, 5, 9])].sum() > 0.8 * power.sum()


@pytest.mark.thorough
def test_a_hall_is_made_from_part_of_a_dropped_sample(page):
    bowed = built_in("bowed").samples[:1, : 2 * RATE]
    sample = save("my take.wav", np.concatenate([noise(1, 2 * RATE) / 50, bowed], axis=1))
    with opened(page, "concert-hall"):
        drop(page, "main", sample)
        settle(page, lambda: page.click("text=Make a reverb of its spectrum"))
        slider = page.locator("[data-key='generator.start_seconds'] .slider")
        expect(slider).to_have_attribute("aria-valuemax", "3.96")
        settle(page, lambda: stroke(page, at(page, ".waveform", 0.55), at(page, ".waveform", 0.9)))
        settle(page, lambda: enter(page, "controls.decay_seconds", "3"))
        found, file = tables(page), downloaded(page)
    assert found["generator"]["start_seconds"] == pytest.approx(2.2, abs=0.15)
    assert found["generator"]["duration_seconds"] == pytest.approx(1.45, abs=0.15)
    assert (file.name, found["description"]) == ("my take-reverb.wav", "The spectrum of my take")
    assert len(found["vary"]) == 3
    assert middle_t30(load(file)) == pytest.approx(3, rel=0.1)


@pytest.mark.thorough
def test_a_dropped_room_is_matched_lengthened_and_varied(page):
    with opened(page, "small-hours"):
        drop(page, "main", save("chapel.wav", with_noise(room(0.9, 0.5, 1.5), 55)))
        settle(page, lambda: page.click("#dropped >> text=Match it"))
        matched = downloaded(page)
        assert matched.name == "chapel-match.wav"
        own = middle_t30(load(matched))
        assert own == pytest.approx(middle_t30(room(0.9, 0.5, 1.5)), rel=0.05)
        settle(page, lambda: enter(page, "controls.decay_seconds", "2s"))
        assert middle_t30(load(downloaded(page))) == pytest.approx(2, rel=0.05)

        before = page.input_value("#toml")
        page.click("#surprise")
        page.click("text=Near 1")
        assert page.input_value("#toml") == before
        settle(page, lambda: page.click("#take"))
        assert 2 / 1.5 < decay(page) < 2 * 1.5
        assert tables(page)["seed"] != 5


@pytest.mark.thorough
def test_three_candidates_a_loop_and_a_favourite_survive_a_restart(page):
    times = (0.3, 0.6, 0.9)
    with opened(page, "small-hours"):
        drop(page, "footer", save("loop.wav", noise() / 9))
        page.click("[aria-label='drum-room is a favourite']")
        for slot, seconds in enumerate(times, 1):
            page.keyboard.press(str(slot))
            expect(page.locator("#slots [aria-pressed=true]")).to_have_text(str(slot))
            settle(
                page, lambda seconds=seconds: enter(page, "controls.decay_seconds", str(seconds))
            )
            page.click("#blurb")
        wait_for(lambda: "= 0.9" in Path("irforge-studio/work.json").read_text(encoding="utf-8"))
    with opened(page):
        expect(page.locator("#loops")).to_have_value("loop.wav")
        page.click("#categories >> text=favourites")
        expect(page.locator(".sound b")).to_have_text(["drum-room"])
        for slot, seconds in enumerate(times, 1):
            settle(page, lambda slot=slot: page.keyboard.press(str(slot)))
            assert middle_t30(load(downloaded(page))) == pytest.approx(seconds, rel=0.06)
        page.select_option("#morph-to", "1")
        settle(page, lambda: page.mouse.click(*at(page, "#morph .slider")))
        for slot in "23":
            settle(page, lambda slot=slot: page.click(f"#slots >> text={slot}"))
        expect(page.locator("#morph-to")).to_have_value("own")
        assert middle_t30(load(downloaded(page))) == pytest.approx((0.6 * 0.9) ** 0.5, rel=0.1)
    with opened(page, "sun-slap"):  # A recipe that is named takes no candidate's place.
        expect(page.locator("#slots [aria-pressed=true]")).to_have_text("4")


def test_three_files_are_processed_and_a_bad_one_is_named(page):
    files = [
        save(f"take {n}.wav", noise(n, 9000, n) / 20, rate) for n, rate in ((1, 44_100), (2, RATE))
    ]
    files.append(save("take 3.flac", noise(1, 5000) / 20, subtype="PCM_16"))
    Path("broken.wav").write_bytes(b"RIFF")
    with opened(page, "small-hours"):
        drop(page, "main", *files, "broken.wav")
        archive = downloaded(page, lambda: page.click("text=Process it"))
        expect(page.locator("#status")).to_contain_text("broken.wav")
    with zipfile.ZipFile(archive) as zipped:
        zipped.extractall("wet")
    for file in files:
        report("audition", "small-hours", file, "-o", "wanted.wav")
        assert null_db(load(f"wet/{Path(file).stem}-small-hours.wav"), load("wanted.wav")) < -120


@pytest.mark.thorough
def test_a_dropped_ir_is_reshaped_and_exported_as_render_would(page):
    with opened(page, "sun-slap", "--export-to", "daw"):
        drop(page, "main", save("plate.wav", decaying(0.4, channels=2)))
        settle(page, lambda: page.click("text=Reshape it"))
        settle(page, lambda: enter(page, "controls.decay_seconds", "0.8"))
        kept = "daw/irforge-studio.wav"
        wait_for(lambda: Path(kept).exists() and t30(load(kept)) == pytest.approx(0.8, rel=0.05))
        page.keyboard.press("Control+s")
        expect(page.locator("#status")).to_contain_text("Saved")
        page.click("#export")
        for name, value in {"layout": "5.1", "rate": "44100", "bits": "16"}.items():
            page.select_option(f"#{name}", value)
        flags = "--set", "channels=5.1", "--rate", 44_100, "--bits", 16
        report(
            "render", "irforge-studio/plate-reshaped.toml", *flags, "-o", "irforge-studio/ours.wav"
        )
        file = downloaded(page, lambda: page.click("#export-ir"))
        assert file.read_bytes() == Path("irforge-studio/ours.wav").read_bytes()

        page.select_option("#layout", "")
        page.fill("#count", "3")
        with zipfile.ZipFile(downloaded(page, lambda: page.click("#pack"))) as pack:
            assert {"index.html", "plate-reshaped-001.wav", "plate-reshaped-003.wav"} < set(
                pack.namelist()
            )
        page.select_option("#target", "pair")
        with zipfile.ZipFile(downloaded(page, lambda: page.click("#export-ir"))) as pair:
            assert pair.namelist() == ["plate-reshaped-pair L.wav", "plate-reshaped-pair R.wav"]
