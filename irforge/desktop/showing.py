"""What a program with no terminal can put on the screen: a browser's window, or an alert."""

import os
import shutil
import subprocess
import sys
import webbrowser
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from irforge.desktop.places import log_file

TITLE = "irforge studio"

# Chromium and its kin take --app, for a window with no tabs and no address bar.
_ON_LINUX = ("google-chrome", "chromium", "chromium-browser", "brave-browser", "microsoft-edge")
_ON_MACOS = ("Google Chrome", "Brave Browser", "Microsoft Edge", "Chromium")
_ON_WINDOWS = (
    "Google/Chrome/Application/chrome.exe",
    "BraveSoftware/Brave-Browser/Application/brave.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
_FAILS_WITHIN_SECONDS = 5.0  # A browser that is still running by then is showing the page.
_ERROR_ICON_IN_FRONT = 0x10010  # MB_ICONERROR | MB_SETFOREGROUND


def open_window(address: str) -> bool:
    """A window of its own, or else a tab. A user who has set BROWSER gets a tab in that."""
    if not os.environ.get("BROWSER"):
        for browser in _app_browsers():
            if _has_started([*browser, f"--app={address}"]):
                return True
    return webbrowser.open(address)


def _app_browsers() -> Iterator[list[str]]:
    if sys.platform == "win32":
        roots = [os.environ.get(n) for n in ("LOCALAPPDATA", "PROGRAMFILES", "PROGRAMFILES(X86)")]
        places = (Path(root, name) for name in _ON_WINDOWS for root in roots if root)
        yield from ([str(each)] for each in places if each.is_file())
    elif sys.platform == "darwin":
        # `open` fails for one that is not installed. Without -n, one that runs gets no arguments.
        yield from (["open", "-na", name, "--args"] for name in _ON_MACOS)
    else:
        yield from ([found] for name in _ON_LINUX if (found := shutil.which(name)))


def _has_started(command: list[str]) -> bool:
    nowhere = subprocess.DEVNULL
    try:
        browser = subprocess.Popen(
            command, stdin=nowhere, stdout=nowhere, stderr=nowhere, start_new_session=True
        )
        return browser.wait(_FAILS_WITHIN_SECONDS) == 0
    except subprocess.TimeoutExpired:
        return True
    except OSError:
        return False


def show_alert(text: str) -> None:
    """In the system's own dialog, until that is closed. With none, the log is opened."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, text, TITLE, _ERROR_ICON_IN_FRONT)
        return
    for command in _alert_commands(text):
        with suppress(OSError):  # It is not installed.
            subprocess.run(command, capture_output=True)
            return
    webbrowser.open(log_file().as_uri())


def _alert_commands(text: str) -> list[list[str]]:
    """The text is always an argument, so that nothing in it can be taken for a script or markup."""
    if sys.platform == "darwin":
        script = ("on run argv", f'display alert "{TITLE}" message (item 1 of argv)', "end run")
        return [["osascript", *(word for line in script for word in ("-e", line)), text]]
    return [
        ["zenity", "--error", "--no-markup", "--title", TITLE, "--text", text],
        ["kdialog", "--title", TITLE, "--error", text],
        ["xmessage", "-center", "-title", TITLE, text],
    ]
