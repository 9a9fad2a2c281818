"""Decay, shape, width and tone disturb each other, so a match is made in rounds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from irforge.core import limits, notices
from irforge.core.audio import IR, Samples
from irforge.core.document import RecipeDocument, Table
from irforge.core.layouts import ROUTINGS, Layout
from irforge.matching.profile import Profile, profile_of
from irforge.recipe.loading import RecipeText, recipe_from
from irforge.recipe.model import document_of
from irforge.rendering.render import render_recipe

Settings = TypeVar("Settings")

_GOOD, _POOR = 0.55, 3.0  # The worst miss, in just-noticeable differences.


class Goal(Protocol[Settings]):
    """What a match is to reach. `Settings` is what the rounds correct."""

    @property
    def steady_steps(self) -> int:
        """How many of the first steps are the same in every round."""

    def first_settings(self) -> Settings: ...
    def steps(self, settings: Settings) -> list[Table]: ...
    def misses(self, got: Profile) -> Samples:
        """In just-noticeable differences."""

    def corrected(self, settings: Settings, got: Profile, number: int) -> Settings:
        """For the round after this one. They are numbered from 0."""


@dataclass(frozen=True)
class Base:
    """The recipe that a match adds its steps to: `start`, as `starting_tables` leaves it."""

    tables: Table
    start: RecipeText
    trust: bool
    allowed: Callable[[Path], bool] = field(default=lambda _: True)

    @cached_property
    def _shape(self) -> tuple[int, Layout]:
        """A recipe that leaves its rate or its layout to a file has to be rendered to tell."""
        recipe = recipe_from(document_of(self.tables, self.start.folder), self.start.name)
        if recipe.header.sample_rate and recipe.header.channels:
            return recipe.header.sample_rate, recipe.header.channels
        with notices.holding_warnings():
            ir = self.render([])[1]
        return ir.sample_rate, ir.layout

    @property
    def sample_rate(self) -> int:
        return self._shape[0]

    @property
    def channels(self) -> Layout:
        return self._shape[1]

    def render(
        self, steps: list[Table], steady: int = 0, **top: object
    ) -> tuple[RecipeDocument, IR]:
        """Only the IR after the `steady` first steps is cached: later ones would push it out."""
        tables = {**self.tables, **top, "chain": self.tables["chain"] + steps}
        document = document_of(tables, self.start.folder)
        recipe = recipe_from(document, self.start.name)
        kept = len(recipe.stages()) - len(steps) + steady
        return document, render_recipe(
            recipe, trust=self.trust, allowed=self.allowed, cached_after=kept
        )

    def trial(self, steps: list[Table], steady: int) -> IR:
        """Surround is matched in stereo. The rest of its channels follow."""
        is_immersive = ROUTINGS[self.channels].is_immersive
        return self.render(steps, steady, **({"channels": "stereo"} if is_immersive else {}))[1]


def closest_steps(
    goal: Goal[Settings], base: Base, rounds: int, highest_rate: int
) -> tuple[list[Table], bool]:
    """Those of the best round, measured up to half of `highest_rate`, and whether it is poor."""
    tried: list[tuple[float, float, list[Table]]] = []
    settings = goal.first_settings()
    with notices.progress("Matching", rounds) as advance, notices.holding_warnings():
        for number in range(rounds):
            steps = goal.steps(settings)
            got = profile_of(base.trial(steps, goal.steady_steps), highest_rate)
            misses = goal.misses(got)
            tried.append((float(np.sum(misses**4)), float(misses.max()), steps))
            if misses.max() < _GOOD and number > 1:
                break
            settings = goal.corrected(settings, got, number)
            del got  # Or it would stay in memory all through the next round.
            advance(1)
    _, worst, steps = min(tried, key=lambda each: each[0])
    return steps, worst > _POOR


def decay_value(seconds: float) -> float:
    """As it is written in the recipe."""
    return float(f"{np.clip(seconds, 0.05, limits.DECAY_SECONDS):.3g}")


def gain_values(decibels: Iterable[float]) -> list[float]:
    """As they are written in the recipe."""
    return [round(float(np.clip(each, -90, 50)), 1) + 0.0 for each in decibels]
