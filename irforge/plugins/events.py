"""The system's event loop, for a plugin's timers and its window.

A JUCE plugin has a message thread of its own only on Linux. Elsewhere it counts on the host's event
loop, which pedalboard runs only while a window is open.
"""

import ctypes
import sys
import time
from collections.abc import Callable
from contextlib import suppress

_STEP_SECONDS = 0.01
_PM_REMOVE = 1
_IGNORE = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)(lambda *_: 0)


def pump_events(seconds: float) -> None:
    pump = {"darwin": _run_loop, "win32": _message_queue}.get(sys.platform, lambda: lambda: None)()
    end = time.monotonic() + seconds
    while True:
        pump()
        if time.monotonic() >= end:
            return
        time.sleep(_STEP_SECONDS)


def tolerate_x_errors() -> None:
    """JUCE asks X for windows that a bare desktop lacks, and Xlib would end the process for it."""
    if sys.platform == "linux":
        with suppress(OSError):
            ctypes.CDLL("libX11.so.6").XSetErrorHandler(_IGNORE)


def _run_loop() -> Callable[[], object]:
    library = ctypes.CDLL("/System/Library/Frameworks/CoreFoundation.framework/CoreFoundation")
    mode = ctypes.c_void_p.in_dll(library, "kCFRunLoopDefaultMode")
    return lambda: library.CFRunLoopRunInMode(mode, ctypes.c_double(0.001), ctypes.c_bool(False))


def _message_queue() -> Callable[[], object]:
    library = ctypes.CDLL("user32")
    message = ctypes.create_string_buffer(64)  # Room for a MSG.

    def pump() -> None:
        for _ in range(1000):  # A plugin that keeps posting must not hold this for ever.
            if not library.PeekMessageW(message, None, 0, 0, _PM_REMOVE):
                return
            library.TranslateMessage(message)
            library.DispatchMessageW(message)

    return pump
