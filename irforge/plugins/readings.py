"""Numbers as plugins show them: "50 ms", "10.00 sec", "70% (-9.3 dB)" or "4.00 : 1"."""

import re
from dataclasses import dataclass

_READING = re.compile(
    r"[^\w.+-]*([-+]?(?:\d+\.?\d*(?:e[-+]?\d+)?|\.\d+|inf|oo|∞))\s*([^\s(\[:]*)\s*(:\s*1|[(\[].*)?\s*",
    re.IGNORECASE,
)
# Each unit's quantity, and its size.
_UNITS = {
    **dict.fromkeys(("us", "µs", "μs"), ("time", 1e-6)),
    **dict.fromkeys(("ms", "msec", "millisec", "milliseconds"), ("time", 1e-3)),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), ("time", 1.0)),
    "hz": ("frequency", 1.0),
    "khz": ("frequency", 1e3),
    "cm": ("length", 0.01),
    "m": ("length", 1.0),
    "%": ("share", 1.0),
    **dict.fromkeys(("db", "dbfs"), ("level", 1.0)),
}


@dataclass(frozen=True)
class Reading:
    number: float
    unit: str

    def in_unit(self, unit: str) -> float | None:
        """None if that is a unit of something else. A bare number is taken to be in it."""
        own, other = self.unit.lower(), unit.lower()
        if own == "k":
            return self.number * (1 if other in ("k", "khz") else 1000)
        if own not in _UNITS or other not in _UNITS:
            return self.number
        (quantity, size), (wanted, scale) = _UNITS[own], _UNITS[other]
        return self.number * (size / scale) if quantity == wanted else None


def reading_of(text: str) -> Reading | None:
    found = _READING.fullmatch(text.replace("\u2212", "-"))
    if not found or re.match(r"[,/.\d]", found[2]):
        return None
    return Reading(float(re.sub("oo|∞", "inf", found[1].lower())), found[2])


def shown_number(text: str, unit: str) -> float | None:
    """In one unit throughout, although a plugin may show 900 ms and then 1,1 s."""
    reading = reading_of(re.sub(r"(?<=\d),(?=\d\d?(\D|$))", ".", text))
    return reading.in_unit(unit) if reading else None
