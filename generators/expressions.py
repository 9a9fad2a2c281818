"""Parsing the right-hand side of an equation into a tree. It is data, and is never run as Python.

A tree is a number, a name, or an operation with its operands, as in `("*", "x", 2.0)`.
"""

import math
import re
from collections.abc import Collection, Mapping

from irforge.core.names import nearest

Tree = float | str | tuple["Tree", ...]

FUNCTIONS = {"abs": 1, "min": 2, "max": 2, "sin": 1, "cos": 1, "tanh": 1}
MOST_DEPTH = 32
_HIGHEST_POWER = 16

NAME = re.compile(r"[^\W\d\u00b2\u00b3][^\W\u00b2\u00b3]*")
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_BEFORE_A_POWER = re.compile(r"(\^|\*\*)[-+\u2212\u2013\s]*$")
# As they come when pasted from a paper.
_SIGNS = {"\u2212": "-", "\u2013": "-", "\u00d7": "*", "\u00b7": "*", "\u22c5": "*", "**": "^"}
_RAISED = {"\u00b2": 2, "\u00b3": 3}


def parse(text: str, names: Collection[str]) -> Tree:
    """A ValueError says what is wrong, and where."""
    return _Parser(text, names).whole()


def numbers_in(text: str) -> list[re.Match[str]]:
    """Those that could have any value, which a power could not."""
    return [
        token
        for token in _TOKEN.finditer(text)
        if _NUMBER.fullmatch(token[0]) and not _BEFORE_A_POWER.search(text, 0, token.start())
    ]


def with_numbers(text: str, replacements: Mapping[int, str]) -> str:
    """Each in place of that one of `numbers_in`, from 1."""
    for place, number in reversed(list(enumerate(numbers_in(text), 1))):
        text = text[: number.start()] + replacements.get(place, number[0]) + text[number.end() :]
    return text


def names_in(tree: Tree) -> set[str]:
    if isinstance(tree, tuple):
        return {name for operand in tree[1:] for name in names_in(operand)}
    return {tree} if isinstance(tree, str) else set()


class _Parser:
    """By recursive descent: a sum of products of signed powers."""

    def __init__(self, text: str, names: Collection[str]) -> None:
        self._text, self._names, self._depth = text, names, 0
        found = [(_SIGNS.get(each[0], each[0]), each.start()) for each in _TOKEN.finditer(text)]
        self._ahead = [("", len(text)), *reversed(found)]

    def whole(self) -> Tree:
        tree = self._sum()
        self._expect("")
        return tree

    @property
    def _next(self) -> str:
        return self._ahead[-1][0]

    def _take(self) -> str:
        return self._ahead.pop()[0]

    def _sum(self) -> Tree:
        tree = self._product()
        while self._next in ("+", "-"):
            tree = (self._take(), tree, self._product())
        return tree

    def _product(self) -> Tree:
        tree = self._signed()
        while self._next in ("*", "/"):
            tree = (self._take(), tree, self._signed())
        return tree

    def _signed(self) -> Tree:
        negative = self._signs()
        tree = self._power()
        return ("negative", tree) if negative else tree

    def _signs(self) -> bool:
        negative = False
        while self._next in ("+", "-"):
            negative ^= self._take() == "-"
        return negative

    def _power(self) -> Tree:
        base = self._operand()
        if self._next in _RAISED:
            return ("^", base, float(_RAISED[self._take()]))
        if self._next != "^":
            return base
        self._take()
        negative = self._signs()
        power = float(self._next) if _NUMBER.fullmatch(self._next) else math.nan
        if not (power.is_integer() and power <= _HIGHEST_POWER):
            raise self._error(f"a power must be a whole number up to {_HIGHEST_POWER}")
        self._take()
        return ("/", 1.0, ("^", base, power)) if negative else ("^", base, power)

    def _operand(self) -> Tree:
        token = self._next
        if _NUMBER.fullmatch(token):
            if math.isinf(float(token)):
                raise self._error("that number is too large")
            return float(self._take())
        if token == "(":
            return self._bracketed(1)[0]
        if token in FUNCTIONS:
            return (self._take(), *self._bracketed(FUNCTIONS[token]))
        if token in self._names:
            return self._take()
        if token == "pi":
            self._take()
            return math.pi
        raise self._error(self._why_unknown(token))

    def _why_unknown(self, token: str) -> str:
        if not NAME.fullmatch(token):
            return "a number, a name or a bracket is missing"
        if self._ahead[-2][0] == "(":
            return f'there is no function "{token}", only {", ".join(FUNCTIONS)}'
        if len(token) > 1 and set(token) <= set(self._names):
            return f'there is no "{token}"; for a product, write {"*".join(token)}'
        close = nearest(token, self._names)
        hint = f'did you mean "{close}"?' if close else "give it a value in parameters"
        return f'there is no "{token}"; {hint}'

    def _bracketed(self, count: int) -> list[Tree]:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise self._error(f"brackets may be only {MOST_DEPTH} deep")
        trees = []
        for opening in "(" + "," * (count - 1):
            self._expect(opening)
            trees.append(self._sum())
        self._expect(")")
        self._depth -= 1
        return trees

    def _expect(self, wanted: str) -> None:
        token = self._next
        if token == wanted:
            self._take()
        elif wanted != "(" and (token == "(" or _NUMBER.match(token) or NAME.match(token)):
            raise self._error("a sign is missing; for a product, write *")
        elif token == "," and not wanted:
            raise self._error("a decimal needs a point, not a comma")
        else:
            raise self._error(f'"{wanted}" is missing' if wanted else f'"{token}" does not belong')

    def _error(self, why: str) -> ValueError:
        at = self._ahead[-1][1]
        rest = " ".join(self._text[at : at + 12].split())
        return ValueError(
            f'at character {at + 1} ("{rest}"), {why}' if rest else f"at its end, {why}"
        )
