"""The ways to excite something, and which of two results to keep."""

from collections.abc import Iterable

from irforge.capture.diagnosis.likeness import unlikeness
from irforge.capture.effects import Method
from irforge.core.audio import IR
from irforge.core.names import choose

_NEAR_TIE = 0.5
_METHODS: dict[str, tuple[Method, ...]] = {
    "impulse": ("impulse",),
    "sweep": ("sweep",),
    "mls": ("mls",),
    "both": ("impulse", "sweep"),
}


def methods_of(name: str) -> tuple[Method, ...]:
    return _METHODS[choose(name, _METHODS, "method")]


def best_first(irs: Iterable[IR]) -> list[IR]:
    """By likeness where they cannot null, else by their nulls, or else by their noise."""

    def faults(ir: IR) -> tuple[bool, float]:
        found = ir.measurement
        assert found
        if found.likeness:  # An impulse is one whole moment of the effect, so it wins a near tie.
            size = unlikeness(found.likeness) - _NEAR_TIE * (found.method == "impulse")
        else:
            size = -(found.peak_to_noise_db or 0) if found.null_db is None else found.null_db
        return found.verdict == "unreliable", size

    return sorted(irs, key=faults)
