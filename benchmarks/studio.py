"""From a slider's release to the new IR playing, beside that recipe's render in a warm process."""

import shutil
import statistics
import subprocess
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import irforge
from irforge.rendering.cache import STAGES

from measuring import IRFORGE, heading, row

_RELEASE = """(position) => new Promise((resolve) => {
  const slider = document.querySelector('[data-key="generator.decay_seconds"] [type=range]');
  const start = performance.now();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    resolve([performance.now() - start, document.getElementById("toml").value]);
  }).observe(document.body, { attributeFilter: ["data-playing"] });
  slider.value = position;
  for (const name of ["input", "change"]) slider.dispatchEvent(new Event(name));
})"""
_IDLE = "() => document.body.dataset.pictured && document.getElementById('busy').hidden"


def studio() -> None:
    heading("Recipe, with a decay near 3 s", "Release to playing", "Render alone", "Added")
    command = [*IRFORGE, "studio", "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            assert server.stdout
            page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_function(_IDLE)
            page.click("#play")
            for name in ("liquid-hall", "tidal-cave", "small-hours"):
                page.select_option("#recipes", name)
                page.wait_for_timeout(1500)
                heard, rendered = [], []
                for position in range(560, 600, 5):
                    ms, text = page.evaluate(_RELEASE, position)
                    page.wait_for_function(_IDLE)
                    heard.append(ms)
                    page.wait_for_timeout(1200)  # A listen, in which the last IR rings out.
                    rendered.append(_render_ms(text))
                total, alone = statistics.median(heard), statistics.median(rendered)
                row(f"`{name}`", f"{total:.0f} ms", f"{alone:.0f} ms", f"{total - alone:.0f} ms")
        finally:
            server.terminate()


def _render_ms(text: str) -> float:
    Path("studio.toml").write_text(text, encoding="utf-8")
    STAGES.clear()
    start = time.perf_counter()
    irforge.render("studio.toml")
    return 1000 * (time.perf_counter() - start)
