"""Microsoft's C++ runtime, without which native libraries crash on Windows with no message."""

import functools
import os
import struct
import sys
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


def is_needed() -> bool:
    return sys.platform == "win32"


def runtime_version() -> tuple[int, int] | None:
    """That of the system's MSVCP140.dll, or None if there is none."""
    library = Path(os.environ.get("SYSTEMROOT", "C:/Windows"), "System32", "msvcp140.dll")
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


@functools.cache
def check_runtime() -> None:
    if fault := runtime_fault():
        raise EquipmentError(fault)


def load_pedalboard() -> Any:
    """The module, which is imported late because it is large."""
    check_runtime()
    import pedalboard

    return pedalboard
