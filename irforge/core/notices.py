"""How long or imperfect work speaks to whoever started it, without printing anything itself."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

from irforge.core.errors import IrforgeWarning

Advance = Callable[[float], None]
Audience = Literal["python", "shell", "page"]


class Listener:
    """The default, for Python callers: caveats become Python warnings and the rest is silent."""

    audience: Audience = "python"  # Whose words a message uses for the way out.

    def warn(self, message: str) -> None:
        warnings.warn(message, IrforgeWarning, stacklevel=3)

    def announce(self, message: str) -> None:
        """Hear why a wait is coming."""

    @contextmanager
    def progress(self, label: str, total: float) -> Iterator[Advance]:
        yield lambda _: None


class Collector(Listener):
    """Keeps each distinct warning, in order."""

    def __init__(self, audience: Audience = "shell") -> None:
        self.audience = audience
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)


_DEFAULT = Listener()
_listener = ContextVar("listener", default=_DEFAULT)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Keep warnings back, in the list that this yields. The rest is passed on."""
    outer, holder = _listener.get(), Collector(audience())
    vars(holder).update(announce=outer.announce, progress=outer.progress)
    with listening(holder):
        yield holder.warnings


@contextmanager
def checking(check: Callable[[], None]) -> Iterator[None]:
    """Call `check` at each step of progress. It stops the work by raising."""
    outer, checker = _listener.get(), Listener()

    @contextmanager
    def checked_progress(label: str, total: float) -> Iterator[Advance]:
        with outer.progress(label, total) as advance:

            def checked(amount: float) -> None:
                check()
                advance(amount)

            yield checked

    vars(checker).update(
        audience=outer.audience, warn=outer.warn, announce=outer.announce, progress=checked_progress
    )
    with listening(checker):
        yield


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Yield a list of the warnings so far, which are passed on when this closes."""
    held: list[str] = []
    try:
        with holding_warnings() as held:
            yield held
    finally:
        for message in held:
            warn(message)


def audience() -> Audience:
    return _listener.get().audience


def warn(message: str) -> None:
    _listener.get().warn(message)


def announce(message: str) -> None:
    _listener.get().announce(message)


@contextmanager
def progress(label: str, total: float) -> Iterator[Advance]:
    """Yield a function to call with each amount of `total` that gets done."""
    with _listener.get().progress(label, total) as advance:
        yield advance
