"""A click on the icon: find the studio or start it, open its window, and show any failure.

The studio is a child process, so that even a crash in a native library can be shown and logged.
Nothing here imports such a library.
"""

import json
import shutil
import signal
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import IO, BinaryIO

from filelock import FileLock, Timeout

import irforge
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.desktop import running
from irforge.desktop.places import log_file, own_folder
from irforge.desktop.showing import open_window, show_alert

_START_SECONDS = 180.0  # The first start after an install can wait long for a virus scanner.
_MOST_LOG_BYTES = 1_000_000
_STOPPED_BY_THE_SYSTEM = (-signal.SIGTERM, 128 + signal.SIGTERM)  # As at a log-out.


def launch(flags: list[str]) -> int:
    """Returns an exit code once the studio has ended. `flags` are those of `irforge studio`."""
    try:
        with _open_log() as log:
            try:
                _find_or_run(flags, log)
            except Exception:
                log.write(traceback.format_exc().encode(errors="replace"))
                raise
    except Exception as error:
        why = error if isinstance(error, IrforgeError) else f"The studio did not start: {error}"
        show_alert(f"{why}\n\nThe details are in {log_file()}")
        return 1
    return 0


def _open_log() -> BinaryIO:
    own_folder().mkdir(parents=True, exist_ok=True)
    log = log_file().open("ab", buffering=0)
    if log.tell() > _MOST_LOG_BYTES:
        log.truncate(0)
    return log


def _find_or_run(flags: list[str], log: BinaryIO) -> None:
    try:
        starting = FileLock(own_folder() / "starting.lock").acquire(blocking=False)
    except Timeout:
        return  # An earlier click is starting it, and will open the window.
    studio = None
    with starting:
        if (address := running.find_running(flags)) is None:
            studio = _spawn_studio(flags, log)
            address = _wait_for_address(studio)
            running.note_running(address, flags)
    if not open_window(address):
        show_alert(f"No browser could be opened. Open this address in one:\n\n{address}")
    if studio:
        _wait_for_end(studio, address, log)


def _spawn_studio(flags: list[str], log: BinaryIO) -> subprocess.Popen[bytes]:
    log.write(f"\n{time.strftime('%Y-%m-%d %H:%M:%S')} irforge {irforge.__version__}\n".encode())
    python, creation_flags = Path(sys.executable), 0
    if sys.platform == "win32":
        # Its children share this hidden console. With none, each would flash up one of its own.
        python, creation_flags = python.with_name("python.exe"), subprocess.CREATE_NO_WINDOW
    command = ["-P", "-X", "faulthandler", "-m", "irforge", "studio", "--no-browser", "--json"]
    return subprocess.Popen(
        [python, *command, *flags],
        cwd=Path.home(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=log,
        creationflags=creation_flags,
    )


def _wait_for_address(studio: subprocess.Popen[bytes]) -> str:
    assert studio.stdout
    patience = threading.Timer(_START_SECONDS, studio.kill)
    patience.start()
    try:
        report = _read_report(studio.stdout)
    finally:
        patience.cancel()
    if "address" in report:
        return report["address"]
    studio.communicate()
    why = report.get("error") or f"It ended with status {studio.returncode}. Install irforge again."
    raise EquipmentError(f"The studio did not start. {why}")


def _read_report(lines: IO[bytes]) -> dict[str, str]:
    """One JSON document, from a pipe that stays open after it. Empty if that closes first."""
    text = b""
    for line in lines:
        text += line
        if line.startswith(b"}"):
            return dict(json.loads(text))
    return {}


def _wait_for_end(studio: subprocess.Popen[bytes], address: str, log: BinaryIO) -> None:
    assert studio.stdout
    with studio.stdout:
        shutil.copyfileobj(studio.stdout, log)
    status = studio.wait()
    running.forget_running(address)
    if status and status not in _STOPPED_BY_THE_SYSTEM:
        raise EquipmentError(
            f"The studio has crashed (status {status}). Start it again: your work is kept."
        )
