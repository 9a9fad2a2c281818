"""Declarations as people and other programs read them."""

import json
from collections.abc import Iterable, Mapping

from irforge.core.declaration import Declaration, Setting
from irforge.core.document import Table
from irforge.core.plain import plain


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
