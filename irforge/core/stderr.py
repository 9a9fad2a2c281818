"""Keeping what C libraries write to stderr away from the user."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_lock = threading.Lock()  # Two threads at once could leave it hidden for good.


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
