"""An input's level while a test sound plays, and what to do about it."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from irforge.core.audio import Samples
from irforge.core.options import option
from irforge.dsp.levels import db_to_gain, gain_to_db

Zone = Literal["silent", "low", "good", "hot", "clipping"]

SILENT_DB = -110.0  # No converter is this quiet, so nothing is being recorded.

# Each zone's top. A long sweep builds a resonance up further than a short one, so 6 dB are spare.
_TOPS_DB: dict[Zone, float] = {"silent": SILENT_DB, "low": -30, "good": -6, "hot": -0.1}
_FLOOR_DB = -120.0


@dataclass(frozen=True)
class InputLevel:
    """`held_db` is the highest peak of the last whole test sound, once there has been one."""

    channel: int
    peak_db: float
    held_db: float
    zone: Zone | None

    @property
    def advice(self) -> str:
        name, level = f"Input {self.channel}", option("--level")
        return {
            None: "",
            "silent": f"{name} is silent. Check its cable, and that irforge may use a microphone.",
            "low": f"{name} is low. Turn its gain up, or raise {level}. A mic may need its 48 V.",
            "good": f"{name} is good.",
            "hot": f"{name} is close to clipping. Turn its gain down a little.",
            "clipping": f"{name} is clipping. Turn its gain down, or lower {level}.",
        }[self.zone]


class Meter:
    """With no `hold_frames` it holds the highest peak of all."""

    def __init__(self, channels: Sequence[int], hold_frames: float = math.inf) -> None:
        self._channels, self._hold_frames = channels, hold_frames
        self._recent: deque[tuple[int, Samples]] = deque()
        self._frames = 0

    def read(self, block: Samples) -> list[InputLevel]:
        """`block` is what has come in since the last reading."""
        self._frames += block.shape[1]
        # An offset is no sound, but it does count towards clipping.
        peaks = np.abs(block).max(axis=1) * (np.ptp(block, axis=1) > db_to_gain(SILENT_DB))
        self._recent.append((self._frames, peaks))
        while self._recent[0][0] < self._frames - self._hold_frames:
            self._recent.popleft()
        held = np.max([each for _, each in self._recent], axis=0)
        if self._hold_frames == math.inf:  # A take may last minutes, and must not be held up.
            self._recent = deque([(self._frames, held)])
        return [
            InputLevel(channel, _db(now), _db(top), self._zone(_db(top)))
            for channel, now, top in zip(self._channels, peaks, held, strict=True)
        ]

    def _zone(self, held_db: float) -> Zone | None:
        zone = next((name for name, top in _TOPS_DB.items() if held_db < top), None) or "clipping"
        is_known = self._frames >= self._hold_frames or zone == "clipping"
        return zone if is_known else None


def _db(gain: float) -> float:
    return max(_FLOOR_DB, gain_to_db(float(gain)))
