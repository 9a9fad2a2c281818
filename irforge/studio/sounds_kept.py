"""The latest IRs that a tab may ask to hear or to see, each under a name of its own."""

import os
import threading
from typing import Literal

from irforge.audition.cues import Sounding
from irforge.core.audio import IR
from irforge.core.errors import IrforgeError

Shelf = Literal["render", "preview", "reference"]

# Apart, so that a drag pushes out neither the reference nor the variations on offer.
_KEPT: dict[Shelf, int] = {"render": 8, "preview": 12, "reference": 4}


class SoundsKept:
    def __init__(self) -> None:
        self._shelves: dict[Shelf, dict[str, Sounding]] = {shelf: {} for shelf in _KEPT}
        self._lock = threading.Lock()

    def put(self, shelf: Shelf, ir: IR) -> str:
        name = os.urandom(8).hex()
        with self._lock:
            sounds = [*self._shelves[shelf].items(), (name, Sounding(ir))]
            self._shelves[shelf] = dict(sounds[-_KEPT[shelf] :])
        return name

    def get(self, name: str) -> Sounding | None:
        return next((each[name] for each in self._shelves.values() if name in each), None)

    def need(self, name: str) -> Sounding:
        if (sounding := self.get(name)) is None:
            raise IrforgeError("That sound is no longer ready to play. Reload the page.")
        return sounding
