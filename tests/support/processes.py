"""Watching and interrupting other processes, on every system."""

import ctypes
import os
import signal
import subprocess
import sys

IS_WINDOWS = sys.platform == "win32"


def parents():
    """The parent of each process that is running."""
    if IS_WINDOWS:
        return dict(_windows_processes())
    listed = subprocess.run(["ps", "-A", "-o", "pid=,ppid=,stat="], capture_output=True, text=True)
    rows = (line.split() for line in listed.stdout.splitlines())
    return {int(pid): int(parent) for pid, parent, state in rows if state[0] != "Z"}


def _windows_processes():
    class Entry(ctypes.Structure):  # PROCESSENTRY32
        _fields_ = (
            *((name, ctypes.c_ulong) for name in ("size", "usage", "pid")),
            ("heap", ctypes.c_void_p),
            *((name, ctypes.c_ulong) for name in ("module", "threads", "parent", "base", "flags")),
            ("file", ctypes.c_char * 260),
        )

    kernel, entry = ctypes.windll.kernel32, Entry(ctypes.sizeof(Entry))
    snapshot = kernel.CreateToolhelp32Snapshot(2, 0)  # TH32CS_SNAPPROCESS
    has_more = kernel.Process32First(snapshot, ctypes.byref(entry))
    while has_more:
        yield entry.pid, entry.parent
        has_more = kernel.Process32Next(snapshot, ctypes.byref(entry))
    kernel.CloseHandle(snapshot)


def children(pid):
    """A `ps` that was started to find them is not among them."""
    found = [child for child, parent in parents().items() if parent == pid]
    return [child for child in found if is_running(child)] if pid == os.getpid() else found


def is_running(pid):
    return pid in parents()


# Only a process that shares a console can send it Ctrl-C.
_PRESS_CTRL_C = """import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1])) and kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""


def in_its_own_terminal(command, **options):
    """Start it so that `press_ctrl_c` reaches it and its children, and nothing else."""
    if IS_WINDOWS:
        return subprocess.Popen(command, creationflags=subprocess.CREATE_NO_WINDOW, **options)

    def heed_signals():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    return subprocess.Popen(command, start_new_session=True, preexec_fn=heed_signals, **options)


def press_ctrl_c(process):
    if IS_WINDOWS:
        subprocess.run([sys.executable, "-c", _PRESS_CTRL_C, str(process.pid)], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)


def kill(pid):
    """With no chance to clean up. On Windows, any signal but a console's does that."""
    os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def suspend(pid):
    if not IS_WINDOWS:
        os.kill(pid, signal.SIGSTOP)
        return
    handle = ctypes.windll.kernel32.OpenProcess(0x800, False, pid)  # PROCESS_SUSPEND_RESUME
    assert ctypes.windll.ntdll.NtSuspendProcess(ctypes.c_void_p(handle)) == 0
    ctypes.windll.kernel32.CloseHandle(handle)


def capped(**limits):
    """A `preexec_fn` that sets resource limits, such as AS=10**9. Only Linux enforces them all."""

    def cap():
        import resource

        for name, most in limits.items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (most, most))

    return cap if sys.platform == "linux" else None
