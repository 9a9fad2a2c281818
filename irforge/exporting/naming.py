"""`--name`: a pattern for the names in a folder of results."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from irforge.core import notices
from irforge.core.errors import IrforgeError
from irforge.core.names import find_name, suggest
from irforge.files.paths import AUDIO_SUFFIXES, Names, safe_name
from irforge.files.safety import make_folder

if TYPE_CHECKING:
    from irforge.analysis.analysis import DecayMeter
    from irforge.core.audio import IR
    from irforge.files.labels import Label

_FIELD = re.compile(r"\{([^{}:]*)(?::([^{}]*))?\}")
_NUMBER_FORMAT = re.compile(r"(0[1-9])?(d|\.\df)?")


@dataclass
class Source:
    """What a result is named after: the `number`th input, and its IR."""

    path: Path
    name: str
    number: int
    ir: "IR"
    label: "Label"
    sample_rate: int  # These two are the result's.
    layout: str

    @cached_property
    def meter(self) -> "DecayMeter":
        from irforge.analysis.analysis import DecayMeter  # --help lists the fields, without numpy.

        return DecayMeter(self.ir)


_TEXTS: dict[str, Callable[[Source], str]] = {
    "name": lambda source: source.name,
    "folder": lambda source: source.path.absolute().parent.name,
    "category": lambda source: "".join(source.label.tags[:1]) or "untagged",
    "tags": lambda source: "-".join(source.label.tags) or "untagged",
    "description": lambda source: source.label.description or source.name,
    "character": lambda source: source.meter.judge.character,
    "layout": lambda source: source.layout,
}
_NUMBERS: dict[str, Callable[[Source], float]] = {
    "decay": lambda source: source.meter.mid_t30_seconds() or source.ir.seconds,
    "rate": lambda source: source.sample_rate,
    "number": lambda source: source.number,
}
FIELDS = (*_TEXTS, *_NUMBERS)


@dataclass(frozen=True)
class Pattern:
    """`parts` are the subfolders and the stem. A `suffix` that was typed chooses the format."""

    parts: tuple[str, ...]
    suffix: str

    @classmethod
    def parse(cls, typed: str) -> "Pattern":
        suffix = next((each for each in AUDIO_SUFFIXES if typed.lower().endswith(each)), "")
        parts = re.split(r"[/\\]", typed[: len(typed) - len(suffix)])
        if any(not part.strip(". ") for part in parts) or re.match(r"[A-Za-z]:[/\\]|~[/\\]", typed):
            raise IrforgeError(
                f'--name is "{typed}", and names a file inside the output folder, as '
                '"{category}/{name}" does. Choose the folder with -o.'
            )
        for part in parts:
            _check_fields(part)
        return cls(tuple(parts), suffix)

    def uses(self, field: str) -> bool:
        typed = (found[1] for part in self.parts for found in _FIELD.finditer(part))
        return find_name(field, typed) is not None

    def fill(self, source: Source) -> str:
        """Only the pattern's own slashes make subfolders. Any system takes the result."""
        filled = (_FIELD.sub(lambda found: _value(found, source), part) for part in self.parts)
        return "/".join(map(safe_name, filled))


def _check_fields(part: str) -> None:
    if set(_FIELD.sub("", part)) & set("{}"):
        raise IrforgeError(f'--name has a brace with no partner in "{part}". Write {{name}}.')
    for typed, how in _FIELD.findall(part):
        if (field := find_name(typed, FIELDS)) is None:
            raise IrforgeError(f'--name has no field "{typed}". {suggest(typed, FIELDS)}')
        if how and not (field in _NUMBERS and _NUMBER_FORMAT.fullmatch(how)):
            raise IrforgeError(
                f'--name cannot write {field} as "{how}". '
                "Only numbers take a format, as in {decay:.2f} or {number:03}."
            )


def _value(found: re.Match[str], source: Source) -> str:
    field, how = find_name(found[1], FIELDS) or "", found[2]
    if field in _TEXTS:
        return _TEXTS[field](source)
    value = _NUMBERS[field](source)
    if not how and field == "decay":
        how = ".1f" if value >= 0.995 else ".2f"
    return format(value if how and how.endswith("f") else round(value), how or "")


class OutputFolder:
    """Gives each result a path of its own, and says so where two were to have one name."""

    def __init__(self, folder: Path, suffix: str) -> None:
        self.folder, self._suffix, self._names = folder, suffix, Names()

    def path_for(self, stem: str) -> Path:
        path = self.folder / f"{(name := self._names.take(stem))}{self._suffix}"
        if name != stem:
            notices.warn(f'Another result is called "{stem}", so this one is {path}.')
        make_folder(path.parent)
        return path
