"""A map's colours and its legend, which speaks of what is heard."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from irforge.mapping.chart import ChaosMap

Colour = tuple[int, int, int]

# What each cell is, in words, from bare echoes to the smoothest tail. Tails lie along `_RAMP`.
TAILS = ("Echoes in a tail", "A grainy tail", "A smooth tail")
_RAMP = np.array([(70, 30, 120), (178, 54, 112), (244, 136, 82), (252, 236, 176)])
_NO_TAIL: dict[str, tuple[str, Colour]] = {
    "settles": ("Silence", (34, 66, 92)),
    "diverges": ("Blows up", (112, 114, 120)),
    "repeats": ("Bare echoes", (6, 6, 10)),
}
_TAIL_EDGES = (0.4, 0.7)  # Of diffusion.
_SHOWN_DIFFUSION = (0.15, 0.55, 0.9)


def legend() -> list[tuple[str, Colour]]:
    colours = _tail_colours(np.array(_SHOWN_DIFFUSION)).tolist()
    return [*_NO_TAIL.values(), *zip(TAILS, map(tuple, colours), strict=True)]


def legend_indices(found: ChaosMap) -> NDArray[np.int_]:
    """Each cell's entry in the legend."""
    tails = len(_NO_TAIL) + np.digitize(found.diffusion, _TAIL_EDGES)
    return np.select([found.behaviour == each for each in _NO_TAIL], range(len(_NO_TAIL)), tails)


def cell_colours(found: ChaosMap) -> NDArray[np.uint8]:
    colours = _tail_colours(found.diffusion)
    for behaviour, (_, colour) in _NO_TAIL.items():
        colours[found.behaviour == behaviour] = colour
    return colours


def bare_png(found: ChaosMap) -> bytes:
    """A pixel for each cell, with the last row at the top."""
    png = io.BytesIO()
    Image.fromarray(cell_colours(found)[::-1]).save(png, "PNG")
    return png.getvalue()


def _tail_colours(diffusion: np.ndarray) -> NDArray[np.uint8]:
    stops = np.linspace(0, 1, len(_RAMP))
    # Curved, since most tails are nearly smooth, and they differ too.
    parts = [np.interp(diffusion**1.5, stops, each) for each in _RAMP.T]
    return np.stack(parts, axis=-1).astype(np.uint8)
