"""What a recipe reaches beyond itself for: files, other recipes and plugins."""

import hashlib
import tomllib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from irforge.core import notices
from irforge.core.audio import IR, Audio
from irforge.core.document import is_bare_name, located
from irforge.core.errors import IrforgeError
from irforge.core.names import find_name
from irforge.core.options import option
from irforge.core.parts import HostedEffect
from irforge.decay.character import Judge
from irforge.files.decoding import made_by
from irforge.files.own_chunks import read_recipe
from irforge.files.paths import check_readable
from irforge.files.reading import read_ir_file, read_source, source_span
from irforge.files.safety import note_input
from irforge.recipe.factory import factory_paths, names_recipe
from irforge.recipe.loading import find_recipe, not_opened
from irforge.recipe.model import Recipe

Render = Callable[[Recipe, "RecipeResources"], IR]


@dataclass(frozen=True)
class RecipeResources:
    """The `Resources` of a recipe on disk. With `allowed`, it opens only the files that pass it."""

    folder: Path
    render: Render
    trust: bool = False
    allowed: Callable[[Path], bool] = lambda _: True
    # What one render has read so far, shared with the recipes nested in it.
    _digests: dict[Path, str] = field(default_factory=dict)
    _recipes: dict[Path, Recipe] = field(default_factory=dict)
    _nested: dict[Path, IR] = field(default_factory=dict)

    def within(self, recipe: Recipe) -> "RecipeResources":
        """The same resources, as a nested recipe sees them."""
        return replace(self, folder=recipe.folder)

    def recipe_in(self, file: Path) -> Recipe:
        if file not in self._recipes:
            self._recipes[file] = replace(find_recipe(file), allowed=self.allowed).recipe()
        return self._recipes[file]

    def digest_of(self, file: Path) -> str:
        if file not in self._digests:
            check_readable(file)
            note_input(file)
            with file.open("rb") as opened:
                self._digests[file] = hashlib.file_digest(opened, "sha256").hexdigest()
        return self._digests[file]

    def digest(self, path: str, expected: str | None) -> str:
        digest = self.digest_of(file := self.locate(path))
        if expected and file in factory_paths().values():  # Its text may change, but not its IR.
            return expected
        if expected not in (None, digest):
            notices.warn(
                f"{file} has changed since this recipe was saved, so the sound may differ."
            )
        return digest

    def audio(self, path: str, start_seconds: float, seconds: float | None) -> Audio:
        if not names_recipe(self.locate(path)):
            return read_source(self.locate(path), start_seconds, seconds)
        ir = self.ir(path, None)
        start, frames = source_span(ir.frames, ir.sample_rate, start_seconds, seconds)
        return Audio(ir.samples[:, start : start + frames], ir.sample_rate)

    def ir(self, path: str, layout: str | None) -> IR:
        file = self.locate(path)
        if not names_recipe(file):
            ir = read_ir_file(file, layout)
            Judge(ir).warn_if_no_ir(file.name)
            return replace(ir, generated=_carries_a_generators_recipe(file))
        if file.resolve() not in self._nested:
            recipe = self.recipe_in(file)
            self._nested[file.resolve()] = self.render(recipe, self.within(recipe))
        return self._nested[file.resolve()]

    def plugin(
        self,
        name: str | None,
        path: str | None,
        parameters: Mapping[str, object],
        preset: str | None,
        sample_rate: int,
    ) -> AbstractContextManager[HostedEffect]:
        from irforge.plugins.catalog import find_installed, find_plugin
        from irforge.plugins.host import hosted

        bundle = find_plugin(str(self.locate(path))) if path else find_installed(name or "")
        if not (self.trust or bundle.is_installed):
            raise IrforgeError(
                f"{bundle.path} is not in a plugin folder, and a plugin is a program. "
                f"If you know where it came from, add {option('--trust')}."
            )
        return hosted(bundle, sample_rate, parameters, self.locate(preset) if preset else None)

    def locate(self, path: str) -> Path:
        if is_bare_name(path, self.folder) and (name := find_name(path, factory_paths())):
            return factory_paths()[name]
        if "\0" in path:
            raise IrforgeError("A path has a zero byte in it. Type it again.")
        file = located(path, self.folder)
        if not self.allowed(file):
            raise not_opened(path)
        return file


def _carries_a_generators_recipe(file: Path) -> bool:
    """What `generated` means in a recipe that leaves it out, as those of format 1 may."""
    with suppress(IrforgeError, KeyError, TypeError, ValueError):
        kind = tomllib.loads(read_recipe(file) or "")["generator"]["type"]
        return kind != "file" and made_by(file, "")
    return False
