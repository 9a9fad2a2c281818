"""The steps of a recipe's chain. A step's `type` is its class's name in snake case."""

import re

from irforge.chain import (
    combining,
    decay,
    dynamics,
    effects,
    filters,
    hosting,
    inline_controls,
    relief,
    space,
    stretching,
    timing,
    tone,
    tuning,
)
from irforge.core.parts import Step

_MODULES = (
    filters,
    dynamics,
    effects,
    stretching,
    hosting,
    timing,
    decay,
    tone,
    relief,
    tuning,
    space,
    combining,
    inline_controls,
)

STEPS: dict[str, type[Step]] = {
    re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower(): step
    for module in _MODULES
    for name, step in vars(module).items()
    if isinstance(step, type)
    and issubclass(step, Step)
    and step.__module__ == module.__name__
    and not name.startswith("_")
}
