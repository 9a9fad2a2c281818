"""Making the next item in another thread, while the last is used."""

import contextvars
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

Item = TypeVar("Item")

_AHEAD = 2


@contextmanager
def prefetched(items: Generator[Item, None, None]) -> Iterator[Iterator[Item]]:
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
