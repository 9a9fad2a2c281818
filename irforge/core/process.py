"""Running a process well: a command, or a pack's worker."""

import gc
import os

POLL_SECONDS = 0.2  # Windows does not interrupt a wait for Ctrl-C, so no wait may be longer.


def configure_process() -> None:
    """Speed that only the owner of a process may ask for."""
    # Nothing here gains from BLAS threads, which spin on the cores that convolving and packs use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Importing makes many objects and no garbage, so collecting less often starts sooner.
    gc.set_threshold(100_000)
    # Once glibc has freed a block this large, it reuses freed arrays and stops unmapping them.
    bytes(31 << 20)
