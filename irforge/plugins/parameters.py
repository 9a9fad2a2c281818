"""A plugin's parameters in the units that it shows, read without pedalboard's probe.

pedalboard sets every parameter to a thousand values to learn its range. A convolution reverb
reloads for each, and takes minutes to open. This is the only code that uses pedalboard's private
names, and tests on real plugins hold it.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from irforge.core.errors import IrforgeError
from irforge.core.names import find_name, suggest

_MOST_CHOICES = 256
_HOST_INTERNALS = re.compile(r"(Buffer Size|Sample Rate|Latency)\0frames$|MIDI (CC|Ch)")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|\.\d+|inf))\s*(\S*)\s*", re.IGNORECASE)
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


def skip_probe() -> None:
    """For a process that hosts one plugin: it changes pedalboard for everything in it."""
    from pedalboard import _pedalboard

    mixin: Any = _pedalboard._PythonExternalPluginMixin
    mixin.__set_initial_parameter_values__ = lambda *_: None
    mixin._get_parameters = lambda _: {}


def parameters_of(plugin: Any) -> list[Parameter]:
    return [_described(name, native) for name, native in _natives(plugin).items()]


def set_parameters(plugin: Any, values: Mapping[str, object]) -> list[str]:
    """Returns a warning for each value that the plugin rounded to another."""
    natives, warnings = _natives(plugin), []
    aliases = {_key(native.name): name for name, native in natives.items()} | {
        n: n for n in natives
    }
    for given, value in values.items():
        if _key(given) not in aliases:
            listing = suggest(given, natives)
            if not listing.startswith("Choose"):
                listing += f" {suggest('', natives)}"
            raise IrforgeError(f'It has no parameter "{given}". {listing}')
        name = aliases[_key(given)]
        native, described = natives[name], _described(name, natives[name])
        raw = _raw_value(native, described, str(value))
        native.raw_value = raw
        asked, got = (
            _number(text, described.unit)
            for text in (str(value), native.get_text_for_raw_value(raw))
        )
        if asked is not None and got is not None and abs(got - asked) > 0.01 * abs(asked) + 1e-3:
            warnings.append(f"{name} has no setting of {asked:g}, and was set to {got:g}.")
    return warnings


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "_", text.lower()).strip("_")


def _natives(plugin: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for native in plugin._parameters:
        texts = {native.get_text_for_raw_value(raw) for raw in (0, 1)}
        lone_program = native.name == "Current Program" and len(texts) == 1
        if not (lone_program or _HOST_INTERNALS.match(f"{native.name}\0{native.label}")):
            name = _key(f"{native.name} {native.label}") or "parameter"
            found[f"{name}_{native.index}" if name in found else name] = native
    return found


def _number(text: str, unit: str) -> float | None:
    """In one unit throughout, although a plugin may show 900 Hz and then 1.1 kHz."""
    found = _NUMBER.fullmatch(text.replace("\u2212", "-"))
    if not found or re.match(r"[,/.\d]", found[2]):
        return None
    suffix = found[2].lower()
    scaled = (suffix in ("k", "khz") and unit.lower() != "khz") or (suffix == "s" and unit == "ms")
    return float(found[1]) * (1000 if scaled else 1)


def _described(name: str, native: Any) -> Parameter:
    ends = [native.get_text_for_raw_value(raw) for raw in (0, 1)]
    shown = _NUMBER.fullmatch(ends[0])
    unit = native.label.strip() or (shown[2] if shown else "")
    low, high = (_number(text, unit) for text in ends)
    steps = native.num_steps
    listed = None in (low, high) and 2 <= steps <= _MOST_CHOICES
    choices = (
        [native.get_text_for_raw_value(n / (steps - 1)) for n in range(steps)] if listed else []
    )
    value = _number(native.string_value, unit)
    text = native.string_value if value is None or listed else f"{round(value, 4) + 0.0:g}"
    return Parameter(name, native.name, unit, text, low, high, tuple(choices))


def _raw_value(native: Any, described: Parameter, text: str) -> float:
    name, choices, unit = described.name, described.choices, described.unit
    if choice := find_name(text, choices):
        return choices.index(choice) / (len(choices) - 1)
    if native.num_steps == 2 and text.lower() in _SWITCH:
        return _SWITCH[text.lower()]
    if choices:
        raise IrforgeError(f'{name} has no setting "{text}". {suggest(text, choices)}')
    wanted = _number(text, unit)
    if wanted is None:
        raise IrforgeError(f'{name} takes a number, written with a point, not "{text}".')
    # An end may be shown as a word, such as "Off". The numbers then start just inside it.
    points = [(n / 256, _number(native.get_text_for_raw_value(n / 256), unit)) for n in range(257)]
    known = [(raw, value) for raw, value in points if value is not None]
    if len({value for _, value in known}) < 2:
        raise IrforgeError(f"{name} does not tell its range. Set it in a preset instead.")
    (first, at_first), (last, at_last) = known[0], known[-1]
    lowest, highest = sorted((at_first, at_last))
    if not lowest - 1e-5 <= wanted <= highest + 1e-5:
        raise IrforgeError(
            f"{name} is {wanted:g}, outside its range: {lowest:g} to {highest:g} {unit}"
        )
    return _bisected(
        native, unit, wanted, *((first, last) if at_first < at_last else (last, first))
    )


def _bisected(native: Any, unit: str, wanted: float, below: float, above: float) -> float:
    """The plugin's own reading of the number if that is right, else the nearest that it shows."""

    def shown(raw: float) -> float:
        value = _number(native.get_text_for_raw_value(raw), unit)
        return -float("inf") if value is None else value

    own = native.get_raw_value_for_text(f"{wanted:.10g}")
    if 0 <= own <= 1 and abs(shown(own) - wanted) <= 1e-4 * max(1, abs(wanted)):
        return float(own)
    for _ in range(32):
        middle = (below + above) / 2
        below, above = (middle, above) if shown(middle) < wanted else (below, middle)
    return min((above, below), key=lambda raw: abs(shown(raw) - wanted))
