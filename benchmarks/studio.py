"""From a click on a slider to the new IR playing, in this studio and in the released one."""

import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from playwright.sync_api import Browser, Page, sync_playwright
from released import RELEASED

from measuring import IRFORGE, Command, Run, beside, row

_HALL = "liquid-hall"  # Its decay is 2.8 s.
_LATE_STEP = "[data-key='chain.3.gain_db'] :is(.slider, [type=range])"
_GENERATOR = "[data-key='generator.decay_seconds'] :is(.slider, [type=range])"
_CLICKS = 11

_WATCH = """() => {
  addEventListener("pointerdown", (event) => (window.pressed = event.timeStamp), true);
  window.heard = [];
  new MutationObserver(() => heard.push(performance.now() - pressed))
    .observe(document.body, { attributeFilter: ["data-playing"] });
}"""
_IDLE = """() => {
  const { pictured, playing, held } = document.body.dataset;
  const isBusy = held === "true" || !document.getElementById("busy").hidden;
  return pictured && pictured === playing && !isBusy;
}"""


@contextmanager
def _opened(browser: Browser, irforge: Command) -> Iterator[Page]:
    command = [*irforge, "studio", _HALL, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            page = browser.new_page(viewport={"width": 1440, "height": 860})
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_function(_IDLE)
            page.evaluate(_WATCH)
            yield page
        finally:
            server.terminate()


def _knob(name: str) -> str:
    return f"[data-key='controls.{name}'] .knob"


def _place(page: Page, selector: str, across: float = 0.5) -> tuple[float, float]:
    page.locator(selector).evaluate("(each) => each.scrollIntoView({ block: 'center' })")
    box = page.locator(selector).bounding_box()
    assert box
    return box["x"] + across * box["width"], box["y"] + box["height"] / 2


def _click(page: Page, selector: str, across: float) -> Run:
    """With its loop playing. A knob is turned a little."""
    page.click("#play")
    x, y = _place(page, selector, across)
    page.mouse.move(x, y)
    page.wait_for_timeout(500)
    page.evaluate("heard = []")
    page.mouse.down()
    if selector.endswith(".knob"):
        page.evaluate(
            "addEventListener('pointermove', (e) => pressed = e.timeStamp, { once: true })"
        )
        page.mouse.move(x + 1, y)
    page.mouse.up()
    page.wait_for_timeout(700)  # Asking sooner would take time from the work.
    page.wait_for_function(_IDLE)
    page.click("#play")
    return Run(page.evaluate("heard[0]") / 1000)


def _changes_in_a_drag(page: Page, name: str) -> int:
    page.click("#play")
    x, y = _place(page, _knob(name))
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("heard = []")
    start = time.perf_counter()
    while (seconds := time.perf_counter() - start) < 3:
        page.mouse.move(x, y + 10 * seconds)
        time.sleep(1 / 60)
    count: int = page.evaluate("heard.length")
    page.mouse.up()
    page.wait_for_function(_IDLE)
    for button in ("#undo", "#play"):
        page.click(button)
    page.wait_for_timeout(700)
    return count


def studio() -> None:
    with sync_playwright() as driver, ExitStack() as stack:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        ours, theirs = (stack.enter_context(_opened(browser, each)) for each in (IRFORGE, RELEASED))
        for job, own, other, across in (
            ("a late step", _LATE_STEP, _LATE_STEP, 0.25),
            ("a generator's setting", _GENERATOR, _GENERATOR, 0.49),
            ("the control `high_cut`", _knob("high_cut_hz"), _LATE_STEP, 0.48),
            ("the control `decay`", _knob("decay_seconds"), _LATE_STEP, 0.27),
        ):
            if "high_cut" in own:
                ours.fill("[id='controls.high_cut_hz']", "5000")
                ours.keyboard.press("Enter")
            # To and fro, since a click on the released slider's thumb does not move it.
            places = [across + 0.004 * n + 0.1 * (n % 2) for n in range(_CLICKS)]
            pairs = [(_click(ours, own, each), _click(theirs, other, each)) for each in places]
            name = "released" + ", a late step" * (own != other)
            beside(f"Studio, {job}", [each[0] for each in pairs], name, [each[1] for each in pairs])
        for name in ("decay_seconds", "size", "high_cut_hz", "width"):
            counts = sorted(_changes_in_a_drag(ours, name) for _ in range(3))
            changes = f"{counts[1]} ({counts[0]} to {counts[2]}) sounds"
            row(f"Studio, a 3 s drag of `{name}`", changes, "", "", "", "")
