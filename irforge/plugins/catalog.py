"""Where plugins are installed, and what a name or path stands for. Nothing is loaded here."""

import os
import platform
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from irforge.core.errors import IrforgeError
from irforge.core.names import fold, nearest
from irforge.files.paths import is_file, is_folder, user_path

_FORMATS = {".vst3": "VST3", ".component": "Audio Unit"}
_OTHER_FORMATS = {
    ".dll": "a VST2",
    ".vst": "a VST2",
    ".so": "a VST2 or LADSPA",
    ".lv2": "an LV2",
    ".clap": "a CLAP",
    ".aaxplugin": "an AAX",
}
_SYSTEMS = {"linux": "Linux", "win": "Windows", "macos": "macOS"}


@dataclass(frozen=True)
class Bundle:
    """A plugin on disk. `member` picks one where the bundle holds several."""

    path: Path
    member: str | None = None

    @property
    def name(self) -> str:
        return self.member or self.path.stem

    @property
    def format(self) -> str:
        return _FORMATS[self.path.suffix.lower()]

    @property
    def is_installed(self) -> bool:
        place = Path(os.path.normpath(self.path.absolute()))
        return any(place.is_relative_to(folder) for folder in plugin_folders())

    @property
    def loadable(self) -> Path:
        """On Windows the host wants the library inside a bundle, not the bundle."""
        inner = sorted(self.path.glob("Contents/*-win/*.vst3")) if sys.platform == "win32" else []
        native = "arm" if "arm" in platform.machine().lower() else "x86_64"
        return next(
            (each for each in inner if each.parent.name.startswith(native)), self.path
        ).absolute()


def plugin_folders() -> list[Path]:
    """The system's standard folders, after any in VST3_PATH."""
    home, system = Path.home(), sys.platform
    if system == "darwin":
        roots = [root / "Library/Audio/Plug-Ins" for root in (home, Path("/"))]
        usual = [root / kind for kind in ("VST3", "Components") for root in roots]
    elif system == "win32":
        local = Path(os.environ.get("LOCALAPPDATA", home / "AppData/Local"))
        common = Path(os.environ.get("COMMONPROGRAMFILES", "C:/Program Files/Common Files"))
        usual = [local / "Programs/Common/VST3", common / "VST3"]
    else:
        usual = [
            home / ".vst3",
            *(Path(lib, "vst3") for lib in ("/usr/lib", "/usr/lib64", "/usr/local/lib")),
        ]
    extra = os.environ.get("VST3_PATH", "").split(os.pathsep)
    return [user_path(folder).absolute() for folder in extra if folder] + usual


def installed() -> list[Bundle]:
    found: dict[Path, Bundle] = {}
    for root in plugin_folders():
        for folder, folders, files in os.walk(root):
            for name in sorted(folders + files):
                path = Path(folder, name)
                if path.suffix.lower() in _FORMATS and not name.startswith("."):
                    found.setdefault(path.resolve(), Bundle(path))
            folders[:] = [name for name in folders if Path(name).suffix.lower() not in _FORMATS]
    return list(found.values())


def looks_like_path(given: str) -> bool:
    return bool(re.search(r"[/\\]", given)) or given.startswith("~")


def split_member(given: str) -> tuple[str, str | None]:
    """`Bundle:Plugin` as its two parts. A Windows drive letter is not a bundle."""
    bundle, _, member = given.rpartition(":")
    return (bundle, member) if len(bundle) > 1 and not looks_like_path(member) else (given, None)


def find_installed(given: str) -> Bundle:
    name, member = split_member(given)
    bundles = installed()
    for bundle in bundles:
        if fold(name) in (fold(bundle.path.stem), fold(bundle.path.name)):
            return Bundle(bundle.path, member)
    close = nearest(name, (bundle.name for bundle in bundles))
    advice = f'Did you mean "{close}"?' if close else "`irforge plugins` lists those that are."
    raise IrforgeError(f'No plugin named "{name}" is installed. {advice}')


def find_plugin(given: str) -> Bundle:
    """By path, or else by name."""
    name, member = split_member(given)
    path = user_path(name)
    if not (looks_like_path(name) or (path.suffix and (is_file(path) or is_folder(path)))):
        return find_installed(given)
    if not (is_file(path) or is_folder(path)):
        raise IrforgeError(f"{path} does not exist. `irforge plugins` lists the installed plugins.")
    path = next((each for each in reversed(path.parents) if each.suffix.lower() in _FORMATS), path)
    _check_format(path)
    return Bundle(path, member)


def _check_format(path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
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
