"""Declarations as people and other programs read them, and the JSON Schema of a recipe."""

import json
from collections.abc import Iterable, Mapping

from irforge.chain import STEPS
from irforge.chain.controls import Controls
from irforge.chain.finish import Finish
from irforge.core.declaration import Declaration, Setting
from irforge.core.document import BASED_ON, Table
from irforge.core.plain import plain
from irforge.playback.settings import EFFECTS, PlaybackSettings
from irforge.recipe.model import Header
from irforge.recipe.registry import generator_types
from irforge.recipe.vary import Choices, Span


def recipe_schema() -> Table:
    definitions: Table = {}

    def schema_of(declaration: type[Declaration]) -> Table:
        schema = declaration.model_json_schema()
        definitions.update(schema.pop("$defs", {}))
        return schema

    def one_of(kinds: Mapping[str, type[Declaration]]) -> Table:
        options = []
        for name, declaration in kinds.items():
            schema = schema_of(declaration)
            schema["properties"]["type"] = {"const": name, "description": declaration.summary()}
            options.append(schema | {"required": ["type", *schema.get("required", [])]})
        return {"oneOf": options}

    top, playback = schema_of(Header), schema_of(PlaybackSettings)
    effects = {"type": "array", "items": one_of(EFFECTS)}
    playback["properties"] |= {"before": effects, "after": effects}
    ranges = {"additionalProperties": {"anyOf": [schema_of(Span), schema_of(Choices)]}}
    generators, untyped = one_of(generator_types()), {"const": None, "description": "Its parent's"}
    generators["oneOf"].append({"properties": {"type": untyped}, "required": []})
    top["properties"] |= {
        BASED_ON: {"type": "string", "description": "The recipe or file that it starts as"},
        "generator": generators,
        "chain": {"type": "array", "items": one_of(STEPS)},
        "controls": schema_of(Controls),
        "output": schema_of(Finish),
        "playback": playback,
        "vary": ranges,
        "map": ranges,
    }
    return top | {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "$defs": definitions,
        "title": "irforge recipe",
        "required": [],
        "if": {"required": [BASED_ON]},
        "else": {"required": ["generator"], "properties": {"generator": {"required": ["type"]}}},
    }


def described(kinds: Mapping[str, type[Declaration]]) -> list[Table]:
    return [
        {
            "name": name,
            "description": kind.summary(),
            "parameters": plain(list(kind.settings().values())),
            "alternatives": plain(kind.alternatives),
        }
        for name, kind in kinds.items()
    ]


def rows(settings: Iterable[Setting]) -> list[tuple[str, str, str, str]]:
    """Key, default, what is allowed, and help."""
    return [
        (each.name, _default(each), each.allowed + ", required" * each.required, each.help)
        for each in settings
    ]


def _default(declared: Setting) -> str:
    if isinstance(declared.default, float):
        return f"{declared.default:.6g}"
    return "" if declared.default is None else json.dumps(plain(declared.default))
