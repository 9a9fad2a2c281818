"""A sound as the library knows it. Nothing here needs numpy, so that a search starts quickly."""

import json
from dataclasses import dataclass
from functools import cache

from irforge.core.quantities import duration
from irforge.recipe.factory import Listing, factory_folder, listings

FACTORY, LIBRARY = "factory", "library"
FACTORY_FIGURES = "figures.json"  # Beside the recipes. `make pictures` writes it.


@dataclass(slots=True)
class Figures:
    """What is measured of it.

    `seconds` is its decay, or for a sound with none how long it lasts. `signatures` has a row of
    `analysis.distance.in_jnds` for the IR, and for a set one more for each file. They are text,
    since most searches do without them, and reading so many numbers is slow.
    """

    character: str
    layout: str
    mid_t30_seconds: float | None
    seconds: float
    words: list[str]
    signatures: list[str]

    @property
    def time_text(self) -> str:
        """What a time in a search is held against. In brackets, it is no T30."""
        return duration(self.seconds) if self.mid_t30_seconds else f"({duration(self.seconds)})"


@dataclass(slots=True)
class Entry:
    """An IR file, a set of them, or a recipe, which may not have been measured.

    `notes` is any other text to search: its folders and its title, or a recipe's generator.
    """

    name: str
    shelf: str
    description: str
    tags: tuple[str, ...]
    notes: str
    figures: Figures | None
    files: tuple[str, ...] = ()

    @classmethod
    def of_recipe(cls, listing: Listing, shelf: str, figures: Figures | None = None) -> "Entry":
        name, tags = listing.name, listing.tags
        return cls(name, shelf, listing.description, tags, listing.generator, figures)

    def as_listing(self) -> Listing:
        return Listing(self.name, self.notes, self.description, self.tags)


@cache
def factory_entries() -> tuple[Entry, ...]:
    measured = json.loads((factory_folder() / FACTORY_FIGURES).read_text(encoding="utf-8"))
    figures = {name: Figures(**each) for name, each in measured.items()}
    return tuple(Entry.of_recipe(each, FACTORY, figures.get(each.name)) for each in listings())
