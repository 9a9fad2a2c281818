"""What PortAudio does not tell of Windows's devices, each of which it lists for every host API.

MME, DirectSound and ASIO report the first rate that is accepted, which is 44,100 Hz. Only WASAPI
reports the one that is set. MME also cuts names at 31 characters.
"""

import re
from dataclasses import replace

from irforge.devices.device import Device

_WASAPI = "Windows WASAPI"
_GUESSING_HOSTS = ("MME", "Windows DirectSound", "ASIO", "Windows WDM-KS")
_MME_CHARACTERS = 31
_USUAL_RATE = 48_000
_COMMON_WORDS = {"asio", "usb", "audio", "driver", "device", "speakers", "microphone", "line", "in"}


def with_true_rates_and_names(devices: list[Device]) -> list[Device]:
    truthful = [each for each in devices if each.host_api == _WASAPI]
    return [
        _corrected(each, truthful) if each.host_api in _GUESSING_HOSTS else each for each in devices
    ]


def _corrected(device: Device, truthful: list[Device]) -> Device:
    alike = [
        each
        for each in truthful
        if (each.inputs and device.inputs) or (each.outputs and device.outputs)
    ]
    is_cut = len(device.name) >= _MME_CHARACTERS - 1  # A space at the end may have been dropped.
    twins = [
        each
        for each in alike
        if each.name == device.name or (is_cut and each.name.startswith(device.name))
    ]
    if len(twins) == 1:
        return replace(device, name=twins[0].name, sample_rate=twins[0].sample_rate)
    if re.search("Sound Mapper|Primary Sound", device.name):
        twins = [each for each in alike if each.is_hosts_default]
    twins = twins or [each for each in alike if _words(each) & _words(device)]
    if len(rates := {each.sample_rate for each in twins}) == 1:
        return replace(device, sample_rate=rates.pop())
    return replace(device, sample_rate=_USUAL_RATE, is_rate_known=False)


def _words(device: Device) -> set[str]:
    return set(re.findall(r"[^\W\d]\w+", device.name.lower())) - _COMMON_WORDS
