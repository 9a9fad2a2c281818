"""What to say of a plugin's capture, in the names of its own parameters."""

import re
from collections.abc import Mapping
from dataclasses import replace

from irforge.capture.diagnosis.likeness import is_good
from irforge.core import notices
from irforge.core.measurement import Measurement
from irforge.core.options import option, way_out
from irforge.core.quantities import percent

_MUCH_DRY = 0.1
# In order of how sure they are.
_DRY_NAMES = (
    r"dry(?!.*wet)(?<!wet_dry)",
    r"dry_?wet|wet_?dry",
    r"(^|_)(mix|blend)(_?$|_[^_]*$)",
    r"wet",
)
_NOT_DRY = re.compile(r"early|late|er_|mod")
_MODULATION = re.compile(
    r"(^|_)(mod(?!e)|spin|wander|depth|lfo|chorus|wobble|flutter|wow|drift|jitter)"
)
_NOT_AN_AMOUNT = re.compile(r"rate|speed|freq|shape|type|phase|sync")
_STILL = ("0", "0.0", "off", "false")


def add_advice(found: Measurement, parameters: Mapping[str, str]) -> Measurement:
    """With advice for a time-varying effect, and after a warning of dry signal or of MLS."""
    if (found.dry_share or 0) > _MUCH_DRY:
        knob = f", or set {name} for wet only" if (name := dry_parameter(parameters)) else ""
        cure = way_out(f"Add {option('--wet')} to take it out", page=f"Tick {option('--wet')}")
        notices.warn(
            f"{percent(found.dry_share or 0)} of the capture is dry signal, which a convolver's "
            f"own mix will add to. {cure}{knob}."
        )
    if not (found.likeness and found.own_likeness):
        return found
    if found.method == "mls":
        notices.warn(
            "An MLS turns an effect that changes over time into a tail of steady noise. "
            "Capture it by impulse."
        )
    stilling = _stilling(parameters)
    if is_good(found.likeness, found.own_likeness):
        return replace(found, advice=f"It changes over time, so no IR can null. {stilling}")
    return replace(found, advice=f"It changes over time, more than an IR can follow. {stilling}")


def dry_parameter(parameters: Mapping[str, str]) -> str | None:
    names = [name for name in parameters if not _NOT_DRY.match(name)]
    return next((name for each in _DRY_NAMES for name in names if re.search(each, name)), None)


def _stilling(parameters: Mapping[str, str]) -> str:
    amounts = [
        name for name in parameters if _MODULATION.search(name) and not _NOT_AN_AMOUNT.search(name)
    ]
    if moving := [name for name in amounts if parameters[name].lower() not in _STILL]:
        return f"To still it, try {', '.join(moving)} at 0."
    if amounts:
        return f"It does so even with {', '.join(amounts)} at 0, so it cannot be stilled."
    return "It shows no modulation to turn off, so it cannot be stilled."
