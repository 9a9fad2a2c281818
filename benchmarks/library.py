"""The library: indexing beside `analyze`, and searching and scrolling ten thousand files."""

import json
import os
import shutil
import statistics
import time
from pathlib import Path

import numpy as np
import soundfile

import inputs
from measuring import IRFORGE, Run, beside, cost, race, require, row, run
from studio import opened

_REAL_FOLDERS = ("irs", "rooms", "library", "locations")
_MANY = 10_000
_WORDS = ("Hall", "Plate", "Église", "DrumRoom", "Spring", "Cab 4x12", "take")
_SCROLL = """new Promise((resolve) => {
  const [list, gaps] = [document.getElementById("found"), []];
  let last = 0;
  requestAnimationFrame(function step(now) {
    if (last) gaps.push(now - last);
    last = now;
    list.scrollTop += %d;
    gaps.length < 300 ? requestAnimationFrame(step) : resolve(gaps);
  });
})"""
_TYPE = """new Promise((resolve) => {
  const [box, start] = [document.getElementById("search"), performance.now()];
  new MutationObserver(() => resolve(performance.now() - start))
    .observe(document.getElementById("found"), { childList: true });
  box.value = %r;
  box.dispatchEvent(new Event("input"));
})"""


def _start_empty() -> None:
    """With a cache and settings that are not the user's."""
    shutil.rmtree("home", ignore_errors=True)
    for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME"):
        os.environ[name] = str(Path("home", name).absolute())


def _collection(copies: int) -> tuple[str, int]:
    """The corpus's IRs if it is there. A last byte of its own makes each copy new to the index."""
    corpus, folder = Path(os.environ.get("IRFORGE_CORPUS", "-")), Path(f"collection-{copies}")
    files = [file for name in _REAL_FOLDERS for file in (corpus / name).rglob("*.*")]
    files = [file for file in files if file.suffix != ".json"] or [
        Path(inputs.ir_file(seconds / 10, 2)) for seconds in range(5, 55)
    ]
    for number in range(copies):
        (folder / str(number)).mkdir(parents=True)
        for file in files:
            (folder / str(number) / file.name).write_bytes(file.read_bytes() + bytes([number]))
    return str(folder), copies * len(files)


def indexing() -> None:
    folder, count = _collection(4)
    commands = {
        "": (*IRFORGE, "library", folder),
        "analyze": (*IRFORGE, "analyze", folder, "--recursive"),
    }
    results = race(commands, 5, before=_start_empty)
    beside(f"`library`, {count} IRs", results[""], "`analyze --recursive`", results["analyze"])
    folder, count = _collection(40)
    _start_empty()
    row(f"The same, {count} IRs", cost([run((*IRFORGE, "library", folder))]), "", "", "", "")


def _many_files() -> None:
    """Short ones, since only their number counts once they are indexed. A fifth are in pairs."""
    random = np.random.default_rng(0)
    for number in range(_MANY):
        folder = Path("many", f"Pack {number // 200}")
        folder.mkdir(parents=True, exist_ok=True)
        name = f"{_WORDS[number // 2 % len(_WORDS)]} {number // 2:04} "
        name += ("LR" if number % 10 < 2 else ("near", "far"))[number % 2]
        frames = random.integers(2000, 12_000)
        samples = 0.2 * random.standard_normal(frames) * np.geomspace(1, 1e-4, frames)
        soundfile.write(folder / f"{name}.wav", samples, 24_000, "PCM_16")


def searching() -> None:
    _start_empty()
    _many_files()
    run((*IRFORGE, "library", "many"))
    every = json.loads(run((*IRFORGE, "find", "--in", "many", "--json")).output)["total"]
    require(every == 0.9 * _MANY, "a result for each pair and each other file")
    for words in (("bright", "plate", "300ms"), ("cathedrel",), ("--like", inputs.ir_file(2, 2))):
        runs = [run((*IRFORGE, "find", *words)) for _ in range(7)]
        row(f"`find {' '.join(words)}`, {_MANY} files", cost(runs), "", "", "", "")
    with opened(IRFORGE, "sun-slap", "browsing") as page:
        page.wait("document.querySelector('#categories .folder') !== null")
        for pixels in (20, 200):
            gaps = page.evaluate(_SCROLL % pixels)
            late = f"{sum(gap > 25 for gap in gaps)} of {len(gaps)} frames late"
            middle = f"{statistics.median(gaps):.1f} ms"
            row(f"Studio, a frame while scrolling {pixels} px in each", middle, "", "", "", late)
        typed = []
        for words in ("p", "pla", "plate", "plate far", "short", "", "drum"):
            typed.append(Run(page.evaluate(_TYPE % words) / 1000))
            time.sleep(0.3)
        row("Studio, from a key to its list", cost(typed), "", "", "", "")
