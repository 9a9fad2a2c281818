"""Playing and recording at once."""

import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from irforge.core import notices
from irforge.core.audio import Samples
from irforge.core.errors import EquipmentError, IrforgeError
from irforge.devices.device import Device, Direction
from irforge.devices.portaudio import abandon, check_settings, device_faults, sounddevice

Watcher = Callable[[Samples], None]  # It is given each stretch as it is recorded.

_POLL_SECONDS = 0.03
STALL_SECONDS = 5.0


@dataclass(frozen=True)
class Wiring:
    """The devices, and their channels counted from 1."""

    output: Device
    input: Device
    outputs: Sequence[int]
    inputs: Sequence[int]
    sample_rate: int

    def __post_init__(self) -> None:
        if self.output.host_api != self.input.host_api:
            raise IrforgeError(
                f"The output is on {self.output.host_api} and the input on {self.input.host_api}. "
                "Choose two devices on one host API."
            )
        self._check(self.output, "output", self.outputs)
        self._check(self.input, "input", self.inputs)

    def _check(self, device: Device, direction: Direction, channels: Sequence[int]) -> None:
        count = device.channels(direction)
        if not channels or len(set(channels)) < len(channels):
            raise IrforgeError(f"List each {direction} channel once, as in 1,2.")
        for channel in channels:
            if not 1 <= channel <= count:
                raise IrforgeError(
                    f'"{device.name}" has no {direction} {channel}: it has {count}, counted from 1.'
                )
        check_settings(device, direction, self.sample_rate, max(channels))
        if device.is_reclocked(self.sample_rate):
            notices.warn(
                f'"{device.name}" is switched from {device.sample_rate} to {self.sample_rate} Hz, '
                "for other programs too."
            )
        if device.converts(self.sample_rate):
            notices.warn(
                f'"{device.name}" is set to {device.sample_rate} Hz, so the system may convert the '
                f"take, which limits its top end. Set the device itself to {self.sample_rate} Hz."
            )


class Duplex:
    """One take. If it is cut short, `recorded` still holds what came before.

    `gain` is applied to what is played, and may be changed while it plays.
    """

    def __init__(self, wiring: Wiring, played: Samples) -> None:
        """`played` has a row for each of the wiring's outputs."""
        self._wiring = wiring
        self._opened = (
            wiring.input.channels_to_open("input", max(wiring.inputs)),
            wiring.output.channels_to_open("output", max(wiring.outputs)),
        )
        self._outgoing = np.zeros((played.shape[1], self._opened[1]), np.float32)
        self._outgoing[:, np.subtract(wiring.outputs, 1)] = played.T
        self._incoming = np.zeros((played.shape[1], len(wiring.inputs)), np.float32)
        self._columns = np.subtract(wiring.inputs, 1)
        self._position = 0
        self._glitches: list[int] = []
        self._muted = False
        self.gain = 1.0

    @property
    def recorded(self) -> Samples:
        return self._incoming[: self._position].T.astype(float)

    def run(self, label: str, watch: Watcher = lambda _: None) -> Samples:
        wiring = self._wiring
        with (
            device_faults(wiring.sample_rate, wiring.output, wiring.input),
            notices.progress(label, len(self._outgoing)) as advance,
        ):
            stream = sounddevice().Stream(
                wiring.sample_rate,
                device=(wiring.input.number, wiring.output.number),
                channels=self._opened,
                dtype="float32",
                latency="high",
                dither_off=True,
                callback=self._exchange,
            )
            try:
                stream.start()
                self._wait(advance, watch)
            finally:
                self._muted = True
                close_stream(stream)
        if self._glitches:
            seconds = self._glitches[0] / wiring.sample_rate
            notices.warn(
                f"The driver reported a dropout at {seconds:.1f} s. "
                "Close other programs, and capture again."
            )
        return self.recorded

    def _wait(self, advance: notices.Advance, watch: Watcher) -> None:
        shown, moved = 0, time.monotonic()
        while shown < len(self._outgoing):
            time.sleep(_POLL_SECONDS)
            if (position := self._position) > shown:
                watch(self._incoming[shown:position].T)
                advance(position - shown)
                shown, moved = position, time.monotonic()
            elif time.monotonic() - moved > STALL_SECONDS:
                raise EquipmentError(
                    f'"{self._wiring.input.name}" stopped {shown / self._wiring.sample_rate:.1f} s '
                    "into the take. Check its cable and power, and capture again."
                )

    def _exchange(
        self, incoming: Samples, outgoing: Samples, frames: int, _: Any, status: Any
    ) -> None:
        start = self._position
        count = 0 if self._muted else min(frames, len(self._outgoing) - start)
        outgoing[:count], outgoing[count:] = self.gain * self._outgoing[start : start + count], 0
        self._incoming[start : start + count] = incoming[:count, self._columns]
        # Drivers report a glitch while they fill their buffers, before anything is played.
        if status and count and start > self._wiring.sample_rate // 5:
            self._glitches.append(start)
        self._position = start + count


def close_stream(stream: Any) -> None:
    """Closing a stream whose device has gone can block for ever."""

    def close() -> None:
        with suppress(Exception):
            stream.close()

    closer = threading.Thread(target=close, daemon=True)
    closer.start()
    closer.join(STALL_SECONDS / 2)
    if closer.is_alive():
        abandon()
