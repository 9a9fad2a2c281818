"""The ways to excite something, and which of two results to keep."""

from collections.abc import Iterable

from irforge.capture.measuring.effects import Method
from irforge.core.audio import IR
from irforge.core.names import choose

_METHODS: dict[str, tuple[Method, ...]] = {
    "impulse": ("impulse",),
    "sweep": ("sweep",),
    "mls": ("mls",),
    "both": ("impulse", "sweep"),
}


def methods_of(name: str) -> tuple[Method, ...]:
    return _METHODS[choose(name, _METHODS, "method")]


def best_first(irs: Iterable[IR]) -> list[IR]:
    """By the depth of their nulls, or, where they were not verified, by their noise."""

    def faults(ir: IR) -> tuple[bool, float]:
        found = ir.measurement
        assert found
        db = -(found.peak_to_noise_db or 0) if found.null_db is None else found.null_db
        return found.verdict == "unreliable", db

    return sorted(irs, key=faults)
