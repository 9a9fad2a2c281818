"""The map: beside the same runs one after another, and from a click to its first picture."""

import time
from unittest import mock

import numpy as np

import irforge
from irforge.generators import solver, surveying
from irforge.runtime.process import configure_process

from measuring import IRFORGE, Run, beside, cost, require, row
from studio import opened

_SYSTEMS = ("lorenz", "duffing", "rossler", "chua")
_ROUNDS = 3
_CLICKED = ("rossler", "chua", "back-wall", "chen", "halvorsen", "ueda", "rucklidge", "langford")
_UNTIL_MAPPED = """new Promise((resolve) => {
  const start = performance.now();
  new MutationObserver(() => resolve(performance.now() - start))
    .observe(document.body, { attributeFilter: ["data-mapped"] });
  %s;
})"""


def _one_after_another(flow, starts, frames, stride, steps, parameters, forcing, is_many):
    runs = (
        solver.solve(flow, start[None], frames, stride, step, own, forcing)
        for start, step, own in zip(starts, steps, parameters, strict=True)
    )
    return np.concatenate(list(runs))


def _timed_map(name: str) -> tuple[Run, irforge.ChaosMap]:
    start = time.perf_counter()
    found = irforge.chaos_map(name)
    return Run(time.perf_counter() - start), found


def chaos_map() -> None:
    configure_process()
    for name in _SYSTEMS:
        _timed_map(name)
        ours, theirs = [], []
        for _ in range(_ROUNDS):
            ours.append(_timed_map(name))
            with mock.patch.object(surveying, "solve", _one_after_another):
                theirs.append(_timed_map(name))
        same = require((ours[0][1].diffusion == theirs[0][1].diffusion).all(), "same cells")
        times = ([run for run, _ in side] for side in (ours, theirs))
        beside(f"Warm 64 by 64 map of `{name}`", next(times), "run by run", next(times), same)


def coarse_map() -> None:
    """Each system is new to the studio, so its solver has to be compiled."""
    first, zoomed = [], []
    with opened(IRFORGE, "sun-slap", "maps") as page:
        for name in _CLICKED:
            sound = f"document.querySelector('.sound[data-name={name}]')"
            for times, button in ((first, sound), (zoomed, "document.getElementById('map-in')")):
                times.append(Run(page.evaluate(_UNTIL_MAPPED % f"{button}.click()") / 1000))
                page.wait("document.body.dataset.mapped === '64'")
                time.sleep(1)
    for job, times in (("opening a system", first), ("a zoom", zoomed)):
        slowest = f"{1000 * max(each.seconds for each in times):.0f} ms at most"
        row(f"Studio, from {job} to a coarse map", cost(times), "", "", "", slowest)
