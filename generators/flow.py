"""A system of ordinary differential equations, as the solver takes it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from .expressions import Tree, names_in, parse

TIME = "t"
FORCING = "_forcing"  # A periodic input, read from a table.


@dataclass(frozen=True)
class Flow:
    """It holds no parameter's value, so one compiled solver serves them all."""

    variables: tuple[str, ...]
    slopes: tuple[Tree, ...]
    parameters: tuple[str, ...]

    @staticmethod
    def of(equations: Mapping[str, str], parameters: Collection[str], *inputs: str) -> "Flow":
        return _parsed(tuple(equations.items()), tuple(parameters), inputs)

    @cached_property
    def names_used(self) -> set[str]:
        return {name for slope in self.slopes for name in names_in(slope)}

    @property
    def is_driven(self) -> bool:
        """If so, its state ends with a count of steps: in all, or into the forcing's cycle."""
        return bool(self.names_used & {TIME, FORCING})

    @property
    def state_size(self) -> int:
        return len(self.variables) + self.is_driven


@lru_cache(maxsize=64)
def _parsed(
    equations: tuple[tuple[str, str], ...], parameters: tuple[str, ...], inputs: tuple[str, ...]
) -> Flow:
    variables = tuple(name for name, _ in equations)
    names = (*variables, *parameters, *inputs)
    return Flow(variables, tuple(parse(text, names) for _, text in equations), parameters)
