"""From whatever the user named to a checked recipe."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from irforge.core.audio import PathLike
from irforge.core.document import RecipeDocument, Table
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import find_name, nearest
from irforge.files.folders import is_audio
from irforge.files.paths import check_readable, is_file, user_path
from irforge.files.recipe_chunk import read_recipe
from irforge.files.text import decode, read_text
from irforge.recipe.factory import factory_paths
from irforge.recipe.keys import locate, with_overrides
from irforge.recipe.model import (
    Header,
    Recipe,
    Stage,
    build_chain,
    build_recipe,
    chain_stages,
    document_of,
    tidy_tables,
)
from irforge.recipe.registry import generator_names
from irforge.recipe.syntax import from_python, parse_toml
from irforge.recipe.validation import build, shown
from irforge.recipe.vary import Range, Span

RecipeSource = PathLike | Mapping[str, Any] | RecipeDocument

_UNNAMED = "The recipe"


@dataclass(frozen=True)
class RecipeText:
    text: str
    name: str
    folder: Path
    path: Path | None = None  # The user's own file, if it is one.

    @property
    def stem(self) -> str:
        """A name for what is made from it."""
        return Path(self.name).stem.removesuffix(".toml")

    def tables(self) -> Table:
        tables = parse_toml(self.text, self.name)
        with blame(self.name):
            return tidy_tables(tables)

    def document(self) -> RecipeDocument:
        return document_of(self.tables(), self.folder)

    def text_for(self, folder: Path) -> str:
        """The text to save in another folder: as it is, unless it has paths that must follow."""
        here = self.document()
        there = here.moved_to(folder)
        return self.text if there.tables == here.tables else there.to_toml()

    def recipe(self, overrides: Mapping[str, Any] | None = None) -> Recipe:
        tables = self.tables()
        with blame(self.name):
            tables = with_overrides(tables, overrides or {})
            recipe = build_recipe(tables, self.name, self.folder)
            with blame("[vary]"):
                check_ranges(tables, recipe.vary)
        return recipe

    def chain(self, overrides: Mapping[str, Any]) -> list[Stage]:
        """The steps of a file that holds nothing else."""
        tables = self.tables()
        with blame(self.name):
            if tables["generator"] or not tables["chain"]:
                raise IrforgeError(
                    "To stand in for a plugin, it needs a [[chain]] and no [generator]."
                )
            tempo = build(
                Header, {"tempo_bpm": tables.get("tempo_bpm")}, "The top level", ""
            ).tempo_bpm
            steps = build_chain(with_overrides(tables, overrides), tempo)
            return chain_stages(steps, tempo)


def recipe_from(document: RecipeDocument, name: str) -> Recipe:
    with blame(name):
        return build_recipe(tidy_tables(document.tables), name, document.folder)


def parse_recipe(text: str, *, folder: PathLike | None = None) -> RecipeDocument:
    """Read a recipe from its text, and check it.

    Args:
        text: TOML, as a recipe file holds it.
        folder: Where its relative paths start from. By default, the current folder.

    Returns:
        The recipe as it was written, with its keys in their usual spelling. `render` takes it.

    Raises:
        IrforgeError: It is not a valid recipe. The files that it names are not opened yet.

    >>> recipe = parse_recipe('generator = { type = "lorenz", decay_seconds = 0.5 }')
    >>> recipe.tables["generator"]["decay_seconds"] = 0.8
    >>> render(recipe).layout
    'stereo'
    """
    if not isinstance(text, str):
        raise IrforgeError(f"parse_recipe takes a recipe's text, not {type(text).__name__}.")
    plain_text = decode(text.encode("utf-8", errors="replace"), _UNNAMED)
    found = RecipeText(plain_text, _UNNAMED, user_path(folder or ".").absolute())
    found.recipe()
    return found.document()


def find_recipe(source: RecipeSource) -> RecipeText:
    """A recipe file, a rendered WAV, a factory recipe, a generator's defaults, or tables."""
    if isinstance(source, Mapping):
        source = RecipeDocument(dict(source), Path.cwd())
    if isinstance(source, RecipeDocument):
        with blame(_UNNAMED):
            tables = tidy_tables(from_python(source.tables))
        return RecipeText(RecipeDocument(tables, source.folder).to_toml(), _UNNAMED, source.folder)
    path, word = user_path(source), str(source)
    if not is_file(path):
        if name := find_name(word.removesuffix(".toml"), factory_paths()):
            if not path.suffix:
                return RecipeText(read_text(factory_paths()[name]), name, Path.cwd())
            raise IrforgeError(f'{path} does not exist. For the factory recipe, write "{name}".')
        if name := find_name(word, generator_names()):
            return RecipeText(f'[generator]\ntype = "{name}"\n', name, Path.cwd())
        if word == path.stem and not is_file(Path(f"{word}.toml")):
            close = nearest(word, [*factory_paths(), *generator_names()])
            advice = f'Did you mean "{close}"?' if close else "`irforge recipes` lists them."
            raise IrforgeError(f'"{word}" is neither a file nor a factory recipe. {advice}')
        if word == path.stem:
            path = Path(f"{word}.toml")
    check_readable(path)
    text = read_recipe(path) if is_audio(path) else read_text(path)
    if text is None:
        raise IrforgeError(
            f"{path} carries no recipe; only WAVs that irforge rendered do. "
            f"To make an IR from it, use it as the path of a sample recipe."
        )
    return RecipeText(text, str(path), path.absolute().parent, path)


def check_ranges(tables: Table, ranges: Mapping[str, Range]) -> None:
    for key, varied in ranges.items():
        location = locate(tables, key)
        declared = location.setting
        if location.inside:
            continue
        if isinstance(varied, Span) and declared.kind not in ("number", "integer"):
            raise IrforgeError(f'"{key}" takes no range of numbers. List its values.')
        if declared.low is None or declared.high is None:
            continue
        for value in varied.examples:
            if isinstance(value, int | float) and not declared.low <= value <= declared.high:
                raise IrforgeError(
                    f'"{key}" reaches {shown(value)}, outside its range: {declared.allowed}.'
                )
