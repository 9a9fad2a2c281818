"""What a recipe reaches beyond itself for: files, other recipes and plugins."""

import hashlib
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path

from irforge.core import limits, notices
from irforge.core.audio import IR, Audio
from irforge.core.document import is_bare_name, located
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import find_name
from irforge.core.parts import Effect
from irforge.files.paths import check_readable
from irforge.files.reading import read_ir_file, read_source, source_span
from irforge.recipe.factory import factory_paths, names_recipe
from irforge.recipe.loading import find_recipe
from irforge.recipe.model import Recipe, step_name

Render = Callable[[Recipe, "RecipeResources"], IR]


@dataclass(frozen=True)
class RecipeResources:
    """The `Resources` of a recipe on disk. With `allowed`, it opens only the files that pass it."""

    folder: Path
    render: Render
    trust: bool = False
    allowed: Callable[[Path], bool] = lambda _: True
    _nested: dict[Path, IR] = field(default_factory=dict)

    def check_nesting(self, recipe: Recipe) -> None:
        """Follow every reference before anything is rendered."""
        depths: dict[Path, int] = {}

        def depth(recipe: Recipe, within: tuple[Path, ...]) -> int:
            here = replace(self, folder=recipe.folder)
            parts = [
                recipe.generator,
                *(s for s in recipe.chain if not s.bypass and step_name(s) != "plugin"),
            ]
            paths = [path for part in parts if (path := getattr(part, "path", None))]
            below = 0
            for file in (
                here._file(path).resolve() for path in paths if names_recipe(here._file(path))
            ):
                if file in within:
                    raise IrforgeError(f"{file.name} is made from itself. Break the circle.")
                if len(within) + depths.get(file, 0) >= limits.RECIPE_DEPTH:
                    raise IrforgeError(
                        f"Recipes nest more than {limits.RECIPE_DEPTH} deep, the limit."
                    )
                if file not in depths:
                    depths[file] = depth(find_recipe(file).recipe(), (*within, file))
                below = max(below, 1 + depths[file])
            return below

        with blame(recipe.name):
            depth(recipe, ())

    def digest(self, path: str, expected: str | None) -> str:
        file = self._file(path)
        check_readable(file)
        with file.open("rb") as opened:
            digest = hashlib.file_digest(opened, "sha256").hexdigest()
        if expected not in (None, digest):
            notices.warn(
                f"{file} has changed since this recipe was saved, so the sound may differ."
            )
        return digest

    def audio(self, path: str, start_seconds: float, seconds: float | None) -> Audio:
        if not names_recipe(self._file(path)):
            return read_source(self._file(path), start_seconds, seconds)
        ir = self.ir(path, None)
        start, frames = source_span(ir.frames, ir.sample_rate, start_seconds, seconds)
        return Audio(ir.samples[:, start : start + frames], ir.sample_rate)

    def ir(self, path: str, layout: str | None) -> IR:
        file = self._file(path)
        if not names_recipe(file):
            return read_ir_file(file, layout)
        if file.resolve() not in self._nested:
            recipe = find_recipe(file).recipe()
            self._nested[file.resolve()] = self.render(recipe, replace(self, folder=recipe.folder))
        return self._nested[file.resolve()]

    def plugin(
        self,
        name: str | None,
        path: str | None,
        parameters: Mapping[str, object],
        preset: str | None,
        sample_rate: int,
    ) -> AbstractContextManager[Effect]:
        from irforge.plugins.catalog import find_installed, find_plugin
        from irforge.plugins.host import hosted

        bundle = find_plugin(str(self._file(path))) if path else find_installed(name or "")
        if not (self.trust or bundle.is_installed):
            raise IrforgeError(
                f"{bundle.path} is not in a plugin folder, and a plugin is a program. "
                "If you know where it came from, add --trust."
            )
        return hosted(bundle, sample_rate, parameters, self._file(preset) if preset else None)

    def _file(self, path: str) -> Path:
        if is_bare_name(path, self.folder) and (name := find_name(path, factory_paths())):
            return factory_paths()[name]
        if "\0" in path:
            raise IrforgeError("A path has a zero byte in it. Type it again.")
        file = located(path, self.folder)
        if not self.allowed(file):
            raise IrforgeError(
                f'"{path}" is not one of the files that were opened. Drop it on the page.'
            )
        return file
