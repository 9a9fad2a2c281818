"""Places on a map that give a tail: the nearest that do, and some from all over."""

from collections.abc import Callable, Iterator
from random import Random

import numpy as np

from irforge.core.document import Table
from irforge.core.systems import CHAOTIC, Coordinate, System
from irforge.mapping.axes import Extent, extents_of, system_of
from irforge.mapping.chart import USUAL_GRID, ChaosMap, chart
from irforge.recipe.model import Recipe

_QUICK_GRID = 24
_TRIES = 5  # Of the nearest places, and then of the most diffuse, in each search.
_FAR_PLACES = 3000
_FAR_OCTAVES = [n / 4 for n in range(-18, 19) if n]
_CHANCE = 0.1  # Places this alike in their diffusion are as good as each other.


def nearest_reverb(recipe: Recipe, gives_reverb: Callable[[Table], bool]) -> Table | None:
    """The smallest change that passes that test, of those that the map suggests."""
    tried: list[Table] = []
    for values in _candidates(recipe):
        if values not in tried and gives_reverb(values):
            return values
        tried.append(values)
    return None


def _candidates(recipe: Recipe) -> Iterator[Table]:
    """From the quickest search to the slowest."""
    system, seed = system_of(recipe), recipe.header.seed
    if system.table()["step"] != "auto":
        yield {"generator.step": "auto"}
    x, y = extents_of(recipe)
    lines = [_along(system, each, seed) for each in (x, y)]
    yield from _best([*lines[0], *lines[1], *_cells(chart(system, x, y, _QUICK_GRID, seed), x, y)])
    yield from _best(_cells(chart(system, x, y, USUAL_GRID, seed), x, y))
    yield from _best(_further_off(system, seed))


_Place = tuple[float, float, Table]  # How far away it is, its diffusion, and its values.


def _best(places: list[_Place]) -> Iterator[Table]:
    """The nearest lie on a rim, and may fail. The most diffuse are the least likely to."""
    orders: list[Callable[[_Place], float]] = [
        lambda place: place[0],
        lambda place: place[0] / 4 - place[1],
    ]
    for order in orders:
        yield from (values for *_, values in sorted(places, key=order)[:_TRIES])


def _along(system: System, extent: Extent, seed: int) -> list[_Place]:
    """Those that change this one value."""
    axis = extent.axis(USUAL_GRID)
    found = system.survey({axis.key: np.array(axis.values)}, seed)
    return [
        (_distance(extent, value), diffusion, {axis.key: value})
        for value, behaviour, diffusion in zip(
            axis.values, found.behaviour, found.diffusion, strict=True
        )
        if behaviour == CHAOTIC
    ]


def _further_off(system: System, seed: int) -> list[_Place]:
    """Seeded places at which up to three numbers, any of the system's, have changed by far."""
    dice, coordinates = Random(0), system.coordinates
    changes: list[dict[Coordinate, float]] = [
        {each: dice.choice(_FAR_OCTAVES) for each in dice.choices(coordinates, k=1 + n % 3)}
        for n in range(_FAR_PLACES)
    ]
    places = [{each.key: _scaled(each, by) for each, by in own.items()} for own in changes]
    columns = {
        each.key: np.array([place.get(each.key, each.middle) for place in places])
        for each in coordinates
    }
    found = system.survey(columns, seed)
    return [
        (sum(1 + abs(by) for by in changes[n].values()) / 4, found.diffusion[n], places[n])
        for n in np.flatnonzero(found.behaviour == CHAOTIC)
    ]


def _scaled(coordinate: Coordinate, octaves: float) -> float:
    value = coordinate.middle * 2**octaves if coordinate.middle else octaves
    return float(np.clip(float(f"{value:.3g}"), *coordinate.bounds))


def _cells(found: ChaosMap, x: Extent, y: Extent) -> list[_Place]:
    places = []
    for row, column in np.argwhere(found.behaviour == "chaotic"):
        across, up = found.x.values[column], found.y.values[row]
        distance = _distance(x, across) + _distance(y, up)
        places.append(
            (distance, found.diffusion[row, column], {found.x.key: across, found.y.key: up})
        )
    return places


def _distance(extent: Extent, value: float) -> float:
    low, high = extent.ends
    return abs(value - extent.coordinate.middle) / ((high - low) or 1)


def far_places(recipe: Recipe, count: int, dice: Random) -> list[Table]:
    """Evenly from the most echoes to the smoothest tail, since chance would miss the thin rims."""
    x, y = extents_of(recipe)
    if x.coordinate.is_swept or y.coordinate.is_swept:  # A place would undo its line.
        return []
    places = _cells(chart(system_of(recipe), x, y, _QUICK_GRID, recipe.header.seed), x, y)
    levels = [diffusion for _, diffusion, _ in places]
    return [
        min(places, key=lambda place: abs(place[1] - wanted) + dice.uniform(0, _CHANCE))[2]
        | {"generator.bare_echoes": True, "generator.centre_echoes": True}
        for wanted in (np.linspace(min(levels), max(levels), count) if places else ())
    ]
