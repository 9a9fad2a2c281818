"""A plugin's parameters in the units that it shows, read without pedalboard's probe.

pedalboard sets every parameter to a thousand values to learn its range. A convolution reverb
reloads for each, and takes minutes to open. This is the only code that uses pedalboard's private
names, and tests on real plugins hold it.
"""

import itertools
import math
import re
from dataclasses import dataclass
from typing import Any

from irforge.core.errors import IrforgeError
from irforge.core.names import find_name, suggest
from irforge.plugins.readings import reading_of, shown_number

_MOST_CHOICES = 256
_MOST_PROGRAMS = 1 << 14  # A parameter with more steps is continuous, and no list.
_POINTS = 256
_HOST_INTERNALS = re.compile(r"(Buffer Size|Sample Rate|Latency)\0frames$|MIDI (CC|Ch)")
_PROGRAM = re.compile(r"((current|factory) )?(program|preset)s?", re.IGNORECASE)
_RAW = re.compile(r"\s*raw\s*[: ]\s*(.*)", re.IGNORECASE)
_SWITCH = {"on": 1.0, "true": 1.0, "yes": 1.0, "off": 0.0, "false": 0.0, "no": 0.0}


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    unit: str
    value: str
    low: float | None
    high: float | None
    choices: tuple[str, ...]


@dataclass(frozen=True)
class Program:
    """A factory preset. It is chosen by giving the parameter `key` this `value`."""

    name: str
    key: str
    value: str


def skip_probe() -> None:
    """For a process that hosts one plugin: it changes pedalboard for everything in it."""
    from pedalboard import _pedalboard

    mixin: Any = _pedalboard._PythonExternalPluginMixin
    mixin.__set_initial_parameter_values__ = lambda *_: None
    mixin._get_parameters = lambda _: {}


def parameters_of(plugin: Any) -> list[Parameter]:
    return [knob.described() for knob in knobs_of(plugin)]


def programs_of(plugin: Any) -> list[Program]:
    knob = next((each for each in knobs_of(plugin) if each.is_program), None)
    if knob is None or not 2 <= knob.native.num_steps <= _MOST_PROGRAMS:
        return []
    last = knob.native.num_steps - 1
    # By place, since several may share a name.
    return [
        Program(knob.text_at(n / last).strip() or f"{n + 1}", knob.name, f"raw:{n / last!r}")
        for n in range(last + 1)
    ]


def knobs_of(plugin: Any) -> list["Knob"]:
    found: dict[str, Knob] = {}
    for native in plugin._parameters:
        if _HOST_INTERNALS.match(f"{native.name}\0{native.label}"):
            continue
        ends = {native.get_text_for_raw_value(raw) for raw in (0, 1)}
        if native.name != "Current Program" or len(ends) > 1:
            name = _key(f"{native.name} {native.label}") or "parameter"
            name = f"{name}_{native.index}" if name in found else name
            found[name] = Knob(name, native)
    return list(found.values())


def find_knob(given: str, knobs: list["Knob"]) -> "Knob":
    """By its name, with or without the unit."""
    names = {knob.name: knob for knob in knobs}
    aliases = {_key(knob.native.name): knob for knob in knobs} | names
    for knob in knobs:
        if knob.is_program:
            aliases.setdefault("program", knob)
    if _key(given) not in aliases:
        listing = suggest(given, names)
        if not listing.startswith("Choose"):
            listing += f" {suggest('', names)}"
        raise IrforgeError(f'It has no parameter "{given}". {listing}')
    return aliases[_key(given)]


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


@dataclass(frozen=True, eq=False)
class Knob:
    """One of the plugin's parameters. Its raw value runs from 0 to 1."""

    name: str
    native: Any

    @property
    def is_program(self) -> bool:
        """Whether it sets all the others."""
        return bool(_PROGRAM.fullmatch(self.native.name.strip()))

    @property
    def unit(self) -> str:
        readings = (reading_of(self.text_at(raw)) for raw in (0, 0.5, 1))
        first = next((each.unit for each in readings if each and each.unit), "")
        return str(self.native.label.strip() or first)

    def text_at(self, raw: float) -> str:
        return str(self.native.get_text_for_raw_value(raw))

    def described(self) -> Parameter:
        unit, steps = self.unit, self.native.num_steps
        numbers = [shown_number(self.text_at(n / 16), unit) for n in range(17)]
        low, high = numbers[0], numbers[-1]
        listed = None in (low, high) and 2 <= steps <= _MOST_CHOICES
        choices = [self.text_at(n / (steps - 1)) for n in range(steps)] if listed else []
        known = [each for each in numbers if each is not None]
        if low is not None and high is not None and {min(known), max(known)} != {low, high}:
            low, high = min(known), max(known)
        value = shown_number(text := self.native.string_value, unit)
        text = text if value is None or listed else f"{round(value, 4) + 0.0:g}"
        return Parameter(self.name, self.native.name, unit, text, low, high, tuple(choices))

    def raw_value_for(self, text: str) -> tuple[float, str | None]:
        """And a warning if that is only the nearest setting."""
        if raw := _RAW.fullmatch(text):
            return self._checked_raw(raw[1]), None
        name, unit, choices = self.name, self.unit, self.described().choices
        if choice := find_name(text, choices):
            return choices.index(choice) / (len(choices) - 1), None
        if self.native.num_steps == 2 and text.lower() in _SWITCH:
            return _SWITCH[text.lower()], None
        if choices:
            raise IrforgeError(f'{name} has no setting "{text}". {suggest(text, choices)}')
        # An end may be shown as a word, such as "Off". The numbers then start just inside it.
        ends = [self.text_at(0), self.text_at(1)]
        if (end := find_name(text, ends)) and reading_of(end) is None:
            return float(ends.index(end)), None
        if (reading := reading_of(text)) is None:
            raise IrforgeError(f'{name} takes a number, written with a point, not "{text}".')
        if (wanted := reading.in_unit(unit)) is None:
            raise IrforgeError(f'{name} is in {unit}, and "{text}" is not.')
        found = self._nearest(wanted, unit)
        got = shown_number(self.text_at(found), unit)
        if got is None or got == wanted or abs(got - wanted) <= 0.01 * abs(wanted) + 1e-3:
            return found, None
        return found, f"{name} has no setting of {wanted:g}, and was set to {got:g}."

    def _checked_raw(self, text: str) -> float:
        reading = reading_of(text)
        if reading is None or reading.unit or not 0 <= reading.number <= 1:
            raise IrforgeError(f'A raw value runs from 0 to 1, and {self.name} was given "{text}".')
        return reading.number

    def _nearest(self, wanted: float, unit: str) -> float:
        """The plugin's own reading of the number if that is right, else the nearest it shows."""

        def shown(raw: float) -> float:
            value = shown_number(self.text_at(raw), unit)
            return math.nan if value is None else value

        points = [(n / _POINTS, shown(n / _POINTS)) for n in range(_POINTS + 1)]
        known = [(raw, value) for raw, value in points if not math.isnan(value)]
        values = {value for _, value in known}
        if len(values) < 2:
            raise IrforgeError(
                f"{self.name} does not tell its range. Give it raw:0 to raw:1, along its knob."
            )
        if not min(values) - 1e-5 <= wanted <= max(values) + 1e-5:
            raise IrforgeError(
                f"{self.name} is {wanted:g}, outside its range: {min(values):g} to "
                f"{max(values):g} {unit}".strip()
            )
        own = self.native.get_raw_value_for_text(f"{wanted:.10g}")
        if 0 <= own <= 1 and abs(shown(own) - wanted) <= 1e-4 * max(1, abs(wanted)):
            return float(own)
        if ends := [raw for raw, value in (points[0], points[-1]) if value == wanted]:
            return ends[0]  # All the way, and not merely as far as rounds to that.
        found = [raw for raw, _ in known]
        # What it shows need not rise steadily, so every stretch that passes the number is tried.
        for one, other in itertools.pairwise(known):
            (below, least), (above, most) = sorted((one, other), key=lambda point: point[1])
            if least < wanted <= most:
                for _ in range(24):
                    middle = (below + above) / 2
                    below, above = (below, middle) if shown(middle) >= wanted else (middle, above)
                found[:0] = above, below
        return min(found, key=lambda raw: abs(shown(raw) - wanted) if shown(raw) != wanted else 0)
