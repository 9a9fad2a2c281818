import base64
import io
import re
import sys
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from matplotlib.figure import Figure

from irforge.reports import panels
from support.commands import refusal, report, usually
from support.factory import varied
from support.make import decaying, load, save
from support.measure import RATE, lufs, octave


def assert_is_a_picture(name):
    pixels = matplotlib.image.imread(name)
    assert pixels.shape[1] > 1200
    assert pixels[..., :3].std() > 0.05


@pytest.mark.parametrize("name", varied("small-hours", "canyon-steps", "undertow", "cigar-box"))
def test_a_factory_recipe_gets_a_sheet_with_no_warning(name):
    report("render", name, "--plot", "sheet.png")
    assert_is_a_picture("sheet.png")


@pytest.mark.parametrize("share", usually([1], of=range(4)))
@pytest.mark.thorough
def test_real_irs_get_a_sheet_with_no_warning(corpus, share):
    for path in sorted((corpus / "irs").iterdir())[share::4]:
        report("analyze", path, "--plot", "sheet.png")
        assert_is_a_picture("sheet.png")


@pytest.mark.thorough
def test_several_irs_share_a_sheet_whatever_their_names():
    names = [
        save(name, decaying()) for name in ("$\\frac$.wav".replace("\\", "^"), "残響.wav", "c.wav")
    ]
    for command in ("analyze", "compare"):
        report(command, *names, "--plot", "sheet.png")
        assert_is_a_picture("sheet.png")


@pytest.mark.parametrize("edge_db", [-70, 70])
def test_a_vast_difference_at_the_edge_leaves_the_rest_in_view(edge_db):
    axes = Figure().subplots()
    panels.difference(axes, np.array([20, 100, 1000, 10_000]), np.array([edge_db, -20, 0, 9]), "C0")
    bottom, top = axes.get_ylim()
    assert -40 <= bottom < -20
    assert 9 < top <= 40


def test_a_bad_output_is_refused_before_the_work():
    assert "end its name in .png" in refusal("render", "sun-slap", "--plot", "sheet.jpg")
    assert "Add --html" in refusal("analyze", "sun-slap", "--on", "drums")


@pytest.mark.thorough
def test_the_players_are_equally_loud_on_the_users_audio():
    bass = save("bass.wav", octave(np.tile(decaying(), 4), 125))
    dark, bright = (save(f"{hz}.wav", octave(decaying(), hz)) for hz in (125, 4000))
    report("compare", dark, bright, "--html", "page.html", "--on", bass)
    clips = re.findall(r'audio/flac;base64,([^"]+)', Path("page.html").read_text(encoding="utf-8"))
    levels = [lufs(load(io.BytesIO(base64.b64decode(clip)))) for clip in clips]
    assert len(levels) == 3
    assert np.ptp(levels) < 0.2


@pytest.mark.thorough
def test_the_page_plays_offline_and_shows_names_as_text(page):
    name = "b&.wav" if sys.platform == "win32" else '<b>"x"&.wav'
    report("compare", save(name, decaying(), RATE), "sun-slap", "--html", "page.html")
    address = Path("page.html").absolute().as_uri()
    page.goto(address)
    assert page.inner_text("h1") == f"{name} against sun-slap"
    assert page.locator("h1 b, h2 b, th b").count() == 0
    playing = (
        "[...document.querySelectorAll('audio')].findIndex(a => !a.paused && a.currentTime > 0.3)"
    )
    page.click("#play")
    page.wait_for_function(f"() => {playing} === 1")
    page.keyboard.press("b")
    assert page.evaluate(playing) == 2
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert [url for url in page.requested if not url.startswith("data:")] == [address]
