"""Working on the next block while the last is written or played."""

import contextvars
from collections import deque
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

_AHEAD = 3


@contextmanager
def prefetched(items: Iterator[Item]) -> Iterator[Iterator[Item]]:
    """The same items, made a few ahead in another thread, which has ended when this closes."""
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
