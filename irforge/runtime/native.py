"""Microsoft's C++ runtime, without which native libraries crash on Windows with no message."""

import ctypes
import functools
import struct
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from irforge.core.errors import EquipmentError

# Code that was built with Visual Studio 17.10 or later locks its mutexes in a way older ones lack.
NEEDED = (14, 40)
ADVICE = (
    "Install the latest Microsoft Visual C++ Redistributable for x64 (vc_redist.x64.exe), "
    "from Microsoft."
)

_VERSION_SIGNATURE = struct.pack("<II", 0xFEEF04BD, 0x10000)  # It opens a VS_FIXEDFILEINFO.
_LONGEST_PATH = 32_768


def is_needed() -> bool:
    return sys.platform == "win32"


def shared_runtime() -> Path | None:
    """The MSVCP140.dll that Windows finds for an extension: beside Python, or else the system's."""
    if sys.platform != "win32":
        return None
    try:
        handle = ctypes.c_void_p(ctypes.WinDLL("msvcp140.dll")._handle)
    except OSError:
        return None
    name = ctypes.create_unicode_buffer(_LONGEST_PATH)
    ctypes.windll.kernel32.GetModuleFileNameW(handle, name, len(name))
    return Path(name.value)


def runtime_version() -> tuple[int, int] | None:
    """That of the shared runtime, or None if there is none."""
    if (library := shared_runtime()) is None:
        return None
    try:
        data = library.read_bytes()
        minor, major = struct.unpack_from("<HH", data, data.rindex(_VERSION_SIGNATURE) + 8)
    except (OSError, ValueError, struct.error):
        return None
    return major, minor


def runtime_fault() -> str | None:
    version = runtime_version() if is_needed() else NEEDED
    if version and version >= NEEDED:
        return None
    state = f"version {version[0]}.{version[1]}, which is too old" if version else "missing"
    return f"The Visual C++ runtime (MSVCP140.dll) is {state}. {ADVICE}"


def has_own_runtime(package: str) -> bool:
    """True if its wheel brings the runtime that it was built for, in `PACKAGE.libs`."""
    spec = find_spec(package)
    site = Path(spec.origin).parents[1] if spec and spec.origin else None
    return site is not None and any(site.glob(f"{package}.libs/msvcp140*.dll"))


@functools.cache
def check_runtime(package: str) -> None:
    """Call it before importing `package`."""
    if is_needed() and not has_own_runtime(package) and (fault := runtime_fault()):
        raise EquipmentError(fault)


def load_pedalboard() -> Any:
    """The module, which is imported late because it is large."""
    check_runtime("pedalboard")
    import pedalboard

    return pedalboard
