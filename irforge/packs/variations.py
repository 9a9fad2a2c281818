"""The members of a pack: which settings each one gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irforge.core import limits, notices
from irforge.core.document import Table
from irforge.core.errors import IrforgeError, blame
from irforge.core.names import fold
from irforge.files.folders import Input
from irforge.files.paths import distinct, safe_name
from irforge.recipe.keys import locate, with_overrides
from irforge.recipe.loading import RecipeText, check_ranges, number_reader
from irforge.recipe.vary import Choices, Range, Span, grid_of, parse_flags
from irforge.rendering.render import source_override

USUAL_COUNT = 16


@dataclass(frozen=True)
class Member:
    name: str
    text: RecipeText
    overrides: Table
    varied: Table  # The overrides that tell it from the others, as the index shows them.


def even_points(count: int, dimensions: int, seed: int) -> np.ndarray:
    """Points that fill the unit cube evenly (Roberts's R sequence), and each of its sides too."""
    root = 2.0
    for _ in range(64):
        root = (1 + root) ** (1 / (dimensions + 1))
    strides = root ** -np.arange(1.0, dimensions + 1)
    start = np.random.RandomState(seed).random_sample(dimensions)
    ranks = ((start + np.outer(np.arange(count), strides)) % 1).argsort(axis=0).argsort(axis=0)
    points: np.ndarray = (ranks + start) / count
    return points


def drawn(text: RecipeText, ranges: Mapping[str, Range], position: Sequence[float]) -> Table:
    """The settings at one point of the unit cube."""
    tables, values = text.tables(), {}
    for (key, varied), along in zip(ranges.items(), position, strict=True):
        value = varied.at(float(along))
        whole = isinstance(value, float) and locate(tables, key).setting.kind == "integer"
        values[key] = round(value) if whole else value
    return values


@dataclass(frozen=True)
class Plan:
    count: int | None
    grid: int | None
    ranges: Mapping[str, str]  # As they were typed.
    sources: Sequence[Input]
    overrides: Table
    seed: int

    def members(self, texts: Sequence[RecipeText]) -> list[Member]:
        if sum(each is not None for each in (self.count, self.grid, self.sources or None)) > 1:
            raise IrforgeError(
                "--count, --grid and --from each decide how many there are. Give one."
            )
        if (total := len(texts) * (self.count or len(self.sources))) > limits.PACK_IRS:
            raise IrforgeError(
                f"That is {total:,} IRs, and the limit for a pack is {limits.PACK_IRS:,}."
            )
        members = []
        for text, stem in zip(texts, distinct(safe_name(text.stem) for text in texts), strict=True):
            if self.sources:
                members += self._for_sources(text, stem)
                continue
            variations = self._variations(text, limits.PACK_IRS // len(texts))
            members += [
                Member(f"{stem}-{number:03}", text, self.overrides | values, values)
                for number, values in enumerate(variations, 1)
            ]
        return members

    def _for_sources(self, text: RecipeText, stem: str) -> list[Member]:
        if self.ranges:
            raise IrforgeError("--from makes one IR for each sample, so it takes no --vary.")
        names = distinct(
            each.output_stem(safe_name(f"{Path(each.name).stem}-{stem}")) for each in self.sources
        )
        return [
            Member(
                name,
                text,
                self.overrides | source_override(text, source.name),
                {"from": source.label},
            )
            for name, source in zip(names, self.sources, strict=True)
        ]

    def is_set(self, tables: Table, key: str) -> bool:
        """Whether `--set` has fixed this setting, however it was spelt."""
        given = (each for each in self.overrides if fold(each) != "generator.type")
        return any(locate(tables, each).is_same(locate(tables, key)) for each in given)

    def _variations(self, text: RecipeText, most: int) -> list[Table]:
        recipe = text.recipe(self.overrides)
        tables = with_overrides(text.tables(), self.overrides)
        typed = parse_flags(self.ranges, number_reader(tables))
        with blame("--vary"):
            check_ranges(tables, typed)
        ranges = typed or {
            key: each for key, each in recipe.vary.items() if not self.is_set(tables, key)
        }
        if not typed:
            _warn_of_outgrown(text.name, tables, ranges)
        only_lists = self.ranges and all(isinstance(each, Choices) for each in ranges.values())
        if self.grid or (only_lists and self.count is None):
            return grid_of(ranges, self.grid or 1, most=most)
        points = even_points(self.count or USUAL_COUNT, max(1, len(ranges)), self.seed)
        first = recipe.header.seed + self.seed * limits.PACK_IRS
        return [
            ({} if "seed" in self.overrides else {"seed": (first + number) % 2**32})
            | drawn(text, ranges, point[: len(ranges)])
            for number, point in enumerate(points)
        ]


def _warn_of_outgrown(name: str, tables: Table, ranges: Mapping[str, Range]) -> None:
    """A setting is often changed with no thought of its range."""
    for key, each in ranges.items():
        at = locate(tables, key)
        own = None if at.inside else at.table.get(at.name)
        if not (isinstance(each, Span) and isinstance(own, int | float)):
            continue
        if not min(each.examples) <= own <= max(each.examples):
            notices.warn(
                f"{name} has {key} = {own:g}, but its pack takes {each.low:g} to {each.high:g}. "
                "Change or remove that range, under [vary]."
            )
