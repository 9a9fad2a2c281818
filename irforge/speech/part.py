"""What the user has chosen of a take."""

import math
from dataclasses import astuple, dataclass
from numbers import Integral, Real

from irforge.core.errors import IrforgeError
from irforge.core.options import option
from irforge.core.quantities import duration


@dataclass(frozen=True)
class Part:
    """With nothing chosen, it is all of the take."""

    channel: int | None = None  # From 1.
    start_seconds: float | None = None
    duration_seconds: float | None = None

    @property
    def is_chosen(self) -> bool:
        return self != Part()

    @property
    def words(self) -> list[str]:
        forms = "channel {}", "from {:g} s", "for {:g} s"
        chosen = zip(forms, astuple(self), strict=True)
        return [form.format(value) for form, value in chosen if value is not None]

    def channels_among(self, count: int) -> list[int]:
        """Those that may be used, from 0."""
        if self.channel is None:
            return list(range(count))
        if not (isinstance(self.channel, Integral) and 1 <= self.channel <= count):
            raise IrforgeError(
                f"There is no channel {self.channel!r}: it has {count}, counted from 1."
            )
        return [self.channel - 1]

    def span_in(self, frames: int, rate: int) -> tuple[int, int]:
        """Its first frame, and the one after its last."""
        given = {"--start": self.start_seconds, "--duration": self.duration_seconds}
        for flag, seconds in given.items():
            if seconds is not None and not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
                raise IrforgeError(f"{option(flag)} is in seconds, from 0, and not {seconds!r}.")
        start, whole = self.start_seconds or 0, frames / rate
        if start >= whole:
            raise IrforgeError(
                f"It ends at {duration(whole)}, and {option('--start')} is {start:g} s. "
                "Start earlier."
            )
        length = whole if self.duration_seconds is None else self.duration_seconds
        return round(start * rate), round(min(start + length, whole) * rate)
