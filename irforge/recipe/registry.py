"""Generators, found through the entry-point group that other packages add theirs to."""

import inspect
from functools import cache
from importlib.metadata import EntryPoint, entry_points

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.names import choose
from irforge.core.parts import Generator


@cache
def _entry_points() -> dict[str, EntryPoint]:
    # irforge's own come first, and win: another package must not change how a recipe sounds.
    found = sorted(
        entry_points(group="irforge.generators"),
        key=lambda entry: not entry.module.startswith("irforge."),
    )
    by_name: dict[str, EntryPoint] = {}
    for entry in found:
        by_name.setdefault(entry.name, entry)
    return by_name


def generator_names() -> list[str]:
    return list(_entry_points())


def generator_type(name: str) -> type[Generator]:
    entry = _entry_points()[choose(name, generator_names(), "generator")]
    try:
        loaded = entry.load()
    except Exception as error:
        raise IrforgeError(
            f'The generator "{entry.name}" ({entry.value}) does not load: {error}. '
            "Update or remove its package."
        ) from error
    if not (isinstance(loaded, type) and issubclass(loaded, Generator)):
        raise IrforgeError(f"{entry.value} is not a subclass of irforge.generators.Generator.")
    if inspect.isabstract(loaded):
        raise IrforgeError(f"{entry.value} needs a {min(loaded.__abstractmethods__)} method.")
    return loaded


def generator_types() -> dict[str, type[Generator]]:
    """Every generator that loads. One broken package does not hide the rest."""
    types = {}
    for name in generator_names():
        try:
            types[name] = generator_type(name)
        except IrforgeError as error:
            notices.warn(str(error))
    return types
