"""Work on several cores, in processes that end with this one."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import TypeVar

from irforge.core.errors import EquipmentError
from irforge.runtime.process import POLL_SECONDS, configure_process
from irforge.runtime.threads import cores, keep_to_one_thread

Job = TypeVar("Job")
Result = TypeVar("Result")

_MOST_WORKERS = 61  # Windows can wait on no more.
_AHEAD = 8  # Jobs for each worker. It bounds the memory of results that wait for their turn.
_hiding = threading.Lock()


def in_processes(
    work: Callable[[Job], Result], jobs: Sequence[Job], workers: int | None = None
) -> Generator[Result, None, None]:
    """The result of each job, in their order. With no `workers`, on every core."""
    workers = min(workers or cores(), len(jobs), _MOST_WORKERS)
    if workers <= 1:
        yield from map(work, jobs)
        return
    spawn = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(workers, spawn, _start_worker, (workers >= cores(),))
    waiting, under_way = iter(jobs), deque[SimpleQueue[Future[Result]]]()
    try:
        for _ in jobs:
            with _signals_put_off(), _script_hidden():  # Any job may start a worker.
                for job in islice(waiting, _AHEAD * workers - len(under_way)):
                    under_way.append(SimpleQueue())
                    pool.submit(work, job).add_done_callback(under_way[-1].put)
            yield _wait_for(under_way.popleft()).result()
    except BrokenProcessPool as error:
        raise EquipmentError(
            "A worker died, perhaps short of memory. Run it again, with fewer --jobs if it takes "
            "them: it carries on."
        ) from error
    finally:
        for child in list(pool._processes.values()):
            child.kill()
        pool.shutdown(cancel_futures=True)


def _wait_for(done: SimpleQueue[Future[Result]]) -> Future[Result]:
    """Not the future's own wait: Ctrl-C can leave that holding a lock which the shutdown needs."""
    while True:
        with suppress(Empty):
            return done.get(timeout=POLL_SECONDS)


@contextmanager
def _script_hidden() -> Iterator[None]:
    """A new worker would run the user's script again, up to the call that made it."""
    with _hiding:
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            yield
        finally:
            sys.modules["__main__"] = script


@contextmanager
def _signals_put_off() -> Iterator[None]:
    """A worker that is interrupted as it starts, or left half spawned, prints a traceback."""
    caught: list[int] = []
    handled = [number for number in signal.valid_signals() if callable(signal.getsignal(number))]
    with ExitStack() as undo:
        for number in handled if threading.current_thread() is threading.main_thread() else ():
            usual = signal.signal(number, lambda number, _: caught.append(number))
            undo.callback(signal.signal, number, usual)
        if sys.platform != "win32":  # Workers inherit a mask, but no handler.
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield
    for put_off in caught:
        signal.raise_signal(put_off)


def _start_worker(is_every_core_busy: bool) -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    configure_process()
    if is_every_core_busy:
        keep_to_one_thread()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def wait() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
