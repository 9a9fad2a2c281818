"""Finding devices, and turning PortAudio's failures into advice."""

import atexit
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.stderr import stderr_suppressed

Direction = Literal["input", "output"]

_CONVERTING_HOSTS = ("Core Audio", "MME", "Windows DirectSound")


@dataclass(frozen=True)
class Device:
    number: int
    name: str
    host_api: str
    inputs: int
    outputs: int
    sample_rate: int
    default_input: bool
    default_output: bool

    def channels(self, direction: Direction) -> int:
        return self.inputs if direction == "input" else self.outputs

    def channels_to_open(self, direction: Direction, highest: int) -> int:
        """Systems spread a lone channel over both sides, and WASAPI opens all channels or none."""
        count = self.channels(direction)
        return count if self.host_api == "Windows WASAPI" else min(count, max(2, highest))

    def converts(self, sample_rate: int) -> bool:
        """Whether the system would take this rate, and convert it without a word."""
        return sample_rate != self.sample_rate and self.host_api in _CONVERTING_HOSTS


def sounddevice() -> Any:
    """The module, which is imported late because that starts PortAudio."""
    try:
        import sounddevice
    except OSError as error:
        how = (
            "Install it: sudo apt install libportaudio2 (Fedora and Arch: portaudio)."
            if sys.platform == "linux"
            else "Reinstall sounddevice, which brings it."
        )
        raise EquipmentError(f"Live audio needs the PortAudio library. {how}") from error
    except Exception as error:
        raise EquipmentError(
            f"PortAudio did not start: {error}. Check the audio system."
        ) from error
    return sounddevice


def abandon() -> None:
    """Spare PortAudio its shutdown at exit, which would wait for a stream that is stuck."""
    atexit.unregister(sounddevice()._exit_handler)


@contextmanager
def device_faults(name: str) -> Iterator[None]:
    try:
        yield
    except sounddevice().PortAudioError as error:
        raise EquipmentError(
            f'"{name}" failed: {error.args[0]}. Check that it is connected and not in use.'
        ) from error


def list_devices() -> list[Device]:
    audio = sounddevice()
    default_input, default_output = audio.default.device
    return [
        Device(
            number=found["index"],
            name=found["name"],
            host_api=audio.query_hostapis(found["hostapi"])["name"],
            inputs=found["max_input_channels"],
            outputs=found["max_output_channels"],
            sample_rate=round(found["default_samplerate"]),
            default_input=found["index"] == default_input,
            default_output=found["index"] == default_output,
        )
        for found in audio.query_devices()
    ]


def find_device(wanted: str | int | None, direction: Direction) -> Device:
    """By number or part of its name; the system's default if neither is given."""
    devices = [device for device in list_devices() if device.channels(direction)]
    if not devices:
        raise EquipmentError(f"There is no audio {direction} on this machine. Connect a device.")
    default = next((d for d in devices if getattr(d, f"default_{direction}")), devices[0])
    if wanted is None:
        return default
    text = str(wanted).strip().lower()
    if text.isdecimal() and (numbered := [d for d in devices if d.number == int(text)]):
        return numbered[0]
    matches = [d for d in devices if d.name.lower() == text]
    if len(text) > 2 or not text.isdecimal():
        matches = matches or [d for d in devices if text in d.name.lower()]
    # Windows lists each device once for every host API.
    matches = [d for d in matches if d.host_api == default.host_api] or matches
    if len(matches) == 1:
        return matches[0]
    listed = ", ".join(f'{device.number} "{device.name}"' for device in matches or devices)
    problem = "Several {} devices match" if matches else "No {} device matches"
    raise IrforgeError(f'{problem.format(direction)} "{wanted}". Choose by number: {listed}.')


def supports_rate(device: Device, direction: Direction, sample_rate: int) -> bool:
    audio = sounddevice()
    try:
        with stderr_suppressed():  # ALSA and JACK complain of devices that are not there.
            check = getattr(audio, f"check_{direction}_settings")
            channels = device.channels_to_open(direction, 1)
            check(device.number, channels=channels, samplerate=sample_rate)
    except audio.PortAudioError:
        return False
    return True
