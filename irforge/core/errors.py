"""What irforge raises. A message gives the place, the value and the way out."""

from collections.abc import Iterator
from contextlib import contextmanager


class IrforgeError(Exception):
    """Something went wrong that the message explains.

    For a fault in a recipe, `key` is its dotted key, as far as that is known.
    """

    exit_code = 2

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class EquipmentError(IrforgeError):
    """A plugin, device or disk failed, through no fault in what the user asked for."""

    exit_code = 1


class IrforgeWarning(UserWarning):
    """The work was done, with a caveat."""


@contextmanager
def blame(place: str, *, key: str = "") -> Iterator[None]:
    """Put `place` in front of any irforge error raised inside."""
    try:
        yield
    except IrforgeError as error:
        error.args = (f"{place}: {error}",)
        error.key = key or error.key
        raise
