"""A recipe as plain data: what a rendered IR remembers of how it was made."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Table = dict[str, Any]

# The settings that name a file.
FILE_KEYS = ("path", "preset")

_PER_LINE = 6


@dataclass(frozen=True)
class RecipeDocument:
    """The tables of a recipe, and the folder that its paths start from."""

    tables: Table
    folder: Path

    def moved_to(self, folder: Path) -> "RecipeDocument":
        """The same recipe for another folder, with every path relative to that one."""

        def moved(part: Table) -> Table:
            paths = {
                key: located(str(part[key]), self.folder)
                for key in FILE_KEYS
                if key in part and not is_bare_name(str(part[key]), self.folder)
            }
            return part | {key: _relative(path, folder) for key, path in paths.items()}

        tables: Table = self.tables | {"generator": moved(self.tables["generator"])}
        if "chain" in tables:
            tables["chain"] = [moved(step) for step in tables["chain"]]
        return RecipeDocument(tables, folder)

    def to_toml(self) -> str:
        import tomlkit

        def section(value: Any) -> Any:
            if isinstance(value, list):
                return [section(item) for item in value]
            if isinstance(value, dict):
                return {key: toml_value(item) for key, item in value.items()}
            return value

        return tomlkit.dumps(
            {key: section(value) for key, value in self.tables.items() if value not in ([], {})}
        )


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
        each_line = 1 if value and isinstance(value[0], dict) else _PER_LINE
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


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # Windows has no relative path from one drive to another.
        return path.name
