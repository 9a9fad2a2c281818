from pathlib import Path

import pytest

from support.commands import report, wait_for
from support.firefox import CONTROL, ENTER, firefox
from support.make import load
from support.measure import middle_t30
from support.studio import running_studio

TEXT = "document.getElementById('toml').value"
IDLE = """(({ pictured, playing, held }) => pictured && pictured === playing && held !== "true")(
  document.body.dataset) && document.getElementById("busy").hidden"""


@pytest.mark.thorough
def test_a_sound_is_found_shaped_kept_and_downloaded_in_firefox():
    with running_studio("sun-slap") as address, firefox() as tab:
        tab.goto(address)
        tab.wait(IDLE)
        tab.click("#search")
        tab.type(f"small-hours{ENTER}")
        tab.wait("document.title.startsWith('small-hours')")
        tab.click("[id='controls.decay_seconds']")
        tab.type("a", holding=CONTROL)
        tab.type(f"0.8{ENTER}2")
        tab.wait("document.querySelector('#slots [aria-pressed=true]').textContent === '2'")
        tab.click("[data-key='controls.high_cut_hz'] .knob", drag_down=60)
        tab.wait(f"{TEXT}.includes('high_cut_hz') && {IDLE}")
        tab.click("#envelope [role=slider]", drag_down=20)
        tab.wait(f"{TEXT}.includes('drawn-envelope') && {IDLE}")
        tab.type("z", holding=CONTROL)
        tab.wait(f"!{TEXT}.includes('drawn-envelope')")

        tab.click("#surprise")
        tab.wait("document.querySelectorAll('#grid input:enabled').length === 8")
        tab.click("#leave")
        tab.click("#name")
        tab.type("a", holding=CONTROL)
        tab.type("fox")
        tab.type("s", holding=CONTROL)
        wait_for(Path("irforge-studio/fox.toml").exists)
        tab.goto(address)
        tab.wait(f"document.title.startsWith('fox') && {IDLE}")
        tab.click("#download")
        report("render", "irforge-studio/fox.toml", "-o", "irforge-studio/ours.wav")
        ours, theirs = Path("irforge-studio/ours.wav").read_bytes(), Path("downloads/fox.wav")
        wait_for(lambda: theirs.exists() and theirs.read_bytes() == ours)
        assert (tab.errors, tab.evaluate("document.getElementById('notes').textContent")) == (
            [],
            "",
        )
    assert middle_t30(load(theirs)) == pytest.approx(0.8, rel=0.06)
