"""A recipe as plain data: what a rendered IR remembers of how it was made."""

import copy
import os
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

Table = dict[str, Any]

BASED_ON = "based_on"
EFFECT_SECTIONS = ("playback.before", "playback.after")

_PER_LINE: dict[type, int] = {dict: 1, list: 6}
_NUMBERS_PER_LINE = 14
_MOST_DOTTED_KEYS = 16  # tomlkit's time grows with the cube of their number.


@dataclass(frozen=True)
class RecipeDocument:
    """A recipe as plain data, from `parse_recipe` or a rendered IR's `recipe`. `render` takes one.

    Attributes:
        tables: The recipe's keys and tables, as dicts and lists.
        folder: Where its relative paths start from.

    >>> hall = render("liquid-hall").recipe
    >>> hall.tables["generator"]["decay_seconds"]
    2.8
    """

    tables: Table
    folder: Path
    # The settings that name a file, for the generator, then each step and then each effect.
    file_settings: tuple[tuple[str, ...], ...] = field(
        default=(), kw_only=True, compare=False, repr=False
    )

    def named_files(self) -> list[Path]:
        """The files that it names. A factory recipe's name is not one."""
        return [located(str(part[key]), self.folder) for part, key in self._paths(self.tables)]

    def moved_to(self, folder: Path) -> "RecipeDocument":
        """The same recipe for another `folder`, with every path relative to that one."""
        tables = copy.deepcopy(self.tables)
        for part, key in self._paths(tables):
            part[key] = relative_path(located(str(part[key]), self.folder), folder)
        return replace(self, tables=tables, folder=folder)

    def _paths(self, tables: Table) -> list[tuple[Table, str]]:
        parts = (tables.get("generator", {}), *chain.from_iterable(insert_lists(tables).values()))
        return [
            (part, key)
            for part, keys in ((tables, [BASED_ON]), *zip(parts, self.file_settings, strict=False))
            for key in keys
            if key in part and not is_bare_name(str(part[key]), self.folder)
        ]

    def to_toml(self) -> str:
        """The recipe as the text of a file."""
        import tomlkit

        document = tomlkit.document()
        for key, value in sorted(self.tables.items(), key=lambda pair: _is_section(pair[1])):
            if value not in ([], {}):
                is_playback = key == "playback"
                document[key] = _section(value, is_playback) if _is_section(value) else value
        return tomlkit.dumps(document)


def insert_lists(tables: Table) -> dict[str, list[Table]]:
    """The chain's steps and playback's effects, by the section that holds them."""
    playback = tables.get("playback", {})
    effects = {each: playback.get(each.removeprefix("playback."), []) for each in EFFECT_SECTIONS}
    return {"chain": tables.get("chain", []), **effects}


def playback_part(tables: Table, folder: Path) -> RecipeDocument:
    """As much of a recipe as it takes to play audio through its IR."""
    keys = ("seed", "tempo_bpm", "playback")
    return RecipeDocument({key: tables[key] for key in keys if key in tables}, folder)


def _is_section(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, list) and value else value, dict)


def _section(value: Any, has_sections: bool = False) -> Any:
    import tomlkit

    if isinstance(value, list):
        steps = tomlkit.aot()
        for item in value:
            steps.append(_section(item))
        return steps
    table = tomlkit.table()
    for key, item in value.items():
        if has_sections and _is_section(item):
            table[key] = _section(item)
        else:
            put_value(table, key, item)
    return table


def put_value(table: Any, key: str, value: Any) -> None:
    """Into a tomlkit table. One of long lists, which would not fit on a line, gets dotted keys."""
    import tomlkit

    rows = value.values() if isinstance(value, dict) else ()
    is_wide = any(isinstance(row, list) and len(row) > 3 for row in rows)
    if not is_wide or len(rows) > _MOST_DOTTED_KEYS:
        table[key] = toml_value(value)
        return
    for name, row in value.items():
        table.append(tomlkit.key([key, name]), row)


def toml_value(value: Any) -> Any:
    """Tables inline, and long lists over several lines."""
    import tomlkit

    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(value)
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        items = [toml_value(item) for item in value]
        each_line = _PER_LINE.get(type(value[0]) if value else list, _NUMBERS_PER_LINE)
        if len(items) <= each_line:
            array.extend(items)
            return array
        for start in range(0, len(items), each_line):
            array.add_line(*items[start : start + each_line])
        array.add_line(indent="")
        return array
    return value


def is_bare_name(path: str, folder: Path) -> bool:
    """Whether it names a factory recipe and no file."""
    return not (set(path) & set("./\\") or os.path.lexists(folder / path))


def located(path: str, folder: Path) -> Path:
    """Where a path in a recipe points, whichever system it was written on."""
    return folder / os.path.expanduser(path.replace("\\", "/"))  # noqa: PTH111


def relative_path(path: Path, folder: Path) -> str:
    """As a recipe in `folder` names it."""
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Windows has no relative path from one drive to another.
        return path.resolve().as_posix()
