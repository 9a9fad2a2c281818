"""Declare a setting once: validation, listings, docs and the JSON Schema all derive from it."""

import inspect
import re
import types
import typing
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, model_validator
from pydantic.fields import FieldInfo

from irforge.core.document import Table
from irforge.core.fields import NumberOrTable, OrAuto, as_number, keyed_by_hertz, shown, tempo_of
from irforge.core.names import find_name, fold
from irforge.core.units import beats_in

SettingKind = Literal["number", "integer", "switch", "choice", "text", "list", "table"]

# A "sound" is an audio file or a recipe. "data" is any other file, such as a preset.
FileKind = Literal["sound", "data"]

Quality = Literal["decay", "predelay", "tone", "width"]

_KINDS: dict[Any, SettingKind] = {
    float: "number",
    int: "integer",
    bool: "switch",
    str: "text",
    tuple: "list",
    list: "list",
    dict: "table",
    Literal: "choice",
}
_WRAPPERS = (types.UnionType, typing.Union, typing.Annotated)
_UNITS = {
    "db_per_octave": "dB/oct",
    "db": "dB",
    "hz": "Hz",
    "ms": "ms",
    "seconds": "s",
    "beats": "beats",
    "bpm": "bpm",
    "cents": "cents",
    "semitones": "st",
    "metres": "m",
    "sample_rate": "Hz",
}


def setting(
    default: Any = ...,
    *,
    help: str,
    within: tuple[float, float] | None = None,
    log: bool = False,
    advanced: bool = False,
    file: FileKind | None = None,
    by_frequency: bool = False,
) -> Any:
    """Declare a field of a generator. The end of its name gives its unit, as in `delay_ms`.

    Args:
        default: Its value when a recipe leaves it out. With none, it is required.
        help: One line for the listings and the studio.
        within: The lowest and highest number that it takes.
        log: Whether its slider is logarithmic, which suits times and frequencies.
        advanced: Whether the studio folds it away.
        file: That it names a file: a "sound" (audio or a recipe) or other "data". The path then
            follows the recipe when that moves, and a change to the file is noticed.
            `Context.locate` finds it.
        by_frequency: That it also takes a table, such as `{ 125 = 3.0, 8000 = 1.0 }`. Annotate it
            as `float | dict[float, float]`, and read it with `along_source`.

    Returns:
        A pydantic field, to assign in the class's body.

    Raises:
        ValueError: The default is not within the range.

    >>> class Drip(Generator):
    ...     gap_ms: float = setting(80.0, within=(1, 1000), log=True, help="Time between drops")
    """
    low, high = within or (None, None)
    if within and isinstance(default, int | float) and not within[0] <= default <= within[1]:
        raise ValueError(f"the default {default} is not within {within}")
    extra: Table = {"x-log": log, "x-advanced": advanced, "x-file": file}
    if not by_frequency:
        return Field(default, ge=low, le=high, description=help, json_schema_extra=extra)
    field = Field(default, description=help, json_schema_extra=extra)
    field.metadata.append(NumberOrTable(low, high))
    return field


def beats_setting(instead_of: str) -> Any:
    """The alternative to a time, which the recipe's tempo turns into that time."""
    help = f"In place of {instead_of}, at the recipe's tempo_bpm"
    return setting(None, within=(0, 256), help=help, advanced=True)


def step_setting(default: float, within: tuple[float, float], help: str, *, advanced: bool) -> Any:
    """A solver's step, which may be "auto"."""
    field = setting(default, help=f'{help}; "auto" finds it', log=True, advanced=advanced)
    field.metadata.append(OrAuto(*within))
    return field


@dataclass(frozen=True)
class Setting:
    """One field, as people are told about it."""

    name: str
    kind: SettingKind
    help: str
    unit: str
    required: bool
    default: Any
    low: float | None
    high: float | None
    choices: tuple[Any, ...]
    log: bool
    advanced: bool
    file: FileKind | None
    by_frequency: bool

    @property
    def allowed(self) -> str:
        """What may be written here, in words."""
        if self.choices and self.kind != "number":
            return ", ".join(map(str, self.choices))
        if self.low is not None:
            span = f"{self.low:.10g} to {self.high:.10g} {self.unit}".strip()
            span = ", or ".join((span, *self.choices))
            return span + ", or a table of those by frequency" * self.by_frequency
        return "true, false" if self.kind == "switch" else self.kind


class Declaration(BaseModel):
    """A frozen table of settings. The first paragraph of its docstring is its line of help."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    # Keys that are ways to ask for one thing. Only one may be given; the first has the default.
    alternatives: ClassVar[tuple[tuple[str, ...], ...]] = ()

    # The quality of the sound that each setting is there to change; "*" stands for all of them.
    qualities: ClassVar[dict[str, Quality]] = {}

    @property
    def overrules(self) -> tuple[Quality, ...]:
        """The qualities that it decides outright, whatever came before it."""
        return ()

    @property
    def regrows(self) -> bool:
        """Whether it carries a tail on past its end, which undoes a step that has cut it."""
        return False

    @property
    def has_sketch(self) -> bool:
        """Whether it has a quicker, rougher way to its result, for `Context.is_sketch`."""
        return self.regrows

    @classmethod
    def summary(cls) -> str:
        return " ".join(inspect.cleandoc(cls.__doc__ or "").split("\n\n")[0].split())

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        """Every setting by name, the ones that matter most first."""
        return _settings(cls)

    @classmethod
    def file_settings(cls) -> tuple[str, ...]:
        return tuple(name for name, declared in cls.settings().items() if declared.file)

    @classmethod
    def with_item(cls, table: Table, name: str, key: str, value: Any) -> Any:
        """A setting of `table` with one item changed, where that is more than a look-up."""
        return None

    @classmethod
    def is_built_in(cls) -> bool:
        return cls.__module__.startswith("irforge.")

    @model_validator(mode="before")
    @classmethod
    def _as_people_type_it(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        settings = cls.settings()
        table = {
            key: _tidied(value, settings[key], tempo_of(info)) if key in settings else value
            for key, value in cls._with_note_lengths_in_beats(fold_keys(given)).items()
        }
        for keys in cls.alternatives:
            present = [key for key in keys if table.get(key) is not None]
            if len(present) > 1:
                raise ValueError(f"has both {present[0]} and {present[1]}. Keep one of them.")
            table |= {key: None for key in keys if present and key not in present}
            if not present:
                table.pop(keys[0], None)
        return table

    @classmethod
    def _with_note_lengths_in_beats(cls, table: Table) -> Table:
        """Where there is a key for that, so that a stored recipe still follows its tempo."""
        for name, *others in cls.alternatives:
            beats = next((other for other in others if other.endswith("_beats")), None)
            typed = table.get(name)
            if beats and table.get(beats) is None and isinstance(typed, str) and beats_in(typed):
                table = table | {name: None, beats: typed}
        return table

    def table(self) -> Table:
        """The settings as a recipe holds them, with every default filled in."""
        values = self.model_dump(mode="json", exclude_none=True)
        return {name: values[name] for name in self.settings() if name in values}


def fold_keys(table: Table) -> Table:
    folded: Table = {}
    for key, value in table.items():
        if fold(key) in folded:
            raise ValueError(f'has "{fold(key)}" twice, in different spellings. Remove one.')
        folded[fold(key)] = value
    return folded


def _tidied(value: Any, declared: Setting, tempo_bpm: float | None) -> Any:
    if isinstance(value, bool) and declared.kind in ("number", "integer"):
        return str(value).lower()  # pydantic would take true for 1
    is_nested = declared.by_frequency or declared.kind in ("list", "table")
    if is_nested and isinstance(value, str) and re.match(r"\s*(\{|\[.*[\[{])", value):
        raise ValueError(
            f"has {declared.name} = {shown(value)}, which cannot be read. Close every bracket, "
            "put commas between items, and in a table write key = value."
        )
    if declared.by_frequency and isinstance(value, dict):
        table = keyed_by_hertz(value, f"{declared.name} ")
        return {hz: _tidied(each, declared, tempo_bpm) for hz, each in table.items()}
    if declared.kind == "number" and find_name(str(value), declared.choices):
        return _chosen(value, declared)
    if declared.kind in ("number", "integer") or (declared.unit and declared.kind == "choice"):
        return as_number(value, declared.unit, tempo_bpm, f"{declared.name} = ")
    if declared.kind == "list" and isinstance(value, str):
        value = [item.strip() for item in value.strip("[]").split(",")]
    if declared.kind == "list" and isinstance(value, list | tuple):
        return [_chosen(item, declared) for item in value]
    if declared.kind == "text" and type(value) in (int, float):
        return str(value)
    return _chosen(value, declared)


def _chosen(value: Any, declared: Setting) -> Any:
    choices = {str(choice): choice for choice in declared.choices}
    is_name = isinstance(value, str | float)  # 5.1, typed with no quotes, is a number.
    found = find_name(str(value), choices) if is_name else None
    return value if found is None else choices[found]


@cache
def _settings(model: type[Declaration]) -> dict[str, Setting]:
    # Folded settings go last, and of those the inherited ones last of all.
    own = inspect.get_annotations(model)
    described = [
        _described(field.alias or name, field, built_in=model.is_built_in())
        for name, field in model.model_fields.items()
    ]
    described.sort(key=lambda each: (each.advanced, each.advanced and each.name not in own))
    return {each.name: each for each in described}


def _described(name: str, field: FieldInfo, *, built_in: bool) -> Setting:
    annotation, constraints = _bare(field.annotation, field.metadata)
    kind = _KINDS.get(typing.get_origin(annotation) or annotation, "table")
    item = _bare(typing.get_args(annotation)[0], [])[0] if kind == "list" else annotation
    bounds = {
        key: getattr(each, key)
        for each in constraints
        for key in ("ge", "le")
        if hasattr(each, key)
    }
    extra: Table = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    words = ("auto",) * any(isinstance(each, OrAuto) for each in constraints)
    # Other packages' generators may rely on these two names meaning a file.
    undeclared_file = not built_in and kind == "text" and name in ("path", "preset")
    return Setting(
        name=name,
        kind=kind,
        help=field.description or "",
        unit=next((unit for end, unit in _UNITS.items() if f"_{name}".endswith(f"_{end}")), ""),
        required=field.is_required(),
        default=None if field.is_required() else field.get_default(call_default_factory=True),
        low=bounds.get("ge"),
        high=bounds.get("le"),
        choices=typing.get_args(item) if typing.get_origin(item) is Literal else words,
        log=bool(extra.get("x-log")),
        advanced=bool(extra.get("x-advanced")),
        by_frequency=any(isinstance(each, NumberOrTable) for each in constraints),
        file=extra.get("x-file") or ("data" if undeclared_file else None),
    )


def _bare(annotation: Any, constraints: list[Any]) -> tuple[Any, list[Any]]:
    """The first member of a union, and the constraints on it."""
    while (origin := typing.get_origin(annotation)) in _WRAPPERS:
        annotation, *others = typing.get_args(annotation)
        if origin is typing.Annotated:
            constraints = constraints + [
                each for field in others for each in getattr(field, "metadata", ())
            ]
    return annotation, constraints
