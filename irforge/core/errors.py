"""What irforge raises. A message gives the place, the value and the way out."""

from collections.abc import Iterator
from contextlib import contextmanager


class IrforgeError(Exception):
    """The one error that irforge raises. Its message gives the place, the value and the way out.

    Args:
        message: What a command would print.
        key: For a fault in a recipe, its dotted key, as far as that is known.

    >>> try:
    ...     render("lorenz", overrides={"generator.rho": -1})
    ... except IrforgeError as error:
    ...     print(error.key)
    generator.rho
    """

    exit_code = 2

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class EquipmentError(IrforgeError):
    """A plugin, device or disk failed, through no fault in what the user asked for."""

    exit_code = 1


class IrforgeWarning(UserWarning):
    """The category of every warning: the work was done, with a caveat.

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=IrforgeWarning):
    ...     hall = render("liquid-hall")
    """


@contextmanager
def blame(place: str, *, key: str = "") -> Iterator[None]:
    """Put `place` in front of any irforge error raised inside."""
    try:
        yield
    except IrforgeError as error:
        error.args = (f"{place}: {error}",)
        error.key = key or error.key
        raise
