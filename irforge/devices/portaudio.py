"""Finding devices, and turning PortAudio's failures into advice."""

import atexit
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from irforge.core.errors import EquipmentError, IrforgeError
from irforge.core.options import option, way_out
from irforge.devices.device import Device, Direction
from irforge.devices.windows import with_true_rates_and_names
from irforge.runtime.process import stderr_suppressed

# PaErrorCode, from portaudio.h.
_HOST_ERROR, _BAD_CHANNELS, _BAD_RATE, _BAD_DEVICE = -9999, -9998, -9997, -9996
_BAD_FORMAT, _BAD_PAIR, _UNAVAILABLE = -9994, -9993, -9985
_IN_USE = "is in use, or unavailable. Close the DAW or whatever else has it, and check its cable."
_ADVICE = {
    _UNAVAILABLE: _IN_USE,
    _BAD_DEVICE: "is not there any more. Connect it, and list the devices again.",
    _BAD_CHANNELS: "refuses that many channels. Choose fewer, or another host API.",
    _BAD_FORMAT: "refuses float samples. Choose the same device on another host API.",
    _BAD_PAIR: "cannot be opened together. Play and record on one interface.",
}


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
def device_faults(sample_rate: int, *devices: Device) -> Iterator[None]:
    try:
        yield
    except sounddevice().PortAudioError as error:
        raise _explained(error, sample_rate, devices) from error


def _explained(error: Exception, sample_rate: int, devices: Sequence[Device]) -> IrforgeError:
    arguments: list[Any] = [*error.args, None, None]
    text, code, host = arguments[:3]
    names = " and ".join(dict.fromkeys(f'"{each.name}"' for each in devices))
    if code == _BAD_RATE:
        usual = next((each.sample_rate for each in devices if each.sample_rate != sample_rate), 0)
        other = usual or (44_100 if sample_rate == 48_000 else 48_000)
        cure = way_out(f"Try {option('--rate')} {other}.", page="Set both devices to one rate.")
        return IrforgeError(f"{names} does not run at {sample_rate} Hz. {cure}")
    detail = str(host[2] if code == _HOST_ERROR and host and host[2] else text)
    if re.search("in.use|busy|allocated", detail, re.IGNORECASE):
        advice = _IN_USE
    elif re.search("denied|permi", detail, re.IGNORECASE):
        advice = "may not be opened. Let this terminal use the microphone, in the privacy settings."
    else:
        advice = _ADVICE.get(code) or f"failed: {detail}. Check its driver, and connect it again."
    return EquipmentError(f"{names} {advice}")


def list_devices() -> list[Device]:
    audio = sounddevice()
    default_input, default_output = audio.default.device
    devices = []
    for found in audio.query_devices():
        host = audio.query_hostapis(found["hostapi"])
        hosts_own = host.get("default_input_device"), host.get("default_output_device")
        devices.append(
            Device(
                number=found["index"],
                name=found["name"],
                host_api=host["name"],
                inputs=found["max_input_channels"],
                outputs=found["max_output_channels"],
                sample_rate=round(found["default_samplerate"]),
                default_input=found["index"] == default_input,
                default_output=found["index"] == default_output,
                is_hosts_default=found["index"] in hosts_own,
            )
        )
    return with_true_rates_and_names(devices)


def find_device(
    wanted: str | int | None, direction: Direction, host_api: str | None = None
) -> Device:
    """By number, or words of its name and host API; the system's default if neither is given.

    Of one device's entries, that on `host_api` is taken, or else that on the default's.
    """
    devices = [device for device in list_devices() if device.channels(direction)]
    if not devices:
        raise EquipmentError(f"There is no audio {direction} on this machine. Connect a device.")
    default = next((d for d in devices if getattr(d, f"default_{direction}")), devices[0])
    if wanted is None:
        if host_api in (None, default.host_api):
            return default
        there = [d for d in devices if d.host_api == host_api]
        return max(
            there, key=lambda d: (d.name == default.name, d.is_hosts_default), default=default
        )
    text = str(wanted).strip().lower()
    if text.isdecimal() and (numbered := [d for d in devices if d.number == int(text)]):
        return numbered[0]
    matches = [d for d in devices if text in (d.name.lower(), f"{d.name} ({d.host_api})".lower())]
    if len(text) > 2 or not text.isdecimal():
        matches = matches or [d for d in devices if text in d.name.lower()]
        matches = matches or [
            d
            for d in devices
            if all(word in f"{d.name} {d.host_api}".lower() for word in text.split())
        ]
    matches = [d for d in matches if d.host_api == (host_api or default.host_api)] or matches
    if len(matches) == 1:
        return matches[0]
    listed = ", ".join(map(str, matches or devices))
    problem = "Several {} devices match" if matches else "No {} device matches"
    cure = way_out(f"Choose by number: {listed}.", page="Connect it, and look for devices again.")
    raise IrforgeError(f'{problem.format(direction)} "{wanted}". {cure}')


def find_pair(output: str | int | None, source: str | int | None) -> tuple[Device, Device]:
    """An output and an input, on one host API wherever the choices allow that."""
    if output == source and str(output).strip().isdecimal():
        # Windows gives the two ends of an interface different numbers.
        only = next((d for d in list_devices() if d.number == int(str(output))), None)
        if only and not (only.inputs and only.outputs):
            other = _other_end(only)
            return (only, other) if only.outputs else (other, only)
    if output is None or (source is not None and str(source).strip().isdecimal()):
        recording = find_device(source, "input")
        return find_device(output, "output", recording.host_api), recording
    playing = find_device(output, "output")
    return playing, find_device(source, "input", playing.host_api)


def _other_end(device: Device) -> Device:
    """Of "Speakers (Interface)", it is "Line (Interface)"."""
    interface = re.search(r"\(.*", device.name)
    direction: Direction = "input" if device.outputs else "output"
    return find_device(interface[0] if interface else device.name, direction, device.host_api)


def check_settings(device: Device, direction: Direction, sample_rate: int, highest: int) -> None:
    """`highest` is the last channel that will be used, counted from 1."""
    # ALSA and JACK complain on stderr of devices that are not there.
    with device_faults(sample_rate, device), stderr_suppressed():
        check = getattr(sounddevice(), f"check_{direction}_settings")
        channels = device.channels_to_open(direction, highest)
        check(device.number, channels=channels, samplerate=sample_rate)


def rate_to_play_at(device: Device, wanted: int) -> int:
    """The device's own, unless it takes `wanted` as it is."""
    if device.is_reclocked(wanted):
        return device.sample_rate
    try:
        check_settings(device, "output", wanted, 1)
    except IrforgeError:  # Any other fault will be met, and named, in opening it.
        return device.sample_rate
    return wanted
