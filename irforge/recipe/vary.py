"""The tables [vary] and [map]: how far each setting may roam."""

import itertools
import math
import re
from collections.abc import Callable, Mapping
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from irforge.core.declaration import Declaration, setting
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.fields import shown
from irforge.core.names import fold
from irforge.recipe.syntax import parse_value
from irforge.recipe.validation import build

_ENDS = ("from", "to")
_END = r"\s*(?:[-+.\d][^:,]*|[A-Ga-g][#b]?\d)\s*"
_FORMS = "{ from = 1, to = 2 } or { values = [1, 2, 3] }"


class Span(Declaration):
    """Any number between two ends."""

    model_config = ConfigDict(serialize_by_alias=True)

    low: float = Field(alias="from")
    high: float = Field(alias="to")
    scale: Literal["linear", "log"] = setting("linear", help="log suits times and frequencies")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.scale == "log" and min(self.low, self.high) <= 0:
            raise ValueError('has scale = "log", which needs both ends above 0.')
        return self

    @property
    def examples(self) -> tuple[Any, ...]:
        return self.low, self.high

    def at(self, position: float) -> float:
        """The value that far along, from 0 to 1, in four readable digits."""
        if self.scale == "log":
            value = self.low * (self.high / self.low) ** position
        else:
            value = self.low + (self.high - self.low) * position
        rounded = float(f"{value:.4g}") if abs(value) < 1000 else round(value)
        inside: float = min(max(rounded, min(self.examples)), max(self.examples))
        return int(inside) if inside == int(inside) else inside


class Choices(Declaration):
    """One of a list."""

    values: tuple[Any, ...] = Field(min_length=1)

    @property
    def examples(self) -> tuple[Any, ...]:
        return self.values

    def at(self, position: float) -> Any:
        return self.values[min(int(position * len(self.values)), len(self.values) - 1)]


Range = Span | Choices

# Given a dotted key and what was typed for it, the number in that setting's unit.
NumberReader = Callable[[str, Any], Any]


def parse_ranges(
    table: Any, as_number: NumberReader, section: str, prefix: str = ""
) -> dict[str, Range]:
    if not isinstance(table, dict):
        raise IrforgeError(f"[{section}] has {prefix[:-1]} = {shown(table)}. A range is {_FORMS}.")
    ranges: dict[str, Range] = {}
    for name, value in table.items():
        key = prefix + name
        if _is_range(value):
            kind: type[Range] = Choices if "values" in map(fold, value) else Span
            ranges[key] = _built(kind, value, key, as_number, f'[{section}] "{key}"')
        else:  # A dotted key without quotes arrives as tables inside tables.
            ranges |= parse_ranges(value, as_number, section, f"{key}.")
    return ranges


def _built(kind: type[Range], table: Table, key: str, as_number: NumberReader, place: str) -> Range:
    try:
        ends = {end: as_number(key, each) for end, each in table.items() if fold(end) in _ENDS}
    except ValueError as error:
        raise IrforgeError(f"{place} {error}", "vary") from error
    return build(kind, table | ends, place, "vary")


def _is_range(value: Any) -> bool:
    return isinstance(value, dict) and not any(isinstance(inner, dict) for inner in value.values())


def parse_flags(
    flags: Mapping[str, str],
    as_number: NumberReader = lambda _, typed: typed,
    flag: str = "--vary",
) -> dict[str, Range]:
    """The two forms of `--vary`: LOW:HIGH, which may end in :log, and A,B,C."""
    ranges: dict[str, Range] = {}
    for key, text in flags.items():
        ends = re.fullmatch(rf"({_END}):({_END})(?::(log|linear))?", text)
        if ends:
            table = {"from": ends[1], "to": ends[2], "scale": ends[3] or "linear"}
            ranges[key] = _built(Span, table, key, as_number, f"{flag} {key}")
        elif re.fullmatch(r"[-+\d,.]*:[-+\d,.]*", text) or not text.strip(", "):
            raise IrforgeError(
                f'{flag} takes LOW:HIGH or A,B,C, with decimal points, not "{text}".'
            )
        else:
            values = (parse_value(value.strip()) for value in text.split(",") if value.strip())
            ranges[key] = Choices(values=tuple(values))
    return ranges


def grid_of(ranges: Mapping[str, Range], steps: int, *, most: int) -> list[Table]:
    """Every combination of each list's values and of `steps` even steps along each span."""
    total = math.prod(
        len(each.values) if isinstance(each, Choices) else steps for each in ranges.values()
    )
    if total > most:
        raise IrforgeError(f"That is {total} combinations, and the limit is {most}. Vary less.")
    axes = [
        each.values
        if isinstance(each, Choices)
        else [each.at(n / max(1, steps - 1)) for n in range(steps)]
        for each in ranges.values()
    ]
    return [dict(zip(ranges, values, strict=True)) for values in itertools.product(*axes)]
