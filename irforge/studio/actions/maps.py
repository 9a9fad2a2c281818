"""The map of the system in hand. It does not change the work."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

from irforge.core import notices
from irforge.core.document import Table
from irforge.core.systems import System
from irforge.mapping.axes import AskedAxis, Extent, extents_of, span, system_of
from irforge.mapping.chart import chart
from irforge.reports.map_colours import bare_png, legend_indices
from irforge.reports.pages import data_url
from irforge.studio.messages import Sound
from irforge.studio.session import Session

__all__ = ["chaos_map"]


class ChaosMap(Sound):
    x: AskedAxis | None = None
    y: AskedAxis | None = None
    grid: int = 16


@dataclass(frozen=True)
class _Asked:
    """Equal for any two that have the same map, as most of the factory's halls do."""

    depends_on: Hashable
    system: System = field(compare=False)
    x: Extent = field(compare=False)
    y: Extent = field(compare=False)


def chaos_map(session: Session, request: ChaosMap) -> Table:
    """Each axis is `[key, low, high]`, and `cells` has each one's entry in the legend."""
    recipe = session.text(request).recipe()
    with notices.holding_warnings():
        found = extents_of(recipe, request.x, request.y)
    system, (x, y) = system_of(recipe), (replace(each, range=span(*each.ends)) for each in found)
    axes = tuple((each.coordinate.key, *each.ends) for each in (x, y))
    keys = [key for key, *_ in axes]
    others = tuple(each.middle for each in system.coordinates if each.key not in keys)
    asked = _Asked((system.identity, others, axes), system, x, y)
    return {"x": axes[0], "y": axes[1]} | _picture(asked, request.grid)


@lru_cache(maxsize=48)
def _picture(asked: _Asked, grid: int) -> Table:
    found = chart(asked.system, asked.x, asked.y, grid)
    return {"image": data_url("image/png", bare_png(found)), "cells": legend_indices(found)}
