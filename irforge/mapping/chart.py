"""`chaos_map`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irforge.core import limits
from irforge.core.audio import Samples
from irforge.core.errors import IrforgeError
from irforge.core.systems import BEHAVIOURS, System
from irforge.mapping.axes import AskedAxis, Axis, Extent, extents_of, system_of
from irforge.recipe.loading import RecipeSource, find_recipe

USUAL_GRID = 64


@dataclass(frozen=True, eq=False)
class ChaosMap:
    """What a chaotic system sounds like over two of its settings. `chaos_map` makes one.

    Attributes:
        x: The setting that changes along a row, with its `key`, its `values` and a `label`.
        y: The one that changes from row to row.
        behaviour: A row for each y, of "settles" (silence), "repeats" (bare echoes), "chaotic"
            (a tail) or "diverges" (it blows up).
        diffusion: In the same rows, from 0 for bare echoes to 1 for a smooth tail. It is 0 wherever
            the system is not chaotic.

    >>> chaos_map("lorenz", grid=8).diffusion.shape
    (8, 8)
    """

    x: Axis
    y: Axis
    behaviour: NDArray[np.str_]
    diffusion: Samples


def chaos_map(
    recipe: RecipeSource,
    *,
    x: AskedAxis | None = None,
    y: AskedAxis | None = None,
    grid: int = USUAL_GRID,
    overrides: Mapping[str, Any] | None = None,
) -> ChaosMap:
    """Find where a chaotic system gives a tail, bare echoes or nothing.

    Each cell is a short run, so one at the edge of a region may render as its neighbour would.

    Args:
        recipe: As `render` takes it, with the generator `lorenz`, `duffing` or `equations`.
        x: The setting along a row: a key such as `"generator.rho"` or just `"rho"`, which may have
            a range (`"rho=20:200"`, `"rho=20:200:log"`) or a list (`"rho=28,100"`); or a tuple,
            `("rho", 20, 200)`. By default it is the first in the recipe's `map` table, or else
            one that matters, over a range around its value.
        y: The setting from row to row, in the same forms.
        grid: How many cells a range is cut into, from 2 to 256.
        overrides: Settings to change first, as for `render`.

    Returns:
        The map. Any other setting that is a table by frequency is taken at 1 kHz.

    Raises:
        IrforgeError: The recipe has no chaotic system, or an axis is not one of its numbers or is
            out of range.

    >>> found = chaos_map("lorenz", x="rho=10,28,100", y="sigma=10")
    >>> found.behaviour.tolist()
    [['settles', 'chaotic', 'repeats']]
    """
    checked = find_recipe(recipe).recipe(overrides)
    return chart(system_of(checked), *extents_of(checked, x, y), grid, checked.header.seed)


def chart(system: System, x: Extent, y: Extent, grid: float, seed: int = 0) -> ChaosMap:
    if grid not in range(2, limits.MAP_CELLS + 1):
        raise IrforgeError(f"A map's grid is a whole number from 2 to {limits.MAP_CELLS}.")
    across, up = x.axis(int(grid)), y.axis(int(grid))
    if (most := max(len(across.values), len(up.values))) > limits.MAP_CELLS:
        raise IrforgeError(f"That is {most} values, and the limit is {limits.MAP_CELLS}.")
    columns, rows = np.meshgrid(across.values, up.values)
    found = system.survey({across.key: columns.ravel(), up.key: rows.ravel()}, seed)
    behaviour = np.array(BEHAVIOURS)[found.behaviour.reshape(rows.shape)]
    return ChaosMap(across, up, behaviour, found.diffusion.reshape(rows.shape).round(3))
