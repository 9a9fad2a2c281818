"""Quantities as people read them, alike in the terminal, in pictures and on pages."""

from collections.abc import Sequence

_MOST_NAMED = 4


def duration(seconds: float) -> str:
    if seconds >= 100:
        return f"{int(seconds // 60)} min {int(seconds % 60)} s"
    return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.1f} ms"


def sample_count(count: float) -> str:
    return f"{round(count, 2):.10g} sample{'s' * (round(abs(count), 2) != 1)}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def some_of(names: Sequence[str]) -> str:
    """The first few."""
    return ", ".join(names[:_MOST_NAMED]) + ", ..." * (len(names) > _MOST_NAMED)


def hertz(hz: float) -> str:
    return f"{hz / 1000:g} kHz" if hz >= 1000 else f"{hz:g} Hz"


def depth(bits: int | str) -> str:
    return "float" if bits == "float" else f"{bits}-bit"


def signed(value: float, digits: int = 1) -> str:
    return f"{round(value, digits) + 0.0:+.{digits}f}"


def figure(value: float | None, digits: int = 2, *, sign: bool = False) -> str:
    if value is None:
        return "-"
    return signed(value, digits) if sign else f"{round(value, digits) + 0.0:.{digits}f}"


def percent(share: float) -> str:
    """With the digits that tell it from none and from all, up to two."""
    edge = min(share, 1 - share)
    return f"{100 * share:.{0 if edge >= 0.05 or edge < 5e-5 else 1 if edge >= 0.002 else 2}f}%"
