"""Types for settings: numbers that may be typed with a unit, and tables by frequency."""

import json
import typing
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo
from pydantic_core import CoreSchema, core_schema

from irforge.core.units import number_in

ByFrequency = float | dict[float, float]
NumberOrAuto = float | Literal["auto"]

LOWEST_HZ, HIGHEST_HZ = 10, 40_000
_MOST_FREQUENCIES = 1000


def shown(value: Any) -> str:
    text = json.dumps(value, default=str, ensure_ascii=False)
    return text if len(text) <= 60 else f"{text[:57]}..."


def tempo_of(info: ValidationInfo) -> float | None:
    tempo: float | None = (info.context or {}).get("tempo_bpm")
    return tempo


def as_number(value: Any, unit: str, tempo_bpm: float | None, label: str = "") -> Any:
    """Text as a number of `unit`. `label` leads up to the text in a complaint."""
    if not isinstance(value, str):
        return value
    try:
        return number_in(unit, value, tempo_bpm)
    except ValueError as error:
        try:  # Python's own spellings, such as 1_000.
            return float(value)
        except ValueError:
            raise ValueError(f"has {label}{shown(value)}, {error}") from error


def keyed_by_hertz(table: Any, label: str = "") -> Any:
    if not isinstance(table, dict):
        return table
    table = _with_points_restored(table)
    keyed = {as_number(key, "Hz", None, f"{label}at "): value for key, value in table.items()}
    if len(keyed) < len(table):
        raise ValueError(f"has {label}twice at one frequency. Remove one.")
    return keyed


def _with_points_restored(table: dict[Any, Any]) -> dict[Any, Any]:
    """To TOML, the key 62.5 is a 5 inside a table named 62."""
    restored: dict[Any, Any] = {}
    for key, value in table.items():
        is_split = isinstance(value, dict) and value and str(key).isdecimal()
        restored |= (
            {f"{key}.{rest}": each for rest, each in value.items()} if is_split else {key: value}
        )
    return restored


def in_unit(unit: str) -> BeforeValidator:
    """For a number inside a list. A setting's own unit comes from its name."""

    def read(value: Any, info: ValidationInfo) -> Any:
        return as_number(value, unit, tempo_of(info))

    return BeforeValidator(read)


Hertz = Annotated[float, Field(ge=LOWEST_HZ, le=HIGHEST_HZ), in_unit("Hz")]
Seconds = Annotated[float, in_unit("s")]
Decibels = Annotated[float, in_unit("dB")]


@dataclass(frozen=True)
class NumberOrTable:
    """Makes a field take one number within these bounds, or a table of them by frequency."""

    ge: float | None
    le: float | None

    def __get_pydantic_core_schema__(self, source: Any, _: Any) -> CoreSchema:
        number = core_schema.float_schema(ge=self.ge, le=self.le, allow_inf_nan=False)
        hertz = core_schema.float_schema(ge=LOWEST_HZ, le=HIGHEST_HZ)
        table = core_schema.dict_schema(hertz, number, min_length=1, max_length=_MOST_FREQUENCIES)
        either = core_schema.union_schema([number, table])
        optional = type(None) in typing.get_args(source)
        return core_schema.nullable_schema(either) if optional else either


@dataclass(frozen=True)
class OrAuto:
    """Makes a field take a number within these bounds, or the word "auto"."""

    ge: float | None
    le: float | None

    def __get_pydantic_core_schema__(self, *_: Any) -> CoreSchema:
        number = core_schema.float_schema(ge=self.ge, le=self.le, allow_inf_nan=False)
        return core_schema.union_schema([number, core_schema.literal_schema(["auto"])])


def highest(value: ByFrequency) -> float:
    return max(value.values()) if isinstance(value, dict) else value


def read_by_frequency(value: Any) -> Any:
    """For a number with no unit, or a table of them, inside another table."""
    if isinstance(value, dict):
        return {
            hz: read_by_frequency(each) for hz, each in keyed_by_hertz(value, "a table ").items()
        }
    return as_number(str(value).lower() if isinstance(value, bool) else value, "", None)
