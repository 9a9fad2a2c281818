"""A program's entry, as each system keeps one: a desktop entry, a bundle or a link."""

import platform
import plistlib
import re
import shlex
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import platformdirs

import irforge
from irforge.desktop.icon import icon_bytes
from irforge.desktop.places import own_folder
from irforge.desktop.showing import TITLE
from irforge.files.safety import disk_faults, make_folder, write_bytes, write_text

_DESCRIPTION = "Forge, measure and audition reverbs"
_HOMEBREW = "/opt/homebrew/bin:/usr/local/bin"  # For ffmpeg. The Finder's PATH lacks them.


@dataclass(frozen=True)
class Entry:
    """`write` takes its `path`, and the command that it is to run."""

    path: Path
    write: Callable[[Path, list[str]], None]
    found_in: str


def entry_here() -> Entry:
    programs = platformdirs.user_applications_path()
    if sys.platform == "win32":
        return Entry(programs / f"{TITLE}.lnk", write_link, "the Start menu")
    if sys.platform == "darwin":
        return Entry(programs / f"{TITLE}.app", write_bundle, "Spotlight and Launchpad")
    return Entry(programs / "irforge-studio.desktop", write_desktop_entry, "the applications menu")


def write_desktop_entry(path: Path, command: list[str]) -> None:
    """After the freedesktop.org Desktop Entry Specification."""
    write_bytes(icon := own_folder() / "irforge.png", icon_bytes("PNG"))
    keys = {
        "Type": "Application",
        "Name": TITLE,
        "Comment": _DESCRIPTION,
        "Exec": " ".join(map(_exec_argument, command)),
        "Icon": str(icon),
        "Terminal": "false",
        "Categories": "AudioVideo;Audio;",
        "Keywords": "reverb;impulse;convolution;",
    }
    lines = (f"{key}={_desktop_string(value)}\n" for key, value in keys.items())
    write_text(path, "[Desktop Entry]\n" + "".join(lines))


def _exec_argument(word: str) -> str:
    return '"' + re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%") + '"'


def _desktop_string(value: str) -> str:
    return value.replace("\\", "\\\\").replace("\n", "\\n").replace("\r", "\\r")


def write_bundle(path: Path, command: list[str]) -> None:
    """A macOS application whose program is a shell script."""
    contents = path / "Contents"
    for folder in ("MacOS", "Resources"):
        make_folder(contents / folder)
    write_bytes(contents / "Resources" / "irforge.icns", icon_bytes("ICNS"))
    write_bytes(contents / "Info.plist", plistlib.dumps(_bundle_info()))
    gone = f'display alert "{TITLE}" message "irforge has been moved or removed. Install it again."'
    script = [
        "#!/bin/sh",
        f"[ -x {shlex.quote(command[0])} ] || exec osascript -e {shlex.quote(gone)}",
        f'export PATH="$PATH:{_HOMEBREW}"',
        "# It does not wait: macOS would not run it again for a second click.",
        f"nohup {shlex.join(command)} >/dev/null 2>&1 &",
    ]
    write_text(program := contents / "MacOS" / "irforge", "\n".join(script) + "\n")
    with disk_faults(program):
        program.chmod(0o755)


def _bundle_info() -> dict[str, object]:
    return {
        "CFBundleName": TITLE,
        "CFBundleIdentifier": "irforge.studio",
        "CFBundlePackageType": "APPL",
        "CFBundleExecutable": "irforge",
        "CFBundleIconFile": "irforge.icns",
        "CFBundleShortVersionString": irforge.__version__,
        "LSUIElement": True,  # The window is the browser's, so this has no place in the Dock.
        "LSArchitecturePriority": [platform.machine()],  # Or a script may ask for Rosetta.
        # Without this, macOS gives no audio input, and does not ask.
        "NSMicrophoneUsageDescription": "irforge records the room or the gear that you measure.",
    }


def write_link(path: Path, command: list[str]) -> None:
    """By the Windows shell itself. It runs the Python that has no console."""
    from comtypes import COMError
    from comtypes.client import CreateObject
    from comtypes.persist import IPersistFile
    from comtypes.shelllink import IShellLinkW, ShellLink

    write_bytes(icon := own_folder() / "irforge.ico", icon_bytes("ICO"))
    windowless = Path(command[0]).with_name("pythonw.exe")
    link = CreateObject(ShellLink, interface=IShellLinkW)
    link.SetPath(str(windowless) if windowless.is_file() else command[0])
    link.SetArguments(subprocess.list2cmdline(command[1:]))
    link.SetWorkingDirectory(str(Path.home()))
    link.SetDescription(_DESCRIPTION)
    link.SetIconLocation(str(icon), 0)
    with disk_faults(path):
        try:
            link.QueryInterface(IPersistFile).Save(str(path), True)
        except COMError as error:
            raise OSError(error.text) from error
