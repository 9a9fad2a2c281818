"""A real plugin's window, on a virtual screen."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from support.browsing import expect
from support.commands import IRFORGE, parsed, refusal, report, wait_for, zam
from support.make import UNFINISHED, impulse, load, noise, recipe, save
from support.measure import RATE, db, null_db, response_db, same_length
from support.processes import children, is_running
from support.screen import windows_named, xdotool
from support.studio import audio_in, in_studio, opened


def windows(env):
    return windows_named(env, "^Pedalboard$")


def with_its_window_open(env, *flags):
    command = [*IRFORGE, "capture", "plugin", zam("ZamEQ2"), "--editor", *flags, "--json"]
    process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    wait_for(lambda: windows(env) or process.poll() is not None)
    assert process.poll() is None
    return process


def turn_up_the_bass_and_close(screen, wait=0.3):
    (window,) = windows(screen)
    for _ in range(8):  # The wheel, over the low shelf's gain.
        xdotool(screen, "mousemove", "--window", window, 111, 66, "sleep", 0.3, "click", 4)
    xdotool(screen, "windowactivate", "--sync", window, "sleep", wait, "key", "alt+F4")


@pytest.mark.thorough
def test_what_is_turned_in_the_window_is_captured_and_kept(screen):
    flags = "--param", "boost_cut_1=6", "--save-preset", "eq.vstpreset", "-o", "ir.wav"
    with with_its_window_open(screen, *flags) as capture:
        turn_up_the_bass_and_close(screen)
        (result,) = parsed(capture.communicate(timeout=60)[0])["results"]
    values = result["origin"]["parameters"]
    assert (result["verdict"], values["boost_cut_1_db"]) == ("linear", "6")
    assert float(values["boost_cut_l_db"]) > 0
    report("capture", "plugin", "ZamEQ2", "--preset", "eq.vstpreset", "-o", "again.wav")
    step = {"type": "plugin", "name": "ZamEQ2", "preset": "eq.vstpreset"}
    generator = {"type": "file", "path": save("click.wav", impulse() / 4)}
    report(
        "render",
        recipe(generator=generator, chain=[step], output=UNFINISHED),
        "--bits",
        "float",
        "-o",
        "step.wav",
    )
    for other in (load("again.wav"), 4 * load("step.wav")):
        assert null_db(*same_length(other, load("ir.wav"))) < -100


@pytest.mark.parametrize("victim", ["irforge", "the plugin"])
def test_killing_either_process_leaves_no_window_and_no_child(screen, victim):
    with with_its_window_open(screen, "-o", "ir.wav") as capture:
        (child,) = children(capture.pid)
        os.kill(capture.pid if victim == "irforge" else child, signal.SIGKILL)
        capture.communicate(timeout=30)
    wait_for(lambda: not is_running(child) and not windows(screen), 10)
    assert capture.returncode != 0
    assert not list(Path().iterdir())


@pytest.mark.thorough
def test_a_loop_is_heard_through_it_and_follows_a_knob_while_its_window_is_open(screen, rig):
    tone = 0.1 * np.sin(2 * np.pi * 50 * np.arange(RATE) / RATE)
    flags = "--play", "--on", save("hum.wav", tone), "--device", "system", "-o", "ir.wav"
    env = rig.env | {"DISPLAY": screen["DISPLAY"]}
    with rig.listening() as heard, with_its_window_open(env, *flags) as capture:
        wait_for(lambda: ":out_1" in rig.ports())
        time.sleep(1.5)
        turn_up_the_bass_and_close(screen, wait=1.5)
        assert parsed(capture.communicate(timeout=120)[0])["warnings"] == []
    peaks = abs(heard[0][0, : heard[0].shape[1] // 960 * 960]).reshape(-1, 960).max(axis=1)
    sounding, boost_db = peaks[peaks > 0.01], response_db(load("ir.wav")[0], 50)[0]
    assert boost_db > 1
    first, last = np.median(sounding[:20]), np.median(sounding[-20:])
    assert db(np.square([first / 0.1, last / 0.1])) == pytest.approx([0, boost_db], abs=0.1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--play"], "Add --editor"),
        (["--on", "a.wav"], "Add --editor --play"),
        (["--device", "x"], "--play"),
    ],
)
def test_a_flag_for_listening_does_not_go_unused_in_silence(flags, words):
    assert words in refusal("capture", "plugin", zam("ZamEQ2"), *flags, "-o", "ir.wav")


@pytest.mark.thorough
@pytest.mark.parametrize(("name", "nulls"), [("ZamVerb", True), ("ZamAutoSat", False)])
def test_the_studios_plugin_and_its_capture_differ_just_as_the_verdict_says(name, nulls):
    zam(name)
    with in_studio("sun-slap") as tab:
        (loop,) = tab.upload(save("loop.wav", noise(2, RATE // 4) / 4))
        verdict = tab("capture", name=name)["measurement"]["verdict"]
        heard = np.hstack([audio_in(tab("hear_plugin", name=name, loop=loop)) for _ in range(9)])
    assert (verdict == "linear", null_db(heard[2:], heard[:2]) < -80) == (nulls, nulls)


@pytest.mark.thorough
def test_the_studio_plays_and_captures_what_is_turned_in_the_window(screen, page, monkeypatch):
    zam("ZamEQ2")
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    with opened(page, "sun-slap"):
        page.click("#tab-reference")
        page.select_option("#plugins", "ZamEQ2")
        page.wait_for_selector("#parameter-boost_cut_l_db")
        page.click("#editor")
        wait_for(lambda: windows(screen))
        expect(page.locator("#capture")).to_be_disabled()
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow > -40")
        turn_up_the_bass_and_close(screen)
        page.wait_for_selector("text=Verdict: linear", timeout=60_000)
        shown_db = float(page.input_value("#parameter-boost_cut_l_db"))
        page.click("#hear-capture")
        expect(page.locator("#hear-plugin")).to_have_attribute("aria-pressed", "false")
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow > -40")
        page.keyboard.press("Space")
        page.wait_for_function("() => document.getElementById('meter').ariaValueNow == -60")
    bass_db = response_db(load("irforge-studio/files/ZamEQ2.wav")[0], 20)[0]
    assert (shown_db > 1, bass_db) == (True, pytest.approx(shown_db, abs=0.3))
