"""What belongs to a whole process, a command or a pack's worker: its settings and its stderr."""

import ctypes
import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

POLL_SECONDS = 0.2  # Windows does not interrupt a wait for Ctrl-C, so no wait may be longer.
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From glibc's malloc.h.
_lock = threading.Lock()  # Two threads at once could leave it hidden for good.


def configure_process() -> None:
    """Speed that only the owner of a process may ask for."""
    # Nothing here gains from BLAS threads, which spin on the cores that convolving and packs use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage, so collecting less often starts sooner.
    gc.set_threshold(100_000)
    # glibc would hand each long FFT's working memory back, and fault it in again for the next.
    if sys.platform == "linux" and hasattr(libc := ctypes.CDLL(None), "mallopt"):
        libc.mallopt(_M_MMAP_THRESHOLD, 32 << 20)  # The most that it takes.
        libc.mallopt(_M_TRIM_THRESHOLD, 192 << 20)


@contextmanager
def stderr_suppressed() -> Iterator[None]:
    """For a short call: it hides the whole process's stderr."""
    if sys.__stderr__ is None:  # There is none, as in a Windows program with no console.
        yield
        return
    with _lock, open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        sys.__stderr__.flush()
        saved = os.dup(2)
        try:
            os.dup2(nowhere.fileno(), 2)
            yield
        finally:
            os.dup2(saved, 2)
            os.close(saved)
