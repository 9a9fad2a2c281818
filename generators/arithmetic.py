"""An expression's tree as machine instructions.

Chaos turns one differing bit into another IR. So even sines are made of + - * / in a fixed order,
which IEEE 754 makes the same on every machine, and no maths library is called.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .expressions import Tree

_ROUNDER = 1.5 * 2.0**52  # Adding this leaves no bits for a fraction.
_SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in range(10)]
_EXPM1 = [1 / math.factorial(n + 1) for n in range(14)]
_DOUBLINGS = 6


@dataclass(frozen=True)
class Value:
    """A vector in the program that is being built. Arithmetic on it adds an instruction."""

    builder: Any
    raw: Any

    def lifted(self, other: "Value | float") -> "Value":
        if isinstance(other, Value):
            return other
        return Value(self.builder, self.raw.type([float(other)] * self.raw.type.count))

    def _with(self, instruction: Callable[[Any, Any], Any], other: "Value | float") -> "Value":
        return Value(self.builder, instruction(self.raw, self.lifted(other).raw))

    def __add__(self, other: "Value | float") -> "Value":
        return self._with(self.builder.fadd, other)

    def __sub__(self, other: "Value | float") -> "Value":
        return self._with(self.builder.fsub, other)

    def __mul__(self, other: "Value | float") -> "Value":
        return self._with(self.builder.fmul, other)

    def __truediv__(self, other: "Value | float") -> "Value":
        return self._with(self.builder.fdiv, other)

    def __neg__(self) -> "Value":
        return self * -1

    def chosen(self, comparison: str, other: "Value | float") -> "Value":
        """This where the comparison holds, and otherwise the other."""
        raw = self.lifted(other).raw
        holds = self.builder.fcmp_unordered(comparison, self.raw, raw)
        return Value(self.builder, self.builder.select(holds, self.raw, raw))


def evaluated(tree: Tree, names: Mapping[str, Value]) -> Value:
    if isinstance(tree, str):
        return names[tree]
    if not isinstance(tree, tuple):
        return next(iter(names.values())).lifted(tree)
    operation, *operands = tree
    if operation == "^":
        assert isinstance(operands[1], float)
        return _power(evaluated(operands[0], names), int(operands[1]))
    return _OPERATIONS[str(operation)](*[evaluated(each, names) for each in operands])


def _power(base: Value, power: int) -> Value:
    result = base.lifted(1)
    for _ in range(power):
        result = result * base
    return result


def _polynomial(x: Value, coefficients: Sequence[float]) -> Value:
    result = x.lifted(coefficients[-1])
    for coefficient in reversed(coefficients[:-1]):
        result = result * x + coefficient
    return result


def _sine_of_turns(turns: Value) -> Value:
    turns = turns - (turns + _ROUNDER - _ROUNDER)
    quarter = turns.chosen("<", -turns + 0.5).chosen(">", -turns - 0.5)
    angle = quarter * math.tau
    return _polynomial(angle * angle, _SINE) * angle


def _tanh(x: Value) -> Value:
    small = x.chosen("<", 20).chosen(">", -20) * (2 / 2**_DOUBLINGS)
    expm1 = _polynomial(small, _EXPM1) * small
    for _ in range(_DOUBLINGS):
        expm1 = expm1 * (expm1 + 2)
    result: Value = expm1 / (expm1 + 2)
    return result


_OPERATIONS: dict[str, Callable[..., Value]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negative": operator.neg,
    "abs": lambda x: x.chosen(">", -x),
    "min": lambda x, y: x.chosen("<", y),
    "max": lambda x, y: x.chosen(">", y),
    "sin": lambda x: _sine_of_turns(x * (1 / math.tau)),
    "cos": lambda x: _sine_of_turns(x * (1 / math.tau) + 0.25),
    "tanh": _tanh,
}
