"""Playing a stream of blocks. It is fed by callback, since WDM-KS refuses blocking writes."""

import queue
import time
from collections.abc import Iterable
from typing import Any

import numpy as np

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import EquipmentError
from irforge.devices.device import Device
from irforge.devices.duplex import STALL_SECONDS, close_stream
from irforge.devices.portaudio import device_faults, sounddevice

_POLL_SECONDS = 0.03


def play_blocks(
    device: Device,
    rate: int,
    channels: int,
    blocks: Iterable[Samples],
    advance: notices.Advance,
    ahead_seconds: float = 1.0,
) -> None:
    """`blocks` are `(frames, channels)`. An interruption stops the sound at once.

    They are asked for `ahead_seconds` before they are heard.
    """
    feed = _Feed(channels)
    with device_faults(rate, device):
        stream = sounddevice().OutputStream(
            rate,
            device=device.number,
            channels=channels,
            dtype="float32",
            latency="high",
            callback=feed.fill,
        )
        shown = queued = 0

        def wait_until(played: float) -> None:
            nonlocal shown
            moved = time.monotonic()
            while shown < played:
                if stream.stopped:
                    stream.start()
                time.sleep(_POLL_SECONDS)
                if (position := feed.played) > shown:
                    advance(position - shown)
                    shown, moved = position, time.monotonic()
                elif time.monotonic() - moved > STALL_SECONDS:
                    raise EquipmentError(f'"{device.name}" stopped. Check its cable and power.')

        try:
            for block in blocks:
                feed.blocks.put(block)
                queued += len(block)
                wait_until(queued - ahead_seconds * rate)
            wait_until(queued)
            stream.stop()
        finally:
            close_stream(stream)  # Unlike stop, this discards what is still queued.


class _Feed:
    def __init__(self, channels: int) -> None:
        self.blocks: queue.SimpleQueue[Samples] = queue.SimpleQueue()
        self.played = 0
        self._rest: Samples = np.zeros((0, channels))

    def fill(self, outgoing: Samples, frames: int, *_: Any) -> None:
        done = 0
        while done < frames and (len(self._rest) or not self.blocks.empty()):
            rest = self._rest if len(self._rest) else self.blocks.get()
            count = min(frames - done, len(rest))
            outgoing[done : done + count], self._rest = rest[:count], rest[count:]
            done += count
        outgoing[done:] = 0
        self.played += done
