"""What the examples in the manual and the docstrings need."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from support.commands import PROJECT
from support.make import decaying, impulse, network, noise, save
from support.measure import RATE, through
from support.speech import babble, plain_room, take_in


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@cache
def _production():
    return take_in(plain_room(), babble(6))


def make_the_readers_files():
    room, hit = decaying(0.4), 0.5 * decaying(0.05, seconds=1.5, seed=1)
    for folder in ("downloads", "stems", "samples", "cabinets"):
        Path(folder).mkdir()
        save(f"{folder}/a.wav", room)
    for name in ("hall", "hall L", "hall R", "plate", "room", "clap", "plugin-bounce", "ir-bounce"):
        save(f"{name}.wav", room)
    for name in ("vocal", "piano"):
        save(f"{name}.wav", 0.05 * noise())
    save("production.wav", _production()), save("adr.wav", babble(3, 1))
    save("cello.wav", 0.05 * (noise() + np.sin(2 * np.pi * 220 * np.arange(RATE) / RATE)))
    save("dry-snare.wav", hit), save("wet-snare.wav", 0.1 * through(hit, room))
    sections = {"taps": [(4.3, 0.7), (6.7, 0.5)], "allpasses": [(3.7, 0.7), (1.2, 0.6)]}
    dry = hit[:, : RATE // 8]
    save("dry.wav", dry), save("wet.wav", network(dry, RATE, **sections, combs=[(11, 0.7)]))
    save("echo-box.wav", network(impulse(frames=dry.size), RATE, sections["taps"]))
    Path("mine.toml").write_text(blocks(PROJECT / "docs/recipes.md", "toml")[0], encoding="utf-8")
