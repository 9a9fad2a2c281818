"""The controls as a step."""

from irforge.chain import controls
from irforge.core.parts import Step


class Controls(controls.Controls, Step):
    """The same as [controls], but here in the chain, so that other steps can follow them."""
