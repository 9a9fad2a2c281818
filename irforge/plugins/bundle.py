"""A plugin on disk, and where each system keeps them."""

import os
import sys
import sysconfig
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from irforge.files.paths import user_path

FORMATS = {".vst3": "VST3", ".component": "Audio Unit"}


@dataclass(frozen=True)
class Bundle:
    """`member` picks one where the bundle holds several."""

    path: Path
    member: str | None = None

    @property
    def name(self) -> str:
        return self.member or self.path.stem

    @property
    def format(self) -> str:
        return FORMATS[self.path.suffix.lower()]

    @property
    def is_installed(self) -> bool:
        place = Path(os.path.normpath(self.path.absolute()))
        return any(place.is_relative_to(folder) for folder in plugin_folders())

    @property
    def loadable(self) -> Path:
        """On Windows the host wants the library inside a bundle, not the bundle."""
        inner = sorted(self.path.glob("Contents/*-win/*.vst3")) if sys.platform == "win32" else []
        # Python's own processor, which on an ARM machine may be an emulated x64.
        native = "arm" if "arm" in sysconfig.get_platform() else "x86_64"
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


def other_formats_folders() -> list[Path]:
    """Those of VST2, LV2, CLAP and AAX, which irforge cannot load."""
    home, system = Path.home(), sys.platform
    if system == "darwin":
        roots = [root / "Library/Audio/Plug-Ins" for root in (home, Path("/"))]
        usual = [root / kind for kind in ("VST", "LV2", "CLAP") for root in roots]
        usual.append(Path("/Library/Application Support/Avid/Audio/Plug-Ins"))
    elif system == "win32":
        programs = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"))
        common = Path(os.environ.get("COMMONPROGRAMFILES", programs / "Common Files"))
        usual = [programs / "VstPlugins", programs / "Steinberg/VstPlugins"]
        usual += [common / kind for kind in ("VST2", "CLAP", "LV2", "Avid/Audio/Plug-Ins")]
    else:
        kinds = ("vst", "lxvst", "lv2", "clap")
        usual = [home / f".{kind}" for kind in kinds]
        usual += [Path(lib, kind) for lib in ("/usr/lib", "/usr/local/lib") for kind in kinds]
    extra = (os.environ.get(name, "") for name in ("VST_PATH", "LV2_PATH", "CLAP_PATH"))
    return [Path(folder) for each in extra for folder in each.split(os.pathsep) if folder] + usual


def plugins_under(roots: Iterable[Path], suffixes: Container[str]) -> Iterator[Path]:
    for root in roots:
        for folder, folders, files in os.walk(root):
            for name in sorted(folders + files):
                if Path(name).suffix.lower() in suffixes and not name.startswith("."):
                    yield Path(folder, name)
            folders[:] = [name for name in folders if Path(name).suffix.lower() not in suffixes]
