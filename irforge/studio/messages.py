"""What passes between the page and an action."""

from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field

from irforge.core.audio import Bits
from irforge.core.document import Table

MOST_PACK_IRS = 64


class Sound(BaseModel):
    """A recipe as the page holds it. A `bound` one is the file that the studio was opened on."""

    text: str = ""
    bound: bool = False
    name: str = ""


class Request(Sound):
    """Every action takes one, and reads the fields that concern it."""

    # Editing.
    values: dict[str, Any] = {}
    typed: dict[str, str] = {}  # Values as they were typed, to be read as `--set` reads them.
    order: list[int | str] | None = None
    add: str = ""  # The type of a new step.
    drawn: dict[str, Table] = {}  # The settings of a step that is drawn on a picture, by its type.
    other: Sound | None = None  # To morph to.
    amount: float = 0.0
    saved: str | None = None  # The text that its file had when it was last opened or saved.
    touched: list[str] = []  # The keys of the last change, to be told if they do nothing.
    upload: str = ""
    generator: str = ""

    # Files to take away.
    target: str = ""
    sample_rate: int | None = None
    bits: Bits | None = None
    layout: str = ""
    uploads: list[str] = []
    mix: float | None = None
    count: int = Field(16, ge=1, le=MOST_PACK_IRS)

    # Plugins.
    wet: bool = False
    editor: bool = False
    preset: bool = False  # Whether to start from how its window was left.

    sketch: bool = False  # Whether a rough sound or picture will do, since another is coming.
    portrait: bool = True  # It is large, and changes only with the generator.
    work: Table | None = None


@dataclass(frozen=True)
class Binary:
    facts: Table
    data: bytes
