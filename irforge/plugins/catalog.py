"""Which plugins are installed, and what a name or path stands for."""

import difflib
import math
import re
import sys
from contextlib import closing
from pathlib import Path

from irforge.core.errors import IrforgeError
from irforge.core.names import find_name, fold, nearest
from irforge.core.options import way_out
from irforge.files.paths import is_file, is_folder, user_path
from irforge.plugins.bundle import (
    FORMATS,
    Bundle,
    other_formats_folders,
    plugin_folders,
    plugins_under,
)
from irforge.plugins.scanning import members_of

_MOST_SUGGESTIONS = 6
_SEARCH_SECONDS = 20.0  # A typing slip must not load a whole collection.
_OTHER_FORMATS = {
    ".dll": "a VST2",
    ".vst": "a VST2",
    ".so": "a VST2 or LADSPA",
    ".lv2": "an LV2",
    ".clap": "a CLAP",
    ".aaxplugin": "an AAX",
}
_SYSTEMS = {"linux": "Linux", "win": "Windows", "macos": "macOS"}


def bundles() -> list[Bundle]:
    found: dict[Path, Bundle] = {}
    for path in plugins_under(plugin_folders(), FORMATS):
        found.setdefault(path.resolve(), Bundle(path))
    return list(found.values())


def installed(seconds: float = math.inf) -> list[Bundle]:
    """With an entry for each member of a bundle of several, as far as `seconds` allow looking."""
    every = bundles()
    return [
        Bundle(bundle.path, member)
        for bundle, members in zip(every, list(members_of(every, seconds)), strict=True)
        for member in (members if len(members) > 1 else [None])
    ]


def looks_like_path(given: str) -> bool:
    return bool(re.search(r"[/\\]", given)) or given.startswith("~")


def split_member(given: str) -> tuple[str, str | None]:
    """`Bundle:Plugin` as its two parts. A Windows drive letter is not a bundle."""
    bundle, _, member = given.rpartition(":")
    return (bundle, member) if len(bundle) > 1 and not looks_like_path(member) else (given, None)


def find_installed(given: str) -> Bundle:
    """By its file's name, or else by the name that a DAW shows."""
    name, member = split_member(given)
    every = bundles()
    for bundle in every:
        if fold(name) in (fold(bundle.path.stem), fold(bundle.path.name)):
            return Bundle(bundle.path, member)
    every.sort(key=lambda each: -difflib.SequenceMatcher(None, fold(name), fold(each.name)).ratio())
    names = []
    with closing(members_of(every, _SEARCH_SECONDS)) as scanned:
        for bundle, members in zip(every, scanned, strict=True):
            if found := find_name(given, members):
                return Bundle(bundle.path, found if len(members) > 1 else None)
            names += members if len(members) > 1 else [bundle.name]
    raise IrforgeError(_not_installed(name, names))


def _not_installed(name: str, names: list[str]) -> str:
    def bare(text: str) -> str:
        return fold(text).replace("_", "")

    others = plugins_under([*other_formats_folders(), *plugin_folders()], _OTHER_FORMATS | FORMATS)
    for path in others:
        if bare(path.stem) == bare(name) and path.suffix.lower() in _OTHER_FORMATS:
            wanted = "VST3 or Audio Unit" if sys.platform == "darwin" else "VST3"
            return (
                f'"{name}" is installed only as {_OTHER_FORMATS[path.suffix.lower()]} plugin, '
                f"which irforge cannot load. Install its {wanted} version."
            )
    close = [each for each in names if bare(name) in bare(each)] or [nearest(name, names) or ""]
    quoted = " or ".join(f'"{each}"' for each in close[:_MOST_SUGGESTIONS] if each)
    advice = f"Did you mean {quoted}?" if quoted else f"{_the_list()} lists those that are."
    return f'No plugin named "{name}" is installed. {advice}'


def _the_list() -> str:
    return way_out("`irforge plugins`", page='"From a plugin", under Reference,')


def find_plugin(given: str) -> Bundle:
    """By path, or else by name."""
    name, member = split_member(given)
    path = user_path(name)
    if not (looks_like_path(name) or (path.suffix and (is_file(path) or is_folder(path)))):
        return find_installed(given)
    if not (is_file(path) or is_folder(path)):
        raise IrforgeError(f"{path} does not exist. {_the_list()} lists the installed plugins.")
    path = next((each for each in reversed(path.parents) if each.suffix.lower() in FORMATS), path)
    _check_format(path)
    return Bundle(path, member)


def _check_format(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        what = f"{_OTHER_FORMATS[suffix]} plugin" if suffix in _OTHER_FORMATS else "not a plugin"
        raise IrforgeError(
            f"{path} is {what}. irforge loads VST3s and Audio Units: use that version."
        )
    here = {"darwin": "macOS", "win32": "Windows"}.get(sys.platform, "Linux")
    built_for = {"macOS"} if suffix == ".component" else _systems_in(path)
    if built_for and here not in built_for:
        raise IrforgeError(
            f"{path} is built for {' and '.join(sorted(built_for))}, and this is {here}. "
            f"Install its {here} version."
        )


def _systems_in(path: Path) -> set[str]:
    if is_file(path):
        with path.open("rb") as file:
            return {"Windows"} if file.read(2) == b"MZ" else set()
    endings = {folder.name.lower().rpartition("-")[2] for folder in path.glob("Contents/*")}
    return {_SYSTEMS[ending] for ending in endings & _SYSTEMS.keys()}
