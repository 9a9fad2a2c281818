"""One hash of all that a recipe's sound depends on, up to any step, however deeply it nests.

Working it out follows every reference, so it is also what refuses a circle before any work.
"""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path

from irforge.core import limits
from irforge.core.declaration import Declaration, Setting
from irforge.core.errors import IrforgeError, blame
from irforge.files.paths import is_file, user_path
from irforge.recipe.factory import names_recipe
from irforge.recipe.model import Recipe, Stage
from irforge.rendering.resources import RecipeResources


def hash_of(*values: object) -> str:
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()


def stage_hashes(recipe: Recipe, resources: RecipeResources) -> list[str]:
    """For each of the recipe's stages, a hash of it and of all that comes before it."""
    return _Hasher(resources).of_recipe(recipe)


def recipe_hash(recipe: Recipe, resources: RecipeResources) -> str:
    """Two recipes with the same one render the same samples, and have the same effects."""
    hasher = _Hasher(resources)
    return reduce(hash_of, map(hasher.of_part, recipe.playback.effects), hasher.of_finished(recipe))


def check_references(stages: Sequence[Stage], resources: RecipeResources) -> None:
    """Refuse steps that lead to a missing file or a circle of recipes."""
    _Hasher(resources).of_stages(stages, "")


@dataclass(frozen=True)
class _Hasher:
    resources: RecipeResources
    within: tuple[Path, ...] = ()
    # By file and depth: a recipe that is fine near the top may nest too deeply further down.
    known: dict[tuple[Path, int], str] = field(default_factory=dict)

    def of_finished(self, recipe: Recipe) -> str:
        return hash_of(self.of_recipe(recipe)[-1], recipe.output.table())

    def of_recipe(self, recipe: Recipe) -> list[str]:
        header = recipe.header
        with blame(recipe.name):
            start = hash_of(header.sample_rate, header.channels, header.seed)
            return self.of_stages(recipe.stages(), start)

    def of_stages(self, stages: Sequence[Stage], start: str) -> list[str]:
        hashes = [start]
        for stage in stages:
            with blame(stage.place, key=stage.key):
                hashes.append(hash_of(hashes[-1], self.of_part(stage.part)))
        return hashes[1:]

    def of_part(self, part: Declaration) -> str:
        table, settings = part.table(), part.settings()
        table.pop("id", None)
        contents = [self._content(part, settings[name], value) for name, value in table.items()]
        return hash_of(type(part).__module__, type(part).__qualname__, table, contents)

    def _content(self, part: Declaration, declared: Setting, value: object) -> str | None:
        if not isinstance(value, str):
            return None
        if declared.file == "sound":
            return self._of_sound(self.resources.locate(value))
        with suppress(IrforgeError, OSError):  # The part itself says what is wrong with its file.
            if declared.file:
                return self._of_data(self.resources.locate(value))
            if not part.is_built_in() and is_file(user_path(value)):  # It may open it unannounced.
                return self._of_data(user_path(value))
        return None

    def _of_data(self, path: Path) -> str:
        if is_file(path):
            return self.resources.digest_of(path)
        # A plugin is a folder, too large to read each time.
        facts = [(each.name, each.stat()) for each in sorted(path.glob("Contents/*/*"))]
        return hash_of([(name, stat.st_size, stat.st_mtime_ns) for name, stat in facts])

    def _of_sound(self, file: Path) -> str:
        digest = self.resources.digest_of(file)
        if not names_recipe(file):
            return digest
        real = file.resolve()
        if real in self.within:
            raise IrforgeError(f"{file.name} is made from itself. Break the circle.")
        if len(self.within) >= limits.RECIPE_DEPTH:
            raise IrforgeError(f"Recipes nest more than {limits.RECIPE_DEPTH} deep, the limit.")
        place = real, len(self.within)
        if place not in self.known:
            recipe = self.resources.recipe_in(file)
            inner = replace(
                self, resources=self.resources.within(recipe), within=(*self.within, real)
            )
            self.known[place] = hash_of(digest, inner.of_finished(recipe))
        return self.known[place]
