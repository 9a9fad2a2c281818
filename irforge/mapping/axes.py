"""A map's two axes: as they were asked for, or as the recipe or its system would have them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.names import fold, suggest
from irforge.core.options import option, way_out
from irforge.core.systems import Coordinate, System
from irforge.recipe.model import Recipe
from irforge.recipe.vary import Choices, Range, Span, parse_flags

# A key, alone or with a range as in "rho=20:200"; or a key, and the two ends.
AskedAxis = str | tuple[str, float, float]


@dataclass(frozen=True)
class Axis:
    """One side of a map.

    Attributes:
        key: The setting, as `overrides` takes it.
        values: Its value in each column or row.
        label: A short name for it.
    """

    key: str
    values: tuple[float, ...]
    label: str


@dataclass(frozen=True)
class Extent:
    """An axis before it is cut into cells."""

    coordinate: Coordinate
    range: Range

    @property
    def ends(self) -> tuple[float, float]:
        return min(self.range.examples), max(self.range.examples)

    def axis(self, cells: int) -> Axis:
        if isinstance(self.range, Choices):
            values = [float(each) for each in self.range.values]
        else:
            spaced = np.geomspace if self.range.scale == "log" else np.linspace
            values = _in_few_digits(spaced(self.range.low, self.range.high, cells).tolist())
        return Axis(self.coordinate.key, tuple(values), self.coordinate.label)


def _in_few_digits(values: list[float]) -> list[float]:
    """Each within a twentieth of a cell, so that it is easy to type. The ends stay."""
    slack = np.abs(np.gradient(values)) / 20
    inner = [shortest_near(*each) for each in zip(values[1:-1], slack[1:-1], strict=True)]
    return [values[0], *inner, values[-1]]


def shortest_near(value: float, slack: float) -> float:
    rounded = (0.0, *(float(f"{value:.{digits}g}") for digits in range(1, 18)))
    return next(each for each in rounded if abs(each - value) <= slack)


def system_of(recipe: Recipe) -> System:
    if not isinstance(recipe.generator, System):
        raise IrforgeError(
            f"{recipe.name} is made by {recipe.generator_name}, and only a chaotic system has a "
            "map: lorenz, duffing or equations."
            + way_out(" `irforge recipes system` lists some.", page="")
        )
    return recipe.generator


def extents_of(
    recipe: Recipe, x: AskedAxis | None = None, y: AskedAxis | None = None
) -> tuple[Extent, Extent]:
    """An axis that is not asked for is the next in the recipe's [map], or else the system's."""
    system = system_of(recipe)
    coordinates = {each.key: each for each in system.coordinates}
    own = _own_extents(recipe, coordinates)

    def extent(key: str, given: Range | None) -> Extent:
        found = _find(key, coordinates)
        usual = own.get(found.key, Extent(found, span(*found.span)))
        return _check_extent(Extent(found, given)) if given else usual

    chosen: list[Extent | None] = []
    for flag, asked in (("--x", x), ("--y", y)):
        chosen.append(None if asked is None else extent(*_read(asked, option(flag))))
    taken = [each.coordinate.key for each in chosen if each]
    if len(set(taken)) < len(taken):
        raise IrforgeError(f"Both axes are {taken[0]}. Choose another for one of them.")
    # The system may have to try its settings, so it is asked only if that is needed.
    usual = [*own, *(system.usual_axes() if len({*own, *taken}) < 2 else ())]
    spare = (extent(key, None) for key in dict.fromkeys(usual) if key not in taken)
    try:
        return chosen[0] or next(spare), chosen[1] or next(spare)
    except StopIteration:
        raise IrforgeError("A map needs two numbers to vary. Give it a parameter.") from None


def span(low: float, high: float) -> Span:
    return Span.model_validate({"from": low, "to": high})


def _own_extents(recipe: Recipe, coordinates: Mapping[str, Coordinate]) -> dict[str, Extent]:
    """From [map]. It outlives the parameters that it names, so one that is gone is no error."""
    extents = {}
    for key, given in recipe.map.items():
        try:
            found = _check_extent(Extent(_find(key, coordinates), given))
        except IrforgeError as error:
            notices.warn(f"An axis in [map] is passed over. {error}")
        else:
            extents[found.coordinate.key] = found
    return extents


def _read(asked: AskedAxis, flag: str) -> tuple[str, Range | None]:
    if not isinstance(asked, str):
        if not (isinstance(asked, Sequence) and len(asked) == 3):
            raise IrforgeError(f'{flag} takes a key with its two ends, as in ("rho", 20, 200).')
        asked = "{}={}:{}".format(*asked)
    key, equals, typed = (part.strip() for part in asked.partition("="))
    return key, parse_flags({key: typed}, flag=flag)[key] if equals else None


def _find(key: str, coordinates: Mapping[str, Coordinate]) -> Coordinate:
    """By its whole key or its last parts. Case matters only where it tells two apart."""
    for spelling in (str, fold):
        for each in coordinates.values():
            if f".{spelling(each.key)}".endswith(f".{spelling(key)}") and not key[:1].isdecimal():
                return each
    names = [each.removeprefix("generator.").removeprefix("parameters.") for each in coordinates]
    short = key.removeprefix("generator.").removeprefix("parameters.")
    raise IrforgeError(f'"{key}" cannot be an axis of this system. {suggest(short, names)}')


def _check_extent(extent: Extent) -> Extent:
    key, (least, most) = extent.coordinate.key, extent.coordinate.bounds
    for value in extent.range.examples:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise IrforgeError(f'{key} takes numbers, as in 2:14 or 2,4,6, and not "{value}".')
        if not least <= value <= most:
            raise IrforgeError(
                f"{key} reaches {value:g}, outside its range: {least:g} to {most:g}."
            )
    return extent
