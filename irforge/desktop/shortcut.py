"""Adding the icon, and taking it away."""

import os
import shutil
import sys
import time
from contextlib import suppress
from pathlib import Path

from irforge.core.errors import IrforgeError
from irforge.desktop.entries import Entry, entry_here
from irforge.desktop.places import own_folder
from irforge.desktop.running import quit_running
from irforge.files.paths import is_file, is_folder
from irforge.files.safety import make_folder
from irforge.runtime.process import POLL_SECONDS

_QUIT_SECONDS = 20.0


def add_shortcut(folder: Path, export_folder: Path | None) -> Entry:
    """It takes the place of an earlier one. The folders are made when the studio first starts."""
    flags = []
    for flag, path in (("--folder", folder), ("--export-to", export_folder)):
        if file := path and next(filter(is_file, (path, *path.parents)), None):
            raise IrforgeError(f"{file} is a file, and {flag} takes a folder. Choose another name.")
        flags += [flag, str(path.absolute())] if path else []
    entry = entry_here()
    make_folder(own_folder())
    make_folder(entry.path.parent)
    entry.write(entry.path, [sys.executable, "-P", "-m", "irforge.desktop", *flags])
    return entry


def remove_shortcut() -> tuple[list[Path], bool]:
    """What was removed, and whether the icon's studio had to be quit. No work is touched."""
    was_running = quit_running()
    found = [path for path in (entry_here().path, own_folder()) if os.path.lexists(path)]
    for path in found:
        _delete(path, deadline=time.monotonic() + _QUIT_SECONDS * was_running)
    with suppress(OSError):  # On macOS and Windows, the library's list and index are there too.
        own_folder().parent.rmdir()
    return found, was_running


def _delete(path: Path, deadline: float) -> None:
    """Windows keeps the log until the studio that was quit has ended."""
    while os.path.lexists(path):
        try:
            shutil.rmtree(path) if is_folder(path) else path.unlink()
        except OSError as error:
            if time.monotonic() > deadline:
                raise IrforgeError(
                    f"Cannot remove {path}: {error.strerror}. Close what has it open."
                ) from error
            time.sleep(POLL_SECONDS)
