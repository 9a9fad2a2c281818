"""What the requests and the answers of several actions share."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from irforge.core.document import Table

Name = Annotated[str, Field(pattern=r"^[^\x00]*$")]  # No system takes a zero byte in a path.


class Request(BaseModel):
    """An action's request adds its own fields, and takes no others."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class ToDocument(Request):
    """A change to one sound. If another tab has put something else in its slot, it is refused."""

    document: str


class Sound(Request):
    """Any recipe, and where its paths start from: by default, the working folder."""

    text: str
    folder: Name = ""


@dataclass(frozen=True)
class Binary:
    facts: Table
    data: bytes
