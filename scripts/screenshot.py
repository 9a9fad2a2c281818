"""Take the manual's picture of the studio. It needs Chromium."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import irforge

IMAGE = Path(__file__).parents[1] / "docs" / "images" / "studio.png"
STUDIO = [sys.executable, "-m", "irforge", "studio", "--no-browser"]


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen(STUDIO, cwd=folder, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as driver,
    ):
        try:
            assert server.stdout
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1440, "height": 860})
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_function("() => document.body.dataset.pictured")
            page.click("#tab-reference")
            with page.expect_file_chooser() as chooser:
                page.click("#choose-reference")
            chooser.value.set_files(irforge.render("tidal-cave").write(Path(folder, "cave.wav")))
            page.wait_for_selector("#hear-reference:enabled")
            page.click("#tab-chain")
            page.click("#categories >> text=hall")
            for name, value in {"decay_seconds": "3.2", "high_cut_hz": "7k"}.items():
                page.fill(f"[id='controls.{name}']", value)
                page.keyboard.press("Enter")
            page.click("#blurb")
            page.wait_for_function("() => document.body.dataset.mapped === '64'")
            page.wait_for_timeout(4000)
            page.screenshot(path=IMAGE)
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
