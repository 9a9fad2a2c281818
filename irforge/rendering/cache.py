"""Rendered stages, kept by their hash so that a change runs only what comes after it."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, replace

from irforge.core.audio import IR
from irforge.core.document import Table

_MOST_BYTES = 256 << 20
_MOST_STAGES = 256


@dataclass(frozen=True)
class Cut:
    """The step that has cut the tail, how long after the onset, and whether that was undone."""

    place: str
    seconds: float
    is_undone: bool = False


@dataclass(frozen=True)
class Rendered:
    """An IR after some stages, with what each of those settled on, and all that they warned of."""

    ir: IR
    settled: tuple[Table, ...] = ()
    warnings: tuple[str, ...] = ()
    cut: Cut | None = None
    is_rough: bool = False  # Whether any of them was sketched.


class StageCache:
    """Drops what was used longest ago, once it holds more than `most_bytes` of samples."""

    def __init__(self, most_bytes: int = _MOST_BYTES) -> None:
        self._most_bytes = most_bytes
        self._stages: OrderedDict[Hashable, Rendered] = OrderedDict()
        self._lock = threading.Lock()

    @property
    def bytes(self) -> int:
        return sum(stage.ir.samples.nbytes for stage in self._stages.values())

    def get(self, key: Hashable) -> Rendered | None:
        with self._lock:
            if key in self._stages:
                self._stages.move_to_end(key)
            return self._stages.get(key)

    def put(self, key: Hashable, stage: Rendered) -> Rendered:
        """Returns it as `get` will. Sums over another layout in memory would round differently."""
        if stage.ir.samples.nbytes > self._most_bytes:
            return stage
        # A copy, since a view would keep alive, and uncounted, the larger array that it is of.
        samples = stage.ir.samples.copy()
        samples.flags.writeable = False
        stage = replace(stage, ir=replace(stage.ir, samples=samples))
        with self._lock:
            self._stages[key] = stage
            while self.bytes > self._most_bytes or len(self._stages) > _MOST_STAGES:
                self._stages.popitem(last=False)
        return stage

    def clear(self) -> None:
        with self._lock:
            self._stages.clear()


STAGES = StageCache()
