"""What a tab sends on its socket."""

from typing import Annotated, Any

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from irforge.audition.live import RATE
from irforge.audition.reshaping import Hand, Shape
from irforge.playback.settings import PlaybackSettings
from irforge.studio.messages import Name, Request


def _or_nothing(value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
    """A hand can ask for what no recipe may hold. The edit is then refused, with the reason."""
    try:
        return validate(value)
    except ValidationError:
        return None


MaybeHand = Annotated[Hand | None, WrapValidator(_or_nothing)]
MaybeShape = Annotated[Shape | None, WrapValidator(_or_nothing)]


class Wish(Request):
    """All that the tab wants to hear. Only the newest counts."""

    serial: int = Field(default=0, ge=0, lt=2**32)  # Each block says which wish it grants.
    sound: str | None = None  # By the name that the server gave it.
    rendered: MaybeShape = None  # That sound's.
    is_passing: bool = False  # Whether another sound is about to take its place.
    hand: MaybeHand = None
    # Those that are given take the place of the sound's own.
    playback: Annotated[PlaybackSettings | None, WrapValidator(_or_nothing)] = None
    headphones: bool = False
    loop: Name = ""
    take: int = 0  # It grows at each Play. 0 is Stop.


class Progress(Request):
    """How far the tab's player is. Nothing is sent beyond its reserve, so no backlog can build."""

    played: int = Field(ge=0)
    reserve: int = Field(ge=1, le=RATE)
