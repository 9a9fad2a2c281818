"""Putting a plugin into the state that was asked for, and keeping it there."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from irforge.core.errors import IrforgeError
from irforge.plugins.parameters import Knob, find_knob, knobs_of
from irforge.plugins.readings import shown_number

_RAW_TOLERANCE = 1e-3


class Settings:
    """`let_apply` runs the plugin for long enough that a program has set its parameters."""

    def __init__(self, plugin: Any, let_apply: Callable[[], None]) -> None:
        self._plugin, self._let_apply = plugin, let_apply
        self._wanted: dict[str, float] = {}
        self._shown: dict[str, float] = {}  # As a window or a preset left them.

    def load_preset(self, preset: Path) -> None:
        try:
            if hasattr(self._plugin, "load_preset"):
                self._plugin.load_preset(str(preset.absolute()))
            elif (state := preset.read_bytes()).lstrip().startswith((b"bplist", b"<?xml")):
                self._plugin.raw_state = state
            else:
                raise RuntimeError("An Audio Unit's state is a property list.")
        except RuntimeError as error:
            raise IrforgeError(
                f"It does not take {preset}. A preset is a .vstpreset saved from the same VST3, or "
                "an .aupreset from the same Audio Unit."
            ) from error

    def preset(self) -> bytes:
        is_vst3 = hasattr(self._plugin, "load_preset")
        return bytes(self._plugin.preset_data if is_vst3 else self._plugin.raw_state)

    def set(self, values: Mapping[str, object], *, after_preset: bool = False) -> list[str]:
        """Programs first, and then the rest in the plugin's own order, whatever the user's.

        Returns a warning for each value that the plugin has only a near setting for.
        """
        knobs = knobs_of(self._plugin)
        given = {find_knob(name, knobs): str(value) for name, value in values.items()}
        programs = [knob for knob in knobs if knob in given and knob.is_program]
        others = [knob for knob in knobs if knob in given and not knob.is_program]
        before = {knob.name: knob.native.raw_value for knob in knobs if programs}
        warnings = [self._set(knob, given[knob]) for knob in programs]
        has_programs = any(knob.is_program for knob in knobs)
        if programs or (after_preset and (others or has_programs)):
            self._let_apply()
        if after_preset and has_programs and not programs:
            self.keep_as_shown()
        if programs:
            self._send_what_moved(before)
        # Twice, since setting one parameter may reset another, or change what it takes.
        for knob in others if len(others) > 1 else ():
            with suppress(IrforgeError):
                self._set(knob, given[knob])
        warnings += [self._set(knob, given[knob]) for knob in others]
        return [each for each in warnings if each]

    def _send_what_moved(self, before: Mapping[str, float]) -> None:
        """In some plugins a program moves the knobs and not the sound, which hears only changes."""
        for knob in knobs_of(self._plugin):
            raw = knob.native.raw_value
            if not knob.is_program and raw != before.get(knob.name, raw):
                knob.native.raw_value = before[knob.name]
                knob.native.raw_value = raw

    def restore(self) -> bool:
        """A reset may load the plugin anew and give it its program, which undoes the rest."""
        knobs = knobs_of(self._plugin) if self._wanted or self._shown else []
        if not any(knob.is_program for knob in knobs):
            return False
        has_moved = bool(self.slipped())
        for knob in (each for each in knobs if not each.is_program):
            raw = knob.native.raw_value
            if knob.name in self._wanted:
                knob.native.raw_value = self._wanted[knob.name]
            elif abs(self._shown.get(knob.name, raw) - raw) > _RAW_TOLERANCE:
                knob.native.raw_value, has_moved = self._shown[knob.name], True
        return has_moved

    def swap(self, name: str, raw: float) -> float:
        """Set one parameter, and return the raw value that it had."""
        knob = find_knob(name, knobs_of(self._plugin))
        before: float = knob.native.raw_value
        self._set(knob, f"raw:{raw!r}")
        return before

    def keep_as_shown(self) -> None:
        """Hold the values that it has now, in place of those that were set. A meter has none."""
        knobs = (each for each in knobs_of(self._plugin) if each.native.is_automatable)
        self._wanted, self._shown = {}, {each.name: each.native.raw_value for each in knobs}

    def slipped(self) -> list[str]:
        """A warning for each value that is not as it was set."""
        warnings = []
        for knob in knobs_of(self._plugin) if self._wanted else ():
            raw = knob.native.raw_value
            wanted = self._wanted.get(knob.name, raw)
            texts = [knob.text_at(each).strip() for each in (wanted, raw)]
            if abs(raw - wanted) > _RAW_TOLERANCE and len(set(texts)) > 1 and not knob.is_program:
                before, after = (_short(text, knob) for text in texts)
                warnings.append(
                    f"{knob.name} was set to {before}, and the plugin changed it to {after}."
                )
        return warnings

    def _set(self, knob: Knob, text: str) -> str | None:
        raw, warning = knob.raw_value_for(text)
        knob.native.raw_value = self._wanted[knob.name] = raw
        return warning


def _short(text: str, knob: Knob) -> str:
    number = shown_number(text, knob.unit)
    return text if number is None else f"{number:g}"
