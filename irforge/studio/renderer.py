"""Rendering for a page on which only the newest change matters."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.recipe.keys import full_keys
from irforge.recipe.loading import RecipeText
from irforge.rendering.render import render_recipe


class SupersededError(Exception):
    """A newer render has been asked for."""


class _Watcher(notices.Listener):
    """Stops a render between two steps, once it is no longer wanted."""

    audience = "page"

    def __init__(self, check: Callable[[], None], warn: Callable[[str], None]) -> None:
        self._check, self._warn = check, warn

    def warn(self, message: str) -> None:
        self._warn(message)

    @contextmanager
    def progress(self, label: str, total: float) -> Iterator[notices.Advance]:
        yield lambda _: self._check()


class Renderer:
    def __init__(self, allowed: Callable[[Path], bool], *, trust: bool) -> None:
        self._allowed, self._trust = allowed, trust
        self._newest = object()
        # Two, so that the newest need not wait for one that is on its way out.
        self._slots = threading.Semaphore(2)

    def render(
        self, text: RecipeText, overrides: Table | None = None, sample_rate: int | None = None
    ) -> IR:
        return render_recipe(
            text.recipe(overrides),
            sample_rate=sample_rate,
            trust=self._trust,
            allowed=self._allowed,
        )

    def render_newest(
        self, text: RecipeText, touched: list[str], warn: Callable[[str], None]
    ) -> IR:
        self._newest = ticket = object()

        def check() -> None:
            if self._newest is not ticket:
                raise SupersededError

        with self._slots, notices.listening(_Watcher(check, warn)):
            check()
            recipe = replace(text.recipe(), changed=full_keys(text.tables(), touched))
            ir = render_recipe(recipe, trust=self._trust, allowed=self._allowed)
        check()
        return ir
