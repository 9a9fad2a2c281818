"""`irforge map`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irforge.cli import options
from irforge.cli.reporting import Report
from irforge.core.plain import plain
from irforge.core.quantities import percent

if TYPE_CHECKING:
    from irforge.core.systems import System
    from irforge.mapping.chart import ChaosMap

_AXIS = "KEY[=LOW:HIGH]"
_MARKS = "_X·░▒█", "_X.:+#"  # For each entry of the legend; and where there is only ASCII.
_OWN_MARK = "O"
_ROWS, _COLUMNS, _TICK_COLUMNS = 20, 64, 9


def map_(
    recipe: Annotated[
        str, options.ir_argument("RECIPE", "A recipe with a chaotic system, or such a generator.")
    ],
    output: Annotated[Path | None, options.output_option("A picture to write: OUT.png.")] = None,
    x: Annotated[
        str | None, typer.Option("--x", metavar=_AXIS, help="Across. [default: one that matters]")
    ] = None,
    y: Annotated[str | None, typer.Option("--y", metavar=_AXIS, help="Up.")] = None,
    grid: Annotated[
        float, options.number_option("--grid", unit="", metavar="N", help="Cells along each side.")
    ] = 64,
    overrides: options.Overrides = None,
) -> Report:
    """Show where a chaotic system gives a tail, bare echoes or nothing.

    \b
    Example:
      irforge map duffing -o map.png
      irforge map rossler --x generator.parameters.c=2:14 --y a=0.05:0.45 --grid 32 --json
    """
    from irforge.files.safety import write_bytes
    from irforge.mapping.axes import extents_of, system_of
    from irforge.mapping.chart import chart
    from irforge.recipe.loading import find_recipe

    text = find_recipe(recipe)
    checked = text.recipe(options.overrides_of(overrides))
    system, extents = system_of(checked), extents_of(checked, x, y)
    options.outputs(output)  # Its name is checked before the work.
    found = chart(system, *extents, grid, checked.header.seed)
    lines = _in_text(found, system)
    if output:
        from irforge.reports.map_sheet import Mapped, map_sheet

        write_bytes(output, map_sheet([Mapped(text.stem, system, found)], text.stem))
        lines.append(f"Wrote {output}")
    return Report(plain(found) | {"file": output}, lines)


def _in_text(found: "ChaosMap", system: "System") -> list[str]:
    from irforge.reports.map_colours import legend, legend_indices

    marks = _MARKS["utf" not in (sys.stdout.encoding or "").lower()]
    cells, across, up = legend_indices(found), found.x, found.y
    columns = [n * len(across.values) // _COLUMNS for n in range(_COLUMNS)]
    rows = sorted({round(n * (len(up.values) - 1) / (_ROWS - 1)) for n in range(_ROWS)})[::-1]
    picture = [[marks[cell] for cell in cells[row, columns]] for row in rows]
    xs, ys = [across.values[n] for n in columns], [up.values[n] for n in rows]
    own = {each.key: each.middle for each in system.coordinates}
    column, row = _nearest(xs, own[across.key]), _nearest(ys, own[up.key])
    if column is not None and row is not None:
        picture[row][column] = _OWN_MARK
    ticks = "".join(f"^{each:<{_TICK_COLUMNS - 1}.6g}" for each in xs[::_TICK_COLUMNS])
    shares = [
        f"{marks[index]} {words} {percent(share)}"
        for index, (words, _) in enumerate(legend())
        if (share := float((cells == index).mean()))
    ]
    return [
        f"{up.key} against {across.key}. {_OWN_MARK} is the recipe's own place.",
        *(f"{y:>9.6g} |{''.join(line)}" for y, line in zip(ys, picture, strict=True)),
        f"{'':11}{ticks}".rstrip(),
        "   ".join(shares),
    ]


def _nearest(values: list[float], value: float) -> int | None:
    """Its index, unless the value is off their ends."""
    is_inside = min(values) <= value <= max(values)
    return min(range(len(values)), key=lambda n: abs(values[n] - value)) if is_inside else None
