"""A plugin on disk."""

import os
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

from irforge.plugins.folders import plugin_folders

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
