"""The factory recipes. Listing them needs nothing but the standard library."""

import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path

from irforge.files.paths import is_file, user_path
from irforge.files.text_samples import holds_samples

SYSTEM = "system"  # A published chaotic system, as a place to start from.
CATEGORIES = (
    *("room", "hall", "plate", "spring", "outdoors", "echo"),
    *("tuned", "swell", "texture", "object", "device", "sci-fi", SYSTEM),
)

# Notepad adds .txt to a name unless it is told not to.
RECIPE_SUFFIXES = (".toml", ".txt")


@dataclass(frozen=True)
class Listing:
    name: str
    generator: str
    description: str
    tags: tuple[str, ...]

    @property
    def category(self) -> str:
        return self.tags[0]


def factory_folder() -> Path:
    return Path(str(import_module("irforge.recipes").__file__)).parent


@cache
def factory_paths() -> Mapping[str, Path]:
    return {path.stem: path for path in sorted(factory_folder().glob("*.toml"), key=str)}


def listings() -> list[Listing]:
    found = []
    for name, path in factory_paths().items():
        tables = tomllib.loads(path.read_text(encoding="utf-8"))
        kind, tags = tables["generator"]["type"], tuple(tables["tags"])
        found.append(Listing(name, kind, tables["description"], tags))
    return sorted(found, key=lambda listing: CATEGORIES.index(listing.category))


@cache
def published_systems() -> dict[str, str]:
    """The text of each, by name."""
    paths = factory_paths()
    names = (each.name for each in listings() if each.category == SYSTEM)
    return {name: paths[name].read_text(encoding="utf-8") for name in names}


def names_recipe(source: str | os.PathLike[str]) -> bool:
    """Whether this is a recipe's file or name, and not an audio file."""
    path = user_path(source)
    if path.suffix.lower() in RECIPE_SUFFIXES:
        return not holds_samples(path)
    return not (path.suffix or is_file(path))
