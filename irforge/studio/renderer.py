"""Rendering within the studio's own files, and work of which only the newest matters."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from irforge.core import notices
from irforge.core.audio import IR
from irforge.core.document import Table
from irforge.recipe.loading import RecipeText
from irforge.recipe.model import Recipe
from irforge.rendering.render import render_or_sketch, render_recipe, resources_for


class SupersededError(Exception):
    """Something newer has been asked for."""


@contextmanager
def only_while(is_wanted: Callable[[], bool]) -> Iterator[Callable[[], None]]:
    """Stop the work inside at its next step once it is not wanted. Yields that same check."""

    def check() -> None:
        if not is_wanted():
            raise SupersededError

    with notices.checking(check):
        yield check
    check()


class Tickets:
    def __init__(self) -> None:
        self._newest: dict[str, object] = {}

    def take(self, queue: str) -> Callable[[], bool]:
        """Returns a function that is true until another ticket is taken for that queue."""
        self._newest[queue] = ticket = object()
        return lambda: self._newest[queue] is ticket


class Renderer:
    def __init__(self, allowed: Callable[[Path], bool], *, trust: bool) -> None:
        self._allowed, self._trust = allowed, trust
        self._tickets = Tickets()
        # Two, so that the newest need not wait for one that is on its way out.
        self._slots = threading.Semaphore(2)

    def render(
        self,
        text: RecipeText,
        overrides: Table | None = None,
        sample_rate: int | None = None,
        *,
        offers: bool = False,
    ) -> IR:
        return render_recipe(
            replace(text, allowed=self._allowed).recipe(overrides),
            sample_rate=sample_rate,
            trust=self._trust,
            allowed=self._allowed,
            offers=offers,
        )

    def sketch(self, recipe: Recipe) -> IR:
        return self._render(recipe, may_sketch=True, offers=False)[0]

    def render_newest(
        self, text: RecipeText, touched: Sequence[str], tab: str, *, may_sketch: bool
    ) -> tuple[IR, bool]:
        """And whether it is rough. It gives way to that tab's next render."""
        with only_while(self._tickets.take(tab)) as check, self._slots:
            check()
            recipe = text.checked_recipe(touched=touched)
            return self._render(recipe, may_sketch=may_sketch, offers=not may_sketch)

    def _render(self, recipe: Recipe, *, may_sketch: bool, offers: bool) -> tuple[IR, bool]:
        resources = resources_for(recipe.folder, trust=self._trust, allowed=self._allowed)
        return render_or_sketch(recipe, resources, may_sketch=may_sketch, offers=offers)
