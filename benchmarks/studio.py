"""From a hand on a knob to the page's output, in this studio and in the released one.

The released page is timed until its new IR is in place, and this one until its player puts out the
first block that has the change in it. Neither counts the browser's own latency.
"""

import math
import statistics
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import released
from chromium import Page, chromium

import inputs
from measuring import IRFORGE, Command, Run, beside, row

_HALL = "liquid-hall"  # Its decay is 2.8 s.
_LARGE_HALL = """channels = "true-stereo"
generator = { type = "lorenz", decay_seconds = { 125 = 8.5, 1000 = 8, 8000 = 4 } }
"""
# With a mono one, two of the four paths would be one.
_STEREO_LOOP = """fetch("actions/choose_loop",
  { method: "POST", body: '{"source": "loop.wav"}' })"""
_ROUNDS = 5
_DRAG_SECONDS = 3
_MOVES_A_SECOND = 60

# Each change is timed from the move that asked for it. One that needs a render is followed through
# the requests to the render's name.
_WATCH = """
window.bench = { delays: [], dropouts: 0, renders: 0 };
let moved = 0, heard = "";
const [texts, names, wishes] = [new Map(), new Map(), new Map()];
for (const type of ["pointerdown", "pointermove"]) {
  const now = () => Date.now() - performance.now();
  addEventListener(type, (event) => (moved = now() + event.timeStamp), true);
}
const note = (when, time) => when && bench.delays.push(time - when);

const { fetch: ask } = window;
window.fetch = async (route, options) => {
  const [when, response] = [moved, await ask(route, options)];
  if (/(edit|set_values|draw)$/.test(route)) {
    const answer = await response.clone().json();
    texts.set(answer.view?.recipe.text ?? answer.text, when);
  } else if (/render$/.test(route)) {
    bench.renders++;
    const { text, values } = JSON.parse(options.body);
    const edited = values ? when : texts.get(text);
    texts.delete(text);
    if (route.startsWith("actions")) names.set((await response.clone().json()).name, edited);
    else window.rendered = edited;
  }
  return response;
};

const { postMessage: tell } = Worker.prototype;
Worker.prototype.postMessage = function (wish, ...rest) {
  const what = wish.hand ? JSON.stringify(wish.hand.wanted) : wish.sound;
  const last = wishes.get(wish.serial - 1);
  const when = last && last.what === what ? last.when : wish.hand ? moved : names.get(wish.sound);
  wishes.set(wish.serial, { what, when });
  return tell.call(this, wish, ...rest);
};
window.listen = async () => {
  if (!document.getElementById("playback")) {
    return new MutationObserver(() => note(rendered, Date.now()))
      .observe(document.body, { attributeFilter: ["data-playing"] });
  }
  const { player } = await import("./audio/stream.js");
  player.port.addEventListener("message", ({ data: { serial, time, hasDroppedOut } }) => {
    if (hasDroppedOut) return bench.dropouts++;
    const { what, when } = wishes.get(serial) ?? {};
    if (heard !== (heard = what)) note(when, time);
  });
};
"""
_IDLE = """(({ pictured, playing, held }) => pictured && pictured === playing && held !== "true")(
  document.body?.dataset ?? {}) && document.getElementById("busy").hidden"""


def _knob(name: str) -> str:
    return f"[data-key='controls.{name}'] .knob"


def _slider(key: str) -> str:
    return f"[data-key='{key}'] .slider"


# What is dragged, from how far across it, and how far to the right and down.
_DRAGS = {
    "`decay`": (_knob("decay_seconds"), 0.5, 0, -25),
    "`low_cut`": (_knob("low_cut_hz"), 0.5, 0, -120),
    "`high_cut`": (_knob("high_cut_hz"), 0.5, 0, 120),
    "`width`": (_knob("width"), 0.5, 0, 70),
    "`predelay`": (_knob("predelay_ms"), 0.5, 0, -70),
    "a point of the envelope": ("#envelope [role=slider]:nth-child(2)", 0.5, 90, 40),
    "`size`": (_knob("size"), 0.5, 0, -40),
    "the generator's `rho`": (_slider("generator.rho"), 0.45, 25, 0),
}


@contextmanager
def opened(irforge: Command, recipe: str, folder: str) -> Iterator[Page]:
    command = [*irforge, "studio", recipe, "--no-browser", "--folder", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, chromium() as page:
        try:
            assert server.stdout
            page.goto(server.stdout.readline().split()[-1], _WATCH)
            page.wait(_IDLE)
            page.evaluate("listen()")
            time.sleep(3)
            yield page
        finally:
            server.terminate()


def _drag(
    page: Page, selector: str, across: float, right: float, down: float, seconds: float
) -> dict:
    """With the loop playing, out in 3 s and back in the next 3. Returns what the page counted."""
    page.evaluate("document.getElementById('play').click()")
    box = page.evaluate(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")
    x, y = box["x"] + across * box["width"], box["y"] + box["height"] / 2
    time.sleep(0.5)
    page.mouse("Pressed", x, y)
    page.evaluate("Object.assign(bench, { delays: [], dropouts: 0, renders: 0 })")
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < seconds:
        along = abs(math.remainder(elapsed / _DRAG_SECONDS, 2))
        page.mouse("Moved", x + along * right, y + along * down)
        time.sleep(-(time.perf_counter() - start) % (1 / _MOVES_A_SECOND))
    counted: dict = page.evaluate("bench")
    page.mouse("Released", x, y)
    time.sleep(0.7)  # Asking sooner would take time from the work.
    page.wait(_IDLE)
    page.evaluate("for (const id of ['undo', 'play']) document.getElementById(id).click()")
    time.sleep(4)  # For the tail to die.
    return counted


def studio() -> None:
    commands = {"ours": IRFORGE, "theirs": released.RELEASED}
    with ExitStack() as stack:
        pages = [stack.enter_context(opened(each, _HALL, name)) for name, each in commands.items()]
        for name, (selector, across, right, down) in _DRAGS.items():
            rounds = [
                # A little further each time, or the renders would come from the cache.
                [
                    _drag(page, selector, across, right * (1 + n / 9), down * (1 + n / 9), 3)
                    for page in pages
                ]
                for n in range(_ROUNDS)
            ]
            sides = [[each[side]["delays"] for each in rounds] for side in (0, 1)]
            ours, theirs = ([Run(statistics.median(d) / 1000) for d in side] for side in sides)
            counts = [sorted(map(len, side)) for side in sides]
            changes = [f"{statistics.median(c):.0f} ({c[0]} to {c[-1]})" for c in counts]
            dropouts = sum(each[0]["dropouts"] for each in rounds)
            check = f"{changes[0]} changes against {changes[1]}; {dropouts} dropouts"
            beside(f"Studio, a drag of {name}", ours, "released", theirs, check)


def dropouts() -> None:
    Path("large.toml").write_text(_LARGE_HALL, encoding="utf-8")
    Path("large/files").mkdir(parents=True)
    Path("large/files/loop.wav").write_bytes(Path(inputs.noise_file(0.1)).read_bytes())
    with opened(IRFORGE, "large.toml", "large") as page:
        page.evaluate(_STEREO_LOOP)
        time.sleep(3)
        counted = _drag(page, _knob("decay_seconds"), 0.5, 0, 30, 60)
    delay = f"{statistics.median(counted['delays']):.0f} ms"
    check = f"{len(counted['delays'])} changes, {counted['renders']} renders"
    job = "Studio, a minute's drag of `decay`, 8 s true stereo"
    row(job, delay, "", "", "", f"{check}; {counted['dropouts']} dropouts")
