"""Maps as a picture, with the recipe's own place on each."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from irforge.core.audio import Samples
from irforge.core.systems import System
from irforge.mapping.axes import Axis
from irforge.mapping.chart import ChaosMap
from irforge.reports.map_colours import cell_colours, legend
from irforge.reports.panels import DIM
from irforge.reports.sheets import sheet

_MOST_LISTED = 12  # Cells that each get a tick.
_MARK = "#35e0ff"


@dataclass(frozen=True)
class Mapped:
    name: str
    system: System
    found: ChaosMap


def map_sheet(maps: Sequence[Mapped], title: str) -> bytes:
    png, (width, height) = io.BytesIO(), (9, 7) if len(maps) == 1 else (13, 3.7)
    with sheet(png, height, title, [], width) as figure:
        for each, axes in zip(maps, figure.subplots(1, len(maps), squeeze=False)[0], strict=True):
            _draw(axes, each)
            axes.set_title(each.name * (len(maps) > 1))
        patches = [
            Patch(facecolor=np.divide(colour, 255), edgecolor=DIM, label=words)  # type: ignore[arg-type]
            for words, colour in legend()
        ]
        figure.legend(handles=patches, loc="outside lower center", ncols=len(patches))
    return png.getvalue()


def _draw(axes: Any, mapped: Mapped) -> None:
    found, own = mapped.found, {each.key: each for each in mapped.system.coordinates}
    axes.imshow(cell_colours(found), origin="lower", aspect="auto", interpolation="nearest")
    axes.grid(False)
    for side, axis in ((axes.xaxis, found.x), (axes.yaxis, found.y)):
        is_named = axis.key.endswith(axis.label.replace(" ", "_"))
        side.set_label_text(axis.label if is_named else f"{axis.label} ({axis.key})")
        side.set_ticks(*_ticks(axis))
    across, up = (_cells_at(own[axis.key].path, axis) for axis in (found.x, found.y))
    axes.autoscale(False)
    axes.plot(across, up, color=_MARK)
    axes.plot(across[:1], up[:1], "o", ms=9, mfc="none", mec=_MARK, mew=2)


def _ticks(axis: Axis) -> tuple[Samples, list[str]]:
    values = np.array(axis.values)
    if len(values) <= _MOST_LISTED or not np.ptp(values):
        places = np.arange(len(values) if np.ptp(values) else 1, dtype=float)
        return places, [f"{values[int(each)]:.6g}" for each in places]
    rounded = np.asarray(MaxNLocator(7).tick_values(values.min(), values.max()))
    places = _cells_at(rounded, axis)
    inside = np.isfinite(places)
    return places[inside], [f"{each:.9g}" for each in rounded[inside]]


def _cells_at(values: Sequence[float] | Samples, axis: Axis) -> Samples:
    """Where those fall among the cells. NaN for one that is off the map."""
    order = np.argsort(axis.values)
    places: Samples = np.interp(values, np.array(axis.values)[order], order, np.nan, np.nan)
    return places
