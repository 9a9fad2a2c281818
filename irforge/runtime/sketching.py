"""Rendering roughly, for a hand that is still moving. Only the studio asks for it, to play."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass


@dataclass
class Sketch:
    is_rough: bool = False  # Whether anything has taken a shortcut.


_sketch: ContextVar[Sketch | None] = ContextVar("sketch", default=None)


@contextmanager
def sketching(wanted: bool) -> Iterator[Sketch]:
    sketch = Sketch()
    token = _sketch.set(sketch if wanted else None)
    try:
        yield sketch
    finally:
        _sketch.reset(token)


def is_rough() -> bool:
    """Whether a shortcut has been taken so far."""
    sketch = _sketch.get()
    return sketch is not None and sketch.is_rough


def take_shortcut() -> bool:
    """True while the studio wants a quick draft. Asking marks all that follows as rough."""
    if (sketch := _sketch.get()) is not None:
        sketch.is_rough = True
    return sketch is not None
