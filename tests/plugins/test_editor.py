"""A real plugin's window, on a virtual screen."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

from support.commands import IRFORGE, children, is_running, need, parsed, report, wait_for, zam
from support.make import UNFINISHED, impulse, load, recipe, save
from support.measure import null_db, response_db, same_length
from support.studio import opened


@pytest.fixture
def screen():
    """The environment of a screen with a window manager."""
    need("Xvfb", "openbox", "xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1280x1024x24", "-noreset"]
    quiet = {"stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **quiet) as server:
        env = os.environ | {"DISPLAY": f":{server.stdout.readline().strip()}"}
        with subprocess.Popen(["openbox"], env=env, **quiet) as manager:
            wait_for(lambda: xdotool(env, "get_num_desktops"))
            yield env
            manager.terminate()
        server.terminate()


def xdotool(env, *words):
    done = subprocess.run(["xdotool", *map(str, words)], env=env, capture_output=True, text=True)
    return done.stdout.split()


def windows(env):
    return xdotool(env, "search", "--onlyvisible", "--name", "^Pedalboard$")


def with_its_window_open(env, *flags):
    command = [*IRFORGE, "capture", "plugin", zam("ZamEQ2"), "--editor", *flags, "--json"]
    process = subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    wait_for(lambda: windows(env) or process.poll() is not None)
    assert process.poll() is None
    return process


def turn_up_the_bass_and_close(screen):
    (window,) = windows(screen)
    for _ in range(8):  # The wheel, over the low shelf's gain.
        xdotool(screen, "mousemove", "--window", window, 111, 66, "sleep", 0.3, "click", 4)
    xdotool(screen, "windowactivate", "--sync", window, "sleep", 0.3, "key", "alt+F4")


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
def test_the_studio_captures_what_is_turned_in_the_window(screen, page, monkeypatch):
    zam("ZamEQ2")
    monkeypatch.setenv("DISPLAY", screen["DISPLAY"])
    with opened(page, "sun-slap"):
        page.click("#tab-reference")
        page.select_option("#plugins", "ZamEQ2")
        page.wait_for_selector("#parameter-boost_cut_l_db")
        page.click("#editor")
        wait_for(lambda: windows(screen))
        turn_up_the_bass_and_close(screen)
        page.wait_for_selector("text=Verdict: linear", timeout=60_000)
        shown_db = float(page.input_value("#parameter-boost_cut_l_db"))
    bass_db = response_db(load("irforge-studio/files/ZamEQ2.wav")[0], 20)[0]
    assert (shown_db > 1, bass_db) == (True, pytest.approx(shown_db, abs=0.3))
