"""The factory recipes. Listing them needs nothing but the standard library."""

import os
import tomllib
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from irforge.files.paths import is_file, user_path
from irforge.files.text_samples import holds_samples

# Notepad adds .txt to a name unless it is told not to.
_RECIPE_SUFFIXES = (".toml", ".txt")


@dataclass(frozen=True)
class Listing:
    name: str
    generator: str
    description: str


def factory_paths() -> dict[str, Path]:
    folder = Path(str(import_module("irforge.recipes").__file__)).parent
    return {path.stem: path for path in sorted(folder.glob("*.toml"))}


def listings() -> list[Listing]:
    found = []
    for name, path in factory_paths().items():
        tables = tomllib.loads(path.read_text(encoding="utf-8"))
        found.append(Listing(name, tables["generator"]["type"], tables["description"]))
    return sorted(found, key=lambda listing: listing.generator)


def names_recipe(source: str | os.PathLike[str]) -> bool:
    """Whether this is a recipe's file or name, and not an audio file."""
    path = user_path(source)
    if path.suffix.lower() in _RECIPE_SUFFIXES:
        return not holds_samples(path)
    return not (path.suffix or is_file(path))
