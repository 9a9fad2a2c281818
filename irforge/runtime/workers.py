"""Running a pack's jobs on several cores, in processes that end with this one."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, Protocol, TypeVar

from irforge.core.errors import EquipmentError
from irforge.runtime.process import POLL_SECONDS, configure_process
from irforge.runtime.threads import cores

_MOST_WORKERS = 61  # Windows can wait on no more.


class Runnable(Protocol):
    def run(self, pack_id: str, /) -> Any: ...


Job = TypeVar("Job", bound=Runnable)


def results_of(
    jobs: Sequence[Job], workers: int | None, pack_id: str
) -> Generator[tuple[Job, Any], None, None]:
    """Each job with its result, as it is done. With no `workers`, on every core."""
    workers = min(workers or cores(), len(jobs), _MOST_WORKERS)
    if workers <= 1:
        yield from ((job, job.run(pack_id)) for job in jobs)
        return
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, spawn, _start_worker)
    # Not as_completed: Ctrl-C can leave it holding locks for which the shutdown then waits.
    done: SimpleQueue[Future[Any]] = SimpleQueue()
    try:
        with _signals_put_off():
            futures = {pool.submit(job.run, pack_id): job for job in jobs}
            for future in futures:
                future.add_done_callback(done.put)
        for _ in futures:
            future = _next(done)
            yield futures[future], future.result()
    except BrokenProcessPool as error:
        raise EquipmentError(
            "A worker died, perhaps short of memory. Run it again with fewer --jobs: it carries on."
        ) from error
    finally:
        for child in multiprocessing.active_children():
            child.kill()
        pool.shutdown(cancel_futures=True)


def _next(done: SimpleQueue[Future[Any]]) -> Future[Any]:
    while True:
        with suppress(Empty):
            return done.get(timeout=POLL_SECONDS)


@contextmanager
def _signals_put_off() -> Iterator[None]:
    """A worker that is interrupted as it starts, or left half spawned, prints a traceback."""
    caught: list[int] = []
    handled = [number for number in signal.valid_signals() if callable(signal.getsignal(number))]
    with ExitStack() as undo:
        for number in handled:
            usual = signal.signal(number, lambda number, _: caught.append(number))
            undo.callback(signal.signal, number, usual)
        if sys.platform != "win32":  # Workers inherit a mask, but no handler.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    for put_off in caught:
        signal.raise_signal(put_off)


def _start_worker() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    configure_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
