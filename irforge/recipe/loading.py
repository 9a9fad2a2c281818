"""From whatever the user named to a checked recipe."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from irforge.chain.controls import Controls
from irforge.core import limits
from irforge.core.audio import PathLike
from irforge.core.document import (
    BASED_ON,
    RecipeDocument,
    Table,
    insert_lists,
    is_bare_name,
    located,
)
from irforge.core.errors import IrforgeError, blame
from irforge.core.fields import as_number, shown
from irforge.core.names import find_name, nearest
from irforge.core.options import way_out
from irforge.files.decoding import made_by
from irforge.files.folders import is_audio
from irforge.files.own_chunks import read_recipe
from irforge.files.paths import check_readable, is_file, is_folder, user_path
from irforge.files.text import decode, read_text
from irforge.recipe.factory import factory_paths
from irforge.recipe.inheriting import merge_tables
from irforge.recipe.keys import full_key, locate, with_overrides, without_key
from irforge.recipe.model import (
    Header,
    Recipe,
    Stage,
    build_chain,
    build_recipe,
    document_of,
    shaping_stages,
    tidy_tables,
)
from irforge.recipe.registry import generator_names
from irforge.recipe.rewriting import rewritten
from irforge.recipe.syntax import from_python, parse_toml
from irforge.recipe.validation import build
from irforge.recipe.vary import NumberReader, Range, Span, parse_ranges

RecipeSource = PathLike | Mapping[str, Any] | RecipeDocument

_UNNAMED = "The recipe"


def any_file(_: Path) -> bool:
    """What is allowed outside the studio. A worker's process can be sent it, unlike a lambda."""
    return True


@dataclass(frozen=True)
class RecipeText:
    text: str
    name: str
    folder: Path
    path: Path | None = None  # The user's own file, if it is one.
    is_plain_file: bool = False  # Whether it only stands for an IR file that has no recipe.
    # Which files it may be based on, and the files from the one that was asked for down to its own.
    allowed: Callable[[Path], bool] = field(default=any_file, compare=False, repr=False)
    children: tuple[Path, ...] = field(default=(), compare=False, repr=False)

    @property
    def stem(self) -> str:
        """A name for what is made from it."""
        return Path(self.name).stem.removesuffix(".toml")

    def own_tables(self) -> Table:
        """As it is written. A parent that is a file is named with its suffix."""
        tables = parse_toml(self.text, self.name)
        with blame(self.name):
            tables = tidy_tables(tables)
            _check_based_on(tables)
        if (name := tables.get(BASED_ON)) and is_bare_name(name, self.folder):
            is_beside = is_file(self.folder / f"{name}.toml") and not _built_in(name)
            tables[BASED_ON] += ".toml" * is_beside
        return tables

    def tables(self) -> Table:
        """With all that it has from the recipes that it is based on."""
        own = self.own_tables()
        if (parent := self._parent_of(own)) is None:
            return own
        with blame(self.name):
            return merge_tables(parent, own)

    def parent_tables(self) -> Table | None:
        """Their paths start from this recipe's folder."""
        return self._parent_of(self.own_tables())

    def _parent_of(self, own: Table) -> Table | None:
        if (name := own.get(BASED_ON)) is None:
            return None
        with blame(f"{self.name}: {BASED_ON}", key=BASED_ON):
            parent = self._find_parent(name)
            tables = parent.tables()
        if parent.path is None or parent.folder == self.folder:
            return tables
        return document_of(tables, parent.folder).moved_to(self.folder).tables

    def _find_parent(self, name: str) -> "RecipeText":
        if is_bare_name(name, self.folder):
            return _built_in(name) or _refuse_word(name)
        path = located(name, self.folder)
        if not self.allowed(path):
            raise not_opened(name, "Open it together with this recipe.")
        real, children = Path(os.path.realpath(path)), self.children
        if self.path and not children:
            children = (Path(os.path.realpath(self.path)),)
        if real in children:
            raise IrforgeError(f"{path.name} is based on itself. Break the circle.")
        if len(children) > limits.RECIPE_DEPTH:
            raise IrforgeError(f"Recipes nest more than {limits.RECIPE_DEPTH} deep, the limit.")
        found = find_recipe(path.absolute())
        return replace(found, name=name, allowed=self.allowed, children=(*children, real))

    def document(self) -> RecipeDocument:
        return document_of(self.own_tables(), self.folder)

    def text_for(self, folder: Path) -> str:
        """The text to save in another folder, with its paths following."""
        there = self.document().moved_to(folder).tables
        if there == self.own_tables():
            return self.text
        return rewritten(self.text, there, range(len(there["chain"])))

    def recipe(self, overrides: Mapping[str, Any] | None = None) -> Recipe:
        tables = self.tables()
        with blame(self.name):
            tables = with_overrides(tables, overrides or {})
            recipe = _built(tables, self.name, self.folder)
        changed = filter(None, (full_key(tables, key) for key in overrides or {}))
        return replace(recipe, changed=frozenset(changed))

    def checked_recipe(
        self, overrides: Mapping[str, Any] | None = None, touched: Iterable[str] = ()
    ) -> Recipe:
        """As `recipe`, and rendering it names what the user has set to no effect.

        That is any of `overrides`, and of the keys and steps in the text that they have `touched`.
        """
        overrides = overrides or {}
        recipe, tables = self.recipe(overrides), with_overrides(self.tables(), overrides)

        def leaving_out(key: str) -> Recipe:
            return _built(without_key(tables, key), self.name, self.folder)

        named = [full_key(tables, key) or key for key in touched]
        without = {key: partial(leaving_out, key) for key in named}
        for key in overrides:
            others = {other: value for other, value in overrides.items() if other != key}
            if full := full_key(tables, key):
                without[full] = partial(self.recipe, others)
        return replace(recipe, changed=recipe.changed.union(named), without=without)

    def own_keys(self) -> list[str]:
        """In a user's own recipe, what can be checked on every render at little cost."""
        if self.path is None or is_audio(self.path) or self.path in factory_paths().values():
            return []
        tables, count = self.own_tables(), len(self.tables()["chain"])
        steps = [f"chain.{n + 1}" for n in range(count - len(tables["chain"]), count)]
        top = [key for key in ("seed", "tempo_bpm") if key in tables]
        return [*top, *steps, *(f"controls.{name}" for name in tables["controls"])]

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
            return shaping_stages(steps, Controls(), tempo)


def recipe_from(document: RecipeDocument, name: str) -> Recipe:
    with blame(name):
        return _built(tidy_tables(document.tables), name, document.folder)


def _built(tables: Table, name: str, folder: Path) -> Recipe:
    recipe = build_recipe(tables, name, folder)
    vary = parse_ranges(tables.get("vary", {}), number_reader(tables), "vary")
    axes = parse_ranges(tables.get("map", {}), lambda _, typed: as_number(typed, "", None), "map")
    with blame("[vary]"):
        check_ranges(tables, vary)
    return replace(recipe, vary=vary, map=axes)


def parse_recipe(text: str, *, folder: PathLike | None = None) -> RecipeDocument:
    """Read a recipe from its text, and check it.

    Args:
        text: TOML, as a recipe file holds it.
        folder: Where its relative paths start from. By default, the current folder.

    Returns:
        The recipe as it was written, with its keys in their usual spelling. `render` takes it.

    Raises:
        IrforgeError: It is not a valid recipe. Of the files that it names, only one that it is
            based on is opened yet.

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
    """A recipe file, rendered WAV, plain IR file, factory recipe, generator's name, or tables."""
    if isinstance(source, Mapping):
        source = RecipeDocument(dict(source), Path.cwd())
    if isinstance(source, RecipeDocument):
        with blame(_UNNAMED):
            tables = tidy_tables(from_python(source.tables))
        return RecipeText(RecipeDocument(tables, source.folder).to_toml(), _UNNAMED, source.folder)
    path, word = user_path(source), str(source)
    if not is_file(path):
        if not path.suffix and (built_in := _built_in(word)):
            return built_in
        if name := find_name(word.removesuffix(".toml"), factory_paths()):
            raise IrforgeError(f'{path} does not exist. For the factory recipe, write "{name}".')
        if word == path.stem and not (is_file(Path(f"{word}.toml")) or is_folder(path)):
            _refuse_word(word)
        if word == path.stem and is_file(Path(f"{word}.toml")):
            path = Path(f"{word}.toml")
    check_readable(path)
    text = read_recipe(path) if is_audio(path) else read_text(path)
    found = _recipe_for_file(path) if text is None else text
    return RecipeText(found, str(path), path.absolute().parent, path, is_plain_file=text is None)


def _built_in(word: str) -> RecipeText | None:
    """A factory recipe, or a generator with its defaults."""
    if name := find_name(word, factory_paths()):
        return RecipeText(read_text(factory_paths()[name]), name, Path.cwd())
    if name := find_name(word, generator_names()):
        return RecipeText(f'[generator]\ntype = "{name}"\n', name, Path.cwd())
    return None


def _refuse_word(word: str) -> NoReturn:
    close = nearest(word, [*factory_paths(), *generator_names()])
    listed = way_out("`irforge recipes` lists them.", page="Sounds lists them.")
    advice = f'Did you mean "{close}"?' if close else listed
    raise IrforgeError(f'"{word}" is neither a file nor a factory recipe. {advice}')


def _check_based_on(tables: Table) -> None:
    name = tables.get(BASED_ON)
    if name is not None and not (isinstance(name, str) and name.strip() and "\0" not in name):
        raise IrforgeError(
            f"{BASED_ON} is {shown(name)}, where it needs one recipe's name or file, in quotes.",
            BASED_ON,
        )
    inserts = (step for steps in insert_lists(tables).values() for step in steps)
    if any(isinstance(each, dict) and BASED_ON in each for each in (*tables.values(), *inserts)):
        raise IrforgeError(f"Put {BASED_ON} at the top of the recipe, above any [table].")


def not_opened(path: str, advice: str = "Drop it on the page.") -> IrforgeError:
    """For a file that the studio may not read."""
    return IrforgeError(f'"{path}" is not one of the files that were opened. {advice}')


def _recipe_for_file(path: Path) -> str:
    if path.suffix.lower() == ".wav" and made_by(path, "render"):
        raise IrforgeError(
            f"{path} has lost the recipe that it was rendered with, perhaps in an editor. "
            "To reshape its audio, make it the path of the file generator."
        )
    generator = {"type": "file", "path": path.name}
    return RecipeDocument({"format": 1, "generator": generator}, path.parent).to_toml()


def number_reader(tables: Table) -> NumberReader:
    """Reads the ends of ranges in the unit of the setting that each is for."""

    def read(key: str, typed: Any) -> Any:
        if not isinstance(typed, str):
            return typed
        tempo = as_number(tables.get("tempo_bpm"), "bpm", None)
        return as_number(typed, locate(tables, key).setting.unit, tempo)

    return read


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
