"""Other threads, for work that lets go of Python's lock, as numpy's and pedalboard's does."""

import contextvars
import os
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_AHEAD = 2

_most_threads = 4  # Each takes its own working memory.


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def keep_to_one_thread() -> None:
    """For a process that shares the cores with others of its kind."""
    global _most_threads
    _most_threads = 1


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` on each item, in their order. No thread outlasts it, so a fork later on is safe."""
    listed = list(items)
    threads = min(len(listed), cores(), _most_threads)
    if threads < 2:
        return [work(item) for item in listed]
    pool = ThreadPoolExecutor(threads - 1)
    try:
        futures = [pool.submit(contextvars.copy_context().run, work, item) for item in listed]
        # This thread takes its share from the other end: whatever no other has started.
        own = {n: work(listed[n]) for n in reversed(range(len(listed))) if futures[n].cancel()}
        return [own[n] if n in own else future.result() for n, future in enumerate(futures)]
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def prefetch(items: Generator[Item, None, None]) -> Iterator[Iterator[Item]]:
    """The same items, made a little ahead. When this closes, so have `items` and the thread."""
    context = contextvars.copy_context()
    worker = ThreadPoolExecutor(max_workers=1)

    def fetch() -> Item | None:
        return context.run(lambda: next(items, None))

    def ready() -> Iterator[Item]:
        pending = deque(worker.submit(fetch) for _ in range(_AHEAD))
        while (item := pending.popleft().result()) is not None:
            pending.append(worker.submit(fetch))
            yield item

    try:
        yield ready()
    finally:
        worker.shutdown(cancel_futures=True)
        items.close()
