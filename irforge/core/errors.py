"""What irforge raises. A message gives the place, the value and the way out."""

from collections.abc import Iterator
from contextlib import contextmanager


class IrforgeError(Exception):
    """Something went wrong that the message explains."""

    exit_code = 2


class EquipmentError(IrforgeError):
    """A plugin, device or disk failed, through no fault in what the user asked for."""

    exit_code = 1


class IrforgeWarning(UserWarning):
    """The work was done, with a caveat."""


@contextmanager
def blame(place: str) -> Iterator[None]:
    """Put `place` in front of any irforge error raised inside."""
    try:
        yield
    except IrforgeError as error:
        error.args = (f"{place}: {error}",)
        raise
