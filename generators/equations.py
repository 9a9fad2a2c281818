from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from irforge.core import notices
from irforge.core.audio import IR, Samples
from irforge.core.declaration import setting
from irforge.core.fields import ByFrequency, NumberOrTable, read_by_frequency, shown
from irforge.core.names import suggest
from irforge.core.parts import Context

from .expressions import FUNCTIONS, NAME, parse
from .flow import TIME, Flow
from .system import SystemGenerator

_MOST_VARIABLES, _MOST_PARAMETERS = 8, 32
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
    step: float = setting(
        0.02,
        within=(1e-6, 10),
        log=True,
        help="The solver's time step: about a hundredth of a cycle",
    )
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
        return float(np.clip(_PILOT_TIME / self.step, *_PILOT_STEPS)) * self.step

    def initial_state(self, seed: int) -> Samples:
        state = super().initial_state(seed)
        if not self.start:
            state[: len(self.equations)] += np.arange(1, len(self.equations) + 1) / 10
        return state

    def generate(self, context: Context) -> IR:
        for name in self.parameters:
            if name not in self.flow.names_used:
                notices.warn(f"No equation uses the parameter {name}, so it does nothing.")
        if self.variables:
            return super().generate(context)
        return self.model_copy(update={"variables": tuple(self.equations)[:2]}).generate(context)
