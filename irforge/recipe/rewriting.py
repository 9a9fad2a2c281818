"""Bringing a recipe's text into line with changed tables, and keeping its comments and layout.

tomlkit hangs the comment above a table on the table before. So the text is first cut into blocks
that each own their comment, and tomlkit edits one block at a time.
"""

import re
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from irforge.core.document import EFFECT_SECTIONS, RecipeDocument, Table, insert_lists, put_value
from irforge.core.errors import IrforgeError
from irforge.core.names import find_name, fold
from irforge.recipe.model import SECTIONS, essence, tidy_tables
from irforge.recipe.syntax import parse_toml

_HEADER = re.compile(r"\s*\[\[?\s*([A-Za-z.]+)\s*\]\]?\s*(#.*)?")
_LISTS = ("chain", *EFFECT_SECTIONS)


def rewritten(text: str, tables: Table, origins: Sequence[int | None]) -> str:
    """`origins` has, for each step in `tables`, its index in `text`, or None if it is new."""
    try:
        result = _edited(text, tables, origins)
        if essence(tidy_tables(parse_toml(result, "The recipe"))) == essence(tables):
            return result
    except (IndexError, IrforgeError, KeyError, TOMLKitError, tomllib.TOMLDecodeError):
        pass
    # Tables that are written inline have no blocks to keep.
    return RecipeDocument(tables, Path()).to_toml()


def _edited(text: str, tables: Table, origins: Sequence[int | None]) -> str:
    blocks = _blocks(text)
    top = {key: value for key, value in tables.items() if key not in SECTIONS}
    parts = [_synced(blocks[""][0], "", top)]
    for section in SECTIONS:
        old = blocks.get(section, [])
        if section == "chain":
            for step, origin in zip(tables["chain"], origins, strict=True):
                parts.append(_synced("[[chain]]" if origin is None else old[origin], section, step))
        elif section == "playback":
            parts += _playback_blocks(blocks, tables)
        elif tables.get(section):
            parts.append(_synced(old[0] if old else f"[{section}]", section, tables[section]))
    return "\n\n".join(part for part in parts if part) + "\n"


def _playback_blocks(blocks: dict[str, list[str]], tables: Table) -> Iterator[str]:
    """An effect keeps its text if it has moved, and else takes that of the one in its place."""
    own = {k: v for k, v in tables.get("playback", {}).items() if f"playback.{k}" not in _LISTS}
    if own:
        yield _synced(blocks.get("playback", ["[playback]"])[0], "playback", own)
    for section in EFFECT_SECTIONS:
        effects, old = insert_lists(tables)[section], blocks.get(section, [])
        were = [_table_in(tomllib.loads(block), section) for block in old]
        for index, effect in enumerate(effects):
            is_edited = index < len(old) and were[index] not in effects
            origin = were.index(effect) if effect in were else index if is_edited else None
            yield _synced(f"[[{section}]]" if origin is None else old[origin], section, effect)


def _blocks(text: str) -> dict[str, list[str]]:
    """The text of each table by its name, with the comment lines right above it."""
    found: list[tuple[str, list[str]]] = [("", [])]
    for line in text.split("\n"):
        if (header := _HEADER.fullmatch(line)) and (name := fold(header[1])) in (
            *SECTIONS,
            *_LISTS,
        ):
            before, comments = found[-1][1], list[str]()
            while before and before[-1].lstrip().startswith("#"):
                comments.insert(0, before.pop())
            found.append((name, comments))
            line = f"[[{name}]] {header[2] or ''}".strip() if name in _LISTS else line
        found[-1][1].append(line)
    blocks: dict[str, list[str]] = {}
    for name, lines in found:
        blocks.setdefault(name, []).append("\n".join(lines).strip("\n"))
    return blocks


def _synced(block: str, section: str, wanted: Table) -> str:
    if _table_in(tomllib.loads(block), section) == wanted:
        return block  # Most are unchanged, and tomlkit is slow.
    document = tomlkit.parse(block + "\n" * bool(block))
    table = _table_in(document, section)
    for key in list(table):
        if find_name(key, wanted) is None:
            del table[key]
    for key, value in wanted.items():
        spelt = find_name(key, table) or key
        if spelt not in table or table.unwrap()[spelt] != value:
            if (
                isinstance(value, dict)
                and spelt in table
                and any(isinstance(row, list) for row in value.values())
            ):
                del table[spelt]
            put_value(table, spelt, value)
    return tomlkit.dumps(document).strip("\n")


def _table_in(document: Any, section: str) -> Any:
    """The one table that a block holds, however its name is spelt."""
    for _ in filter(None, section.split(".")):
        document = next(iter(document.values()))
    return document[0] if section in _LISTS else document
