"""The steps of a recipe's chain. A step's `type` is its class's name in snake case."""

import re

from irforge.chain import colour, combining, dynamics, effects, filters, hosting, stretching, timing
from irforge.core.parts import Step

STEPS: dict[str, type[Step]] = {
    re.sub(r"(?<!^)(?=[A-Z])", "_", name).lower(): step
    for module in (filters, dynamics, effects, stretching, hosting, timing, colour, combining)
    for name, step in vars(module).items()
    if isinstance(step, type) and step.__module__ == module.__name__ and not name.startswith("_")
}
