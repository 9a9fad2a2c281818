"""Running a pack's jobs on several cores, in processes that end with this one."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from irforge.core.errors import EquipmentError
from irforge.core.tuning import tune_process
from irforge.library.members import Job, Record

_MOST_WORKERS = 61  # Windows can wait on no more.


def results_of(
    jobs: Sequence[Job], workers: int | None
) -> Generator[tuple[Job, Record], None, None]:
    """Each job with its record, as it is done. With no `workers`, on every core."""
    workers = min(workers or _cores(), len(jobs), _MOST_WORKERS)
    if workers <= 1:
        yield from ((job, job.run()) for job in jobs)
        return
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, spawn, _start_worker)
    try:
        futures = {pool.submit(job.run): job for job in jobs}
        yield from ((futures[future], future.result()) for future in as_completed(futures))
    except BrokenProcessPool as error:
        raise EquipmentError(
            "A worker died, perhaps short of memory. Run it again with fewer --jobs: it carries on."
        ) from error
    finally:
        for child in multiprocessing.active_children():
            child.kill()
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
