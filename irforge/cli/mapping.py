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
    from irforge.mapping.chart import ChaosMap

_AXIS = "KEY[=LOW:HIGH]"
_MARKS = "_X ░▒█", "_X .+#"  # For each entry of the legend; and where there is only ASCII.
_ROWS, _COLUMNS = 20, 64


def map_(
    recipe: Annotated[
        str, options.ir_argument("RECIPE", "A recipe with a chaotic system, or such a generator.")
    ],
    output: Annotated[Path | None, options.output_option("A picture to write: OUT.png.")] = None,
    x: Annotated[
        str | None, typer.Option("--x", metavar=_AXIS, help="Across. [default: one that matters]")
    ] = None,
    y: Annotated[str | None, typer.Option("--y", metavar=_AXIS, help="Up.")] = None,
    grid: Annotated[int, typer.Option(metavar="N", help="Cells along each side.")] = 64,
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
    lines = _in_text(found)
    if output:
        from irforge.reports.map_sheet import Mapped, map_sheet

        write_bytes(output, map_sheet([Mapped(text.stem, system, found)], text.stem))
        lines.append(f"Wrote {output}")
    return Report(plain(found) | {"file": output}, lines)


def _in_text(found: "ChaosMap") -> list[str]:
    from irforge.reports.map_colours import legend, legend_indices

    marks = _MARKS["utf" not in (sys.stdout.encoding or "").lower()]
    cells, across, up = legend_indices(found), found.x, found.y
    columns = [n * len(across.values) // _COLUMNS for n in range(_COLUMNS)]
    rows = sorted({round(n * (len(up.values) - 1) / (_ROWS - 1)) for n in range(_ROWS)})
    lines = [up.key] + [
        f"{up.values[row]:>9.6g} |" + "".join(marks[cell] for cell in cells[row, columns])
        for row in reversed(rows)
    ]
    low, high = (f"{each:.6g}" for each in (across.values[0], across.values[-1]))
    lines.append(" " * 11 + low + across.key.center(_COLUMNS - len(low + high)) + high)
    shares = [
        f"[{marks[index]}] {words} {percent(share)}"
        for index, (words, _) in enumerate(legend())
        if (share := float((cells == index).mean()))
    ]
    return [*lines, "  ".join(shares)]
