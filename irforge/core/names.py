"""Names as people type them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from irforge.core.errors import IrforgeError

_MOST_LISTED = 45  # Enough for every step.


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """One spelling for `True Stereo`, `true-stereo` and `true_stereo`."""
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", name).strip().lower())


def find_name(name: str, choices: Iterable[str]) -> str | None:
    """The choice that `name` spells, whatever its case and separators."""
    return next((choice for choice in choices if fold(choice) == fold(name)), None)


def choose(name: str, choices: Iterable[str], what: str) -> str:
    """The choice that `name` spells, or an error that says there is no such `what`."""
    choices = list(choices)
    found = find_name(name, choices)
    if found is None:
        raise IrforgeError(f'There is no {what} "{name}". {suggest(name, choices)}')
    return found


def nearest(name: str, choices: Iterable[str]) -> str | None:
    """The choice that `name` most looks like, if any does."""
    folded = {fold(choice): choice for choice in choices}
    close = difflib.get_close_matches(fold(name), folded, n=1, cutoff=0.65)
    # A key typed without its unit is too short to count as close.
    close = close or [choice for choice in folded if choice.startswith(fold(name) + "_")]
    return folded[close[0]] if close else None


def suggest(name: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    choices = list(choices)
    if close := nearest(name, choices):
        return f'Did you mean "{close}"?'
    more = ", ..." if len(choices) > _MOST_LISTED else "."
    return f"Choose from: {', '.join(choices[:_MOST_LISTED])}{more}"
