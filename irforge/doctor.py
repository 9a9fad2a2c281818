"""What irforge finds on this machine, and what to do about whatever is wrong."""

import platform
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import irforge
from irforge.core.errors import IrforgeError
from irforge.desktop.entries import entry_here
from irforge.desktop.places import log_file
from irforge.devices.portaudio import list_devices, sounddevice
from irforge.files.ffmpeg import find_ffmpeg
from irforge.plugins.bundle import FORMATS, plugin_folders, plugins_under
from irforge.runtime import native
from irforge.runtime.process import stderr_suppressed

_LIBRARIES = (
    "numpy",
    "scipy",
    "soxr",
    "soundfile",
    "sounddevice",
    "pedalboard",
    "llvmlite",
    "h5py",
)
_NATIVE = {"pedalboard": "pedalboard", "llvmlite": "llvmlite.binding", "soundfile": "soundfile"}


@dataclass(frozen=True)
class Check:
    """It has `advice` only if something is wrong."""

    name: str
    found: str
    advice: str = ""


def checks() -> list[Check]:
    system = f"{platform.system()} {platform.mac_ver()[0] or platform.release()}"
    python = f"{platform.python_version()} for {sysconfig.get_platform()}, on {system}"
    return [
        Check("irforge", irforge.__version__),
        Check("Python", python),
        _shortcut(),
        *_libraries(),
        _cpp_runtime(),
        _ffmpeg(),
        *_audio(),
        *_plugins(),
    ]


def _shortcut() -> Check:
    if not entry_here().path.exists():
        return Check("Icon", "none; `irforge shortcut` adds one")
    return Check("Icon", f"its log is {_without_home(log_file())}")


def _without_home(path: Path) -> Path:
    """This is pasted into bug reports, where the user's name has no place."""
    return Path("~", path.relative_to(Path.home())) if path.is_relative_to(Path.home()) else path


def _libraries() -> Iterator[Check]:
    # Each in a process of its own, since one that does not fit the machine crashes as it loads.
    loading = {
        name: subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {module}"], stderr=subprocess.DEVNULL
        )
        for name, module in _NATIVE.items()
    }
    yield Check("Libraries", ", ".join(f"{name} {_version(name)}" for name in _LIBRARIES))
    for name, process in loading.items():
        if status := process.wait():
            why = "On x86 it needs a processor with AVX. " * (name == "pedalboard")
            yield Check(name, f"does not load (status {status})", f"{why}Install irforge again.")


def _version(name: str) -> str:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "missing"


def _cpp_runtime() -> Check:
    name = "Visual C++ runtime"
    if not native.is_needed():
        return Check(name, "not needed on this system")
    found = ".".join(map(str, native.runtime_version() or ["missing"]))
    return Check(name, found, native.ADVICE if native.runtime_fault() else "")


def _ffmpeg() -> Check:
    advice = "Only M4A and other rarer files need it. Install it, and put it on your path."
    if (program := find_ffmpeg()) is None:
        return Check("ffmpeg", "not found", advice)
    try:
        words = subprocess.run(
            [program, "-version"], capture_output=True, timeout=20
        ).stdout.split()
        return Check("ffmpeg", words[2].decode(errors="replace"))
    except (OSError, IndexError, subprocess.TimeoutExpired):
        return Check("ffmpeg", "does not run", advice)


def _audio() -> Iterator[Check]:
    try:
        with stderr_suppressed():
            devices = list_devices()
    except IrforgeError as error:
        yield Check("Live audio", "not available", str(error))
        return
    version = sounddevice().get_portaudio_version()[1].split(",")[0]
    advice = "" if devices else "There are no audio devices. Connect one; files need none."
    yield Check("Live audio", version, advice)
    for host_api in dict.fromkeys(each.host_api for each in devices):
        own = [each for each in devices if each.host_api == host_api]
        inputs, outputs = (
            sum(bool(each.channels(end)) for each in own) for end in ("input", "output")
        )
        default = next((f"; {each} is the default" for each in own if each.default_output), "")
        yield Check(f"  {host_api}", f"{inputs} in, {outputs} out{default}")


def _plugins() -> Iterator[Check]:
    counts = {folder: len(list(plugins_under([folder], FORMATS))) for folder in plugin_folders()}
    advice = "Install a VST3 in one of these folders, or add its folder to VST3_PATH."
    total = sum(counts.values())
    yield Check("Plugins", f"{total} found", "" if total else advice)
    for folder, count in counts.items():
        yield Check(
            "", f"{_without_home(folder)}: {count if folder.is_dir() else 'no such folder'}"
        )
