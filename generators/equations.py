from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.core.declaration import setting, step_setting
from irforge.core.document import Table
from irforge.core.errors import IrforgeError
from irforge.core.fields import ByFrequency, NumberOrAuto, NumberOrTable, read_by_frequency, shown
from irforge.core.names import nearest, suggest
from irforge.core.parts import Context
from irforge.core.systems import Coordinate

from .expressions import FUNCTIONS, NAME, numbers_in, parse, with_numbers
from .flow import TIME, Flow
from .mapping import coordinate
from .system import SystemGenerator

_MOST_VARIABLES, _MOST_PARAMETERS = 8, 32
_MOST_CHARACTERS = 500
_MOST_RANKED = 16
_PILOT_TIME, _PILOT_STEPS = 5000, (260_000, 4_000_000)


def _as_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float) else value


_Slope = Annotated[str, BeforeValidator(_as_text)]
_Parameter = Annotated[ByFrequency, NumberOrTable(-1e9, 1e9), BeforeValidator(read_by_frequency)]


class Equations(SystemGenerator):
    """Any chaotic system's spectrum, from its equations: Rossler's, Chua's, or your own."""

    chaos_advice = "Check the parameters and start against a published set."

    equations: Annotated[dict[str, _Slope], Field(min_length=1, max_length=_MOST_VARIABLES)] = (
        setting(
            {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - 5.7)"},
            help="Each variable's slope, of names, t, + - * / ^, abs, min, max, sin, cos and tanh",
        )
    )
    parameters: Annotated[dict[str, _Parameter], Field(max_length=_MOST_PARAMETERS)] = setting(
        {}, help="The values of other names, each a number or a table by frequency"
    )
    start: Annotated[tuple[float, ...], Field(max_length=_MOST_VARIABLES)] = setting(
        (), help="Where the variables begin (0.1, 0.2, 0.3...); the seed nudges the first"
    )
    step: NumberOrAuto = step_setting(0.02, (1e-6, 10), "The solver's time step", advanced=False)
    variables: Annotated[tuple[str, ...], Field(max_length=2)] = setting(
        (), help="One or two to read (the first two)", advanced=True
    )

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        names = [*self.equations, *self.parameters]
        for name in names:
            key = "equations" if name in self.equations else "parameters"
            if not NAME.fullmatch(name):
                raise ValueError(
                    f"has {key} with {shown(name)}. A name is letters and digits, as x1."
                )
            if name == TIME or name in FUNCTIONS or names.count(name) > 1 or name.startswith("_"):
                raise ValueError(f'has {key} with the name "{name}", which is taken. Use another.')
        for name, text in self.equations.items():
            try:
                if len(text) > _MOST_CHARACTERS:
                    raise ValueError(
                        f"it has {len(text)} characters, and the limit is {_MOST_CHARACTERS}"
                    )
                parse(text, (*names, TIME))
            except ValueError as error:
                why = str(error) + "." * (not str(error).endswith("?"))
                raise ValueError(f"has equations with {name} = {shown(text)}: {why}") from error
        if self.start and len(self.start) != len(self.equations):
            raise ValueError(
                f"has start with {len(self.start)} numbers, for {len(self.equations)} variables."
            )
        for name in self.variables:
            if name not in self.equations:
                raise ValueError(f'has variables with "{name}". {suggest(name, self.equations)}')
        if self.is_swept and self.part != "complex":
            raise ValueError('has parameters by frequency, which need part = "complex".')
        return self

    @property
    def flow(self) -> Flow:
        return Flow.of(self.equations, self.parameters, TIME)

    @property
    def values(self) -> list[ByFrequency]:
        return list(self.parameters.values())

    @property
    def pilot_time(self) -> float:
        return float(np.clip(_PILOT_TIME / self.exact_step, *_PILOT_STEPS)) * self.exact_step

    def initial_state(self, seed: int) -> Samples:
        state = super().initial_state(seed)
        if not self.start:
            state[: len(self.equations)] += _usual_start(len(self.equations))
        return state

    def generate(self, context: Context) -> IR:
        for name in self.parameters:
            if name not in self.flow.names_used:
                close = nearest(name, self.flow.names_used & self.parameters.keys())
                hint = f' Did you mean "{close}"?' if close else ""
                notices.warn(f"No equation uses the parameter {name}, so it does nothing.{hint}")
        return super().generate(context)

    @classmethod
    def with_item(cls, table: Table, name: str, key: str, value: Any) -> Any:
        """`equations.z.2` is the second number in the equation of z."""
        variable, _, place = key.partition(".")
        if name != "equations" or not place.isdecimal():
            return super().with_item(table, name, key, value)
        equations = cls._equations_in(table)
        text = str(equations.get(variable, ""))
        if not 1 <= int(place) <= len(numbers_in(text)):
            raise IrforgeError(f"There is no number {place} in an equation of {variable}.")
        if isinstance(value, bool) or not isinstance(value, int | float) or value < 0:
            raise IrforgeError(
                f"A number in the equation of {variable} cannot be {shown(value)}. For a table or "
                "a change of sign, give it a name, and that a value in parameters."
            )
        return equations | {variable: with_numbers(text, {int(place): repr(value)})}

    @classmethod
    def _equations_in(cls, table: Table) -> Table:
        written = table.get("equations")
        return written if isinstance(written, dict) else dict(cls.settings()["equations"].default)

    @classmethod
    def _unwritten_start(cls, table: Table) -> list[float]:
        return _usual_start(len(cls._equations_in(table)))

    def _own_coordinates(self) -> list[Coordinate]:
        return self._named + self._unnamed

    @property
    def _named(self) -> list[Coordinate]:
        return [
            replace(coordinate(f"generator.parameters.{name}", name, value), by_frequency=True)
            for name, value in self.parameters.items()
            if name in self.flow.names_used
        ]

    @property
    def _unnamed(self) -> list[Coordinate]:
        """The numbers that are written in the equations."""
        found = []
        for name, text in self.equations.items():
            for place, number in enumerate(numbers_in(text), 1):
                key, label = f"generator.equations.{name}.{place}", f"{number[0]} in d{name}/dt"
                own = coordinate(key, label, float(number[0]))
                span = max(own.span[0], 0), own.span[1]
                found.append(replace(own, span=span, bounds=(0, own.bounds[1])))
        return found

    @property
    def _open_flow(self) -> tuple[Flow, list[str]]:
        names = {each.key: each.label for each in self._named}
        equations = {}
        for variable, text in self.equations.items():
            own = {n: f"_{len(names) + n}" for n in range(1, len(numbers_in(text)) + 1)}
            names |= {f"generator.equations.{variable}.{n}": name for n, name in own.items()}
            equations[variable] = with_numbers(text, own)
        return Flow.of(equations, names.values(), TIME), list(names)

    def usual_axes(self) -> list[str]:
        """Parameters come before unnamed numbers. Where there is a choice, each is tried."""
        groups, keys = (self._named, self._unnamed), list[str]()
        for group in groups:
            has_choice = len(keys) < 2 < len(keys) + len(group)
            keys += [
                each.key
                for each in (self._by_variety(group[:_MOST_RANKED]) if has_choice else group)
            ]
        return list(dict.fromkeys([*keys, *super().usual_axes()]))


def _usual_start(count: int) -> list[float]:
    return [number / 10 for number in range(1, count + 1)]
